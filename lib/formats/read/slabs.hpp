#pragma once

#include "formats/read/function_file.hpp"

// A periodic program puts a slab or a molecule anywhere in its cell, often across a face. Free walls belong in the
// vacuum.

namespace greenleaf::internal::formats {

/// How far to move the domain of `space`, so that the free walls on the file's own cell stand in its widest vacuum.
Vector shift_into_vacuum(const FunctionFile& file, const SpaceData& space);

/// `file` with its samples starting at those walls. Throws `InputError` if they should have been moved.
FunctionFile rolled_into(FunctionFile file, const SpaceData& space);

}  // namespace greenleaf::internal::formats
