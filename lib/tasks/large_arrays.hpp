#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "tasks/context.hpp"

namespace greenleaf::internal::tasks {

/// For memory that is not touched yet, since the page faults of a grid's array cost more than filling it does. It asks
/// for huge pages, and lets the threads of `context`, if there is one, take the faults side by side.
void prepare_pages(void* start, std::size_t bytes, Context* context);

/// Reserves room in an empty vector or string.
template <class Array>
void reserve_large(Array& array, std::size_t size, Context* context) {
    array.reserve(size);
    prepare_pages(array.data(), size * sizeof(array[0]), context);
}

inline std::vector<double> large_zeros(std::size_t size, Context& context) {
    std::vector<double> zeros;
    reserve_large(zeros, size, &context);
    zeros.resize(size);
    return zeros;
}

inline std::vector<double> large_copy(std::span<const double> values, Context* context = nullptr) {
    std::vector<double> copy;
    reserve_large(copy, values.size(), context);
    copy.assign(values.begin(), values.end());
    return copy;
}

}  // namespace greenleaf::internal::tasks
