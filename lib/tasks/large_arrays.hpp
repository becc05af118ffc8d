#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "tasks/context.hpp"
#include "tasks/graph.hpp"
#include "tasks/storage.hpp"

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

template <class T = double>
std::vector<T> large_zeros(std::size_t size, Context& context) {
    std::vector<T> zeros;
    reserve_large(zeros, size, &context);
    zeros.resize(size);
    return zeros;
}

/// An array of plain values that, unlike a vector, is filled by all threads.
template <class T>
class LargeArray {
public:
    LargeArray() = default;

    /// The contents are indeterminate.
    explicit LargeArray(std::size_t size) : storage_(allocate(size * sizeof(T))), size_(size) {
        prepare_pages(storage_.get(), size * sizeof(T), nullptr);
    }

    template <class ValueOf>
    LargeArray(std::size_t size, Context& context, const ValueOf& value_of) : LargeArray(size) {
        for_each_item(context, "fill", size, [&](std::size_t n) { data()[n] = value_of(n); });
    }

    static LargeArray zeros(std::size_t size, Context& context) {
        return {size, context, [](std::size_t) { return T{}; }};
    }

    [[nodiscard]] T* data() { return reinterpret_cast<T*>(storage_.get()); }
    [[nodiscard]] const T* data() const { return reinterpret_cast<const T*>(storage_.get()); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] T* begin() { return data(); }
    [[nodiscard]] T* end() { return data() + size_; }
    [[nodiscard]] const T* begin() const { return data(); }
    [[nodiscard]] const T* end() const { return data() + size_; }
    T& operator[](std::size_t n) { return data()[n]; }
    const T& operator[](std::size_t n) const { return data()[n]; }

private:
    Storage storage_;
    std::size_t size_ = 0;
};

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
