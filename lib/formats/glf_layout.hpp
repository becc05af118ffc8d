#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "formats/glf.hpp"

// What the writer and the reader of .glf must agree on.

namespace greenleaf::internal::formats {

inline constexpr std::uint32_t version_with_estimates = 3;

/// This one says what its functions stand for and whether they have estimates, and has Bloch's wave vector.
inline constexpr std::uint32_t version_with_contents = 4;

/// Every version begins with the magic, the version and the file's length, and ends with a checksum.
inline constexpr std::size_t length_offset = glf_magic.size() + sizeof(std::uint32_t);
inline constexpr std::size_t preamble_size = length_offset + sizeof(std::uint64_t);

/// A file's codes are indices into these lists, so they do not depend on the enumerations' values.
inline constexpr std::array wall_codes{Boundary::free, Boundary::periodic, Boundary::dirichlet, Boundary::neumann};
inline constexpr std::array norm_codes{Norm::l2, Norm::max, Norm::h1};

/// The number of levels on which `axis` is not halved.
inline int delay_of(const Geometry& geometry, int axis) {
    return deepest_level - geometry.depth(deepest_level, axis);
}

inline std::uint32_t earliest_version_for(const Geometry& geometry) {
    if (geometry.bloch() != Vector{}) return version_with_contents;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (geometry.walls(axis).lower != geometry.walls(axis).upper) return 2;
    }
    return geometry.lattice() != nullptr ? 2 : 1;
}

}  // namespace greenleaf::internal::formats
