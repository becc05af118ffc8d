#pragma once

#include <array>
#include <span>
#include <vector>

#include "function/field.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

using GridCoordinates = std::array<std::vector<double>, 3>;

/// The coordinates of a grid that is not skewed. Those that rounding has put outside a box are moved onto its walls.
GridCoordinates coordinates_of(const UniformGrid& grid, const Geometry& geometry);

// These return the values at the points, with the components running fastest, plus the potential of any `nuclei`.
// They throw `Error` if a value is not finite.

std::vector<double> sample_components(std::span<const Field> components, const GridCoordinates& grid, Context& context,
                                      std::span<const Atom> nuclei = {});
std::vector<double> sample_components(std::span<const Field> components, std::span<const Vector> points,
                                      Context& context, std::span<const Atom> nuclei = {});
std::vector<double> sample_components(std::span<const Field> components, const UniformGrid& grid, Context& context,
                                      std::span<const Atom> nuclei = {});

/// The points whose first index is at least `from` and under `to`, in the order of their values.
std::vector<Vector> points_of(const UniformGrid& grid, std::size_t from, std::size_t to);

}  // namespace greenleaf::internal::formats
