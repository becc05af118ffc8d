#pragma once

#include <cstddef>
#include <span>

#include "formats/files.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// Writes little-endian float64 in C order.
void write_npy(OutputFile& file, std::span<const std::size_t> shape, std::span<const double> values, Context& context);

}  // namespace greenleaf::internal::formats
