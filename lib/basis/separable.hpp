#pragma once

#include <array>

#include "basis/matrix.hpp"
#include "basis/pencils.hpp"

namespace greenleaf::internal::basis {

/// A matrix for each axis. Within the modes or the cube, null leaves an axis alone.
using AxisMatrices = std::array<const LaneMatrix*, 3>;

/// Applies each axis's matrix in turn. `out` may be `in`.
void apply_separable(MapKind kind, int dimension, int order, const AxisMatrices& matrices, const Lanes* in, Lanes* out);

/// The entries of a cube: `order` to the power `dimension`.
std::size_t cube_size(int dimension, int order);

/// Where `mode` lies in a cube.
inline std::size_t place_in_cube(const std::array<std::uint8_t, 3>& mode, int dimension, int order) {
    std::size_t place = 0;
    for (int axis = 0; axis < dimension; ++axis) place = place * order + mode[axis];
    return place;
}

}  // namespace greenleaf::internal::basis
