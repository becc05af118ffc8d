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

/// For a grid that is not skewed. Those that rounding has put outside a box are moved onto its walls.
GridCoordinates coordinates_of(const UniformGrid& grid, const Geometry& geometry);

/// Each point's components, which run fastest, or a scalar's values plus the potential of `nuclei`.
/// Both throw `Error` if a value is not finite.
std::vector<double> sample_components(std::span<const Field> components, const GridCoordinates& grid, Context& context,
                                      std::span<const Atom> nuclei = {});
std::vector<double> sample_components(std::span<const Field> components, std::span<const Vector> points,
                                      Context& context, std::span<const Atom> nuclei = {});

/// The same on a grid with any axes.
std::vector<double> sample_components(std::span<const Field> components, const UniformGrid& grid, Context& context,
                                      std::span<const Atom> nuclei = {});

/// In the order of the values, for those from the first index `from` up to `to`.
std::vector<Vector> points_of(const UniformGrid& grid, std::size_t from, std::size_t to);

}  // namespace greenleaf::internal::formats
