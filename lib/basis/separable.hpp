#pragma once

#include <array>
#include <vector>

#include "basis/matrix.hpp"
#include "basis/pencils.hpp"

namespace greenleaf::internal::basis {

/// The calling thread's buffer of at least `size` entries for one `Purpose`. It must not be held across a parallel
/// call.
template <class Entry, class Purpose>
Entry* scratch(std::size_t size) {
    thread_local std::vector<Entry> buffer;
    if (buffer.size() < size) buffer.resize(size);
    return buffer.data();
}

/// A matrix for each axis. Null leaves an axis alone.
using AxisMatrices = std::array<const LaneMatrix*, 3>;

/// Applies each axis's matrix in turn, within the modes. `out` may be `in`.
void apply_separable(int dimension, int order, const AxisMatrices& matrices, const Lanes* in, Lanes* out);

/// Writes `factor` times the values at the nodes of `matrix`, as a cube, of the polynomials with the coefficients `in`.
template <class Entry>
void to_nodes(int dimension, const NodeMatrix& matrix, double factor, const Entry* in, Entry* out);

/// The first step of `to_nodes` in 3D. It gives a plane of coefficients for each node along x, and such a plane fits in
/// the nearest cache.
template <class Entry>
void to_planes(const NodeMatrix& matrix, double factor, const Entry* in, Entry* out);

/// Takes a cube of values to `factor` times their coefficients. `out` may be `in` if two axes or more are swept. In 3D
/// `kind` must be one that ends in modes.
template <class Entry>
void from_nodes(MapKind kind, int dimension, const NodeMatrix& matrix, double factor, const Entry* in, Entry* out);

/// Copies a cube of coefficients so that the modes come first, as `from_nodes` gives them.
void sort_cube(int dimension, int order, const Lanes* in, Lanes* out);

/// The entries of a cube: `order` to the power `dimension`.
std::size_t cube_size(int dimension, int order);

/// Where `mode` lies in a cube.
inline std::size_t place_in_cube(const std::array<std::uint8_t, 3>& mode, int dimension, int order) {
    std::size_t place = 0;
    for (int axis = 0; axis < dimension; ++axis) place = place * order + mode[axis];
    return place;
}

}  // namespace greenleaf::internal::basis
