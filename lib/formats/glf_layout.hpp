#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "formats/format.hpp"
#include "function/space.hpp"

namespace greenleaf::internal::formats {

// What the reader and the writer of .glf files agree on; docs/file-formats.md gives the whole layout.

/// The magic, the version and the file's length; every version begins with these and ends with the checksum.
inline constexpr std::size_t glf_length_offset = glf_magic.size() + sizeof(std::uint32_t);
inline constexpr std::size_t glf_preamble_size = glf_length_offset + sizeof(std::uint64_t);
inline constexpr std::size_t glf_checksum_size = sizeof(std::uint32_t);

/// The file's codes are the places in these lists, whatever the enumerations' values.
inline constexpr std::array glf_walls{Boundary::free, Boundary::periodic, Boundary::dirichlet, Boundary::neumann};
inline constexpr std::array glf_norms{Norm::l2, Norm::max, Norm::h1};

template <class Value, std::size_t N>
std::size_t glf_code(const std::array<Value, N>& list, Value value) {
    return static_cast<std::size_t>(std::ranges::find(list, value) - list.begin());
}

/// The levels on which `axis` is left whole.
inline int glf_delay(const Geometry& geometry, int axis) {
    return deepest_level - geometry.depth(deepest_level, axis);
}

}  // namespace greenleaf::internal::formats
