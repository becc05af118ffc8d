#pragma once

#include <optional>
#include <span>
#include <string>

#include "formats/cube.hpp"
#include "formats/files.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// `values` holds one or more components for each point of the header's grid, which run fastest. They are written
/// in Gaussian's fixed columns if `digits` is 0, and otherwise with that many, and with lengths that are exact.
void write_cube(OutputFile& file, const CubeHeader& header, std::span<const double> values, int digits,
                Context& context);

/// A grid near `grid` whose origin and steps Gaussian's columns hold exactly, if the domain has room for one.
std::optional<UniformGrid> grid_for_columns(const UniformGrid& grid, const Geometry& geometry);

// For other formats with such numbers.

/// The most that a value takes, with a line's end.
constexpr std::size_t room_for_value(int n_decimals) {
    return n_decimals + 10;
}

/// With those digits, and a blank in front. Returns its end.
char* write_value(char* field, double value, int n_decimals);
int decimals_for(double tolerance);

}  // namespace greenleaf::internal::formats
