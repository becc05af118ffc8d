#pragma once

#include <span>
#include <string_view>

#include "formats/files.hpp"
#include "tasks/context.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::formats {

/// Writes a header and a row for each point, with the digits that give back the same doubles. `values` holds each
/// point's components, which run fastest. `first_name` heads the first coordinate.
void write_csv(OutputFile& file, int dimension, std::span<const Vector> points, std::span<const double> values,
               Context& context, std::string_view first_name = "x");

}  // namespace greenleaf::internal::formats
