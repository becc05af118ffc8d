#pragma once

#include <array>
#include <span>

#include "formats/cube.hpp"
#include "formats/files.hpp"
#include "tasks/context.hpp"

// These take their arguments as `write_cube` does. They write lengths in angstrom, and the values as they are.

namespace greenleaf::internal::formats {

/// The grid is one period along each axis, and its first point becomes the origin. Throws `InputError` for a vector
/// field.
void write_locpot(OutputFile& file, const CubeHeader& header, std::span<const double> values, double tolerance,
                  Context& context);

/// The grid is one period along the axes that it `repeats` along.
void write_xsf(OutputFile& file, const CubeHeader& header, const std::array<bool, 3>& repeats,
               std::span<const double> values, double tolerance, Context& context);

}  // namespace greenleaf::internal::formats
