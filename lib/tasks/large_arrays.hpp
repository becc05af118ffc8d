#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

/// Asks for huge pages under memory that is not touched yet. In small ones, the faults of a grid's array cost more than
/// filling it does.
void prefer_huge_pages(void* start, std::size_t bytes);

/// Reserves room in an empty vector or string.
template <class Array>
void reserve_large(Array& array, std::size_t size) {
    array.reserve(size);
    prefer_huge_pages(array.data(), size * sizeof(array[0]));
}

inline std::vector<double> large_zeros(std::size_t size) {
    std::vector<double> zeros;
    reserve_large(zeros, size);
    zeros.resize(size);
    return zeros;
}

inline std::vector<double> large_copy(std::span<const double> values) {
    std::vector<double> copy;
    reserve_large(copy, values.size());
    copy.assign(values.begin(), values.end());
    return copy;
}

}  // namespace greenleaf::internal::tasks
