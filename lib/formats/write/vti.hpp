#pragma once

#include <span>

#include "formats/files.hpp"
#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// Writes VTK's XML image data with one array, "value". `values` holds each point's components, which run fastest.
void write_vti(OutputFile& file, const UniformGrid& grid, std::span<const double> values, Context& context);

}  // namespace greenleaf::internal::formats
