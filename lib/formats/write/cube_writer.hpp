#pragma once

#include <span>
#include <string>

#include "formats/cube.hpp"
#include "formats/files.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// `values` holds one or more components for each point of the header's grid, which run fastest. They are written
/// with the usual six digits, or with more if rounding would come near `tolerance`.
void write_cube(OutputFile& file, const CubeHeader& header, std::span<const double> values, double tolerance,
                Context& context);

// For other formats with such numbers.

/// The most that a value takes, with a line's end.
constexpr std::size_t room_for_value(int n_decimals) {
    return n_decimals + 10;
}

/// With those digits, and a blank in front. Returns its end.
char* write_value(char* field, double value, int n_decimals);
int decimals_for(double tolerance);

}  // namespace greenleaf::internal::formats
