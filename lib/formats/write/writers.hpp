#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "formats/files.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

// In all of these, `values` holds one or more components for each point, and the components run fastest. If they
// are complex, each is a pair.

namespace greenleaf::internal::formats {

/// Writes a header and a row for each point. `first_name` heads the first coordinate.
void write_csv(OutputFile& file, int dimension, std::span<const Vector> points, std::span<const double> values,
               Context& context, std::string_view first_name = "x", bool is_complex = false);

/// Writes little-endian float64, or complex128, in C order.
void write_npy(OutputFile& file, std::span<const std::size_t> shape, std::span<const double> values, Context& context,
               bool is_complex = false);

/// Writes VTK's XML image data with one array, named "value".
void write_vti(OutputFile& file, const UniformGrid& grid, std::span<const double> values, Context& context);

/// Writes VTK's XML polygons, with one array on the points, named "potential". Each triangle lists three points.
void write_vtp(OutputFile& file, std::span<const Vector> points, std::span<const std::array<std::int64_t, 3>> triangles,
               std::span<const double> values);

/// What the chemists' formats hold besides the values. Lengths are in bohr.
struct GridHeader {
    UniformGrid grid;
    std::vector<Atom> atoms;
};

/// Writes Gaussian's fixed columns if `digits` is 0. Otherwise the values get that many digits, and lengths are exact.
void write_cube(OutputFile& file, const GridHeader& header, std::span<const double> values, int digits,
                Context& context);

/// The grid must be one period along each axis. Throws `InputError` for a vector field.
void write_locpot(OutputFile& file, const GridHeader& header, std::span<const double> values, double tolerance,
                  Context& context);

/// The grid must be one period along each axis on which it `repeats`.
void write_xsf(OutputFile& file, const GridHeader& header, const std::array<bool, 3>& repeats,
               std::span<const double> values, double tolerance, Context& context);

/// A grid near `grid` whose origin and steps Gaussian's columns hold exactly, if the domain has room for one.
std::optional<UniformGrid> grid_for_columns(const UniformGrid& grid, const Geometry& geometry);

/// Prints as Fortran's E13.5 does for five decimals, but always with a blank in front. Returns the end of the text.
char* write_value(char* field, double value, int n_decimals);

/// The most characters that `write_value` and a line break take.
constexpr std::size_t room_for_value(int n_decimals) {
    return n_decimals + 10;
}

/// With this many decimals, rounding takes at most a twentieth of the tolerance.
int decimals_for(double tolerance);

}  // namespace greenleaf::internal::formats
