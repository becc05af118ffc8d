#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "layers.hpp"
#include "simd/lanes.hpp"

namespace greenleaf::internal::tree {

/// Up to eight columns of numbers, such as lanes of other blocks, that go into a block's lanes in one pass.
class Columns {
public:
    /// A column's numbers lie `stride` apart.
    explicit Columns(std::size_t stride = n_lanes, Precision precision = Precision::full)
        : stride_(stride), precision_(precision) {}

    /// One column, with a weight for each lane.
    Columns(const double* column, const Lanes& weights, std::size_t stride = n_lanes);

    void add(const void* column, int lane, double weight = 1);

    [[nodiscard]] bool empty() const { return n_columns_ == 0; }
    [[nodiscard]] bool full() const { return n_columns_ == n_lanes; }

    /// These skip `offset` numbers of each column.
    void write_to(std::span<Lanes> entries, std::size_t offset = 0) const { spread(entries, offset, false); }
    void add_to(std::span<Lanes> entries) const { spread(entries, 0, true); }

private:
    void spread(std::span<Lanes> entries, std::size_t offset, bool accumulate) const;

    std::array<Lanes, n_lanes> weights_;  ///< Set only for the columns that there are.
    std::array<const void*, n_lanes> columns_{};
    std::size_t stride_;
    Precision precision_ = Precision::full;
    int n_columns_ = 0;
};

}  // namespace greenleaf::internal::tree
