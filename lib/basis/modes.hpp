#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "layers.hpp"

namespace greenleaf::internal::basis {

/// The degrees along x, y and z of a product of scaling functions; 0 on axes that the space lacks.
using Mode = std::array<std::uint8_t, 3>;

/// A mode's Euclidean degree, rounded to the nearest integer.
int degree_of(Mode mode);

/// The modes that a block of order `order` holds: those of Euclidean degree under it. The cube's corners, half of
/// its modes in 3D, add no resolution in any direction. Modes are sorted by degree and then lexicographically, so a
/// lower order's are a prefix of a higher order's.
std::span<const Mode> modes(int dimension, int order);

/// Entry k is the index of the first mode of degree k. The last entry, at `order`, is the number of modes.
std::span<const std::size_t> degree_starts(int dimension, int order);

inline std::size_t n_modes(int dimension, int order) {
    return modes(dimension, order).size();
}

}  // namespace greenleaf::internal::basis
