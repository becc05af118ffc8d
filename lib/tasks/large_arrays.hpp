#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "tasks/context.hpp"

namespace greenleaf::internal::tasks {

inline constexpr std::size_t page_bytes = 4096;
inline constexpr std::size_t huge_page_bytes = 512 * page_bytes;

/// Asks for huge pages for memory that has not been touched, since a large array's page faults cost more than filling
/// it. The threads of `context`, if there is one, take the faults in parallel. Returns the part that is whole huge
/// pages.
std::span<std::byte> prepare_pages(void* start, std::size_t bytes, Context* context);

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

inline std::vector<double> large_copy(std::span<const double> values) {
    std::vector<double> copy;
    reserve_large(copy, values.size(), nullptr);
    copy.assign(values.begin(), values.end());
    return copy;
}

/// Numbers that never change, so that copies share them.
class SharedArray {
public:
    SharedArray() : SharedArray(std::vector<double>()) {}
    SharedArray(std::vector<double> values)  // NOLINT(*-explicit-*): it stands in for the vector
        : values_(std::make_shared<const std::vector<double>>(std::move(values))) {}

    [[nodiscard]] const double* data() const { return values_->data(); }
    [[nodiscard]] std::size_t size() const { return values_->size(); }
    [[nodiscard]] const double* begin() const { return data(); }
    [[nodiscard]] const double* end() const { return data() + size(); }
    const double& operator[](std::size_t n) const { return (*values_)[n]; }

private:
    std::shared_ptr<const std::vector<double>> values_;
};

}  // namespace greenleaf::internal::tasks
