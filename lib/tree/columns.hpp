#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "basis/pencils.hpp"
#include "invariant.hpp"

namespace greenleaf::internal::tree {

/// Up to eight columns of numbers, such as lanes of other blocks, that go into a block's lanes in one pass.
template <class Number>
class ColumnsOf {
public:
    /// A column's numbers lie `stride` apart.
    explicit ColumnsOf(std::size_t stride = n_lanes) : stride_(stride) {}

    /// One column, with a weight for each lane.
    ColumnsOf(const Number* column, const Lanes& weights, std::size_t stride = n_lanes)
        : columns_{column}, stride_(stride), n_columns_(1) {
        weights_[0] = weights;
    }

    void add(const Number* column, int lane, double weight = 1) {
        const auto place = std::find(columns_.begin(), columns_.begin() + n_columns_, column) - columns_.begin();
        GREENLEAF_ASSERT(place < n_lanes);
        if (place == n_columns_) {
            columns_[n_columns_] = column;
            weights_[n_columns_++] = {};
        }
        weights_[place].lane[lane] += weight;
    }

    [[nodiscard]] bool empty() const { return n_columns_ == 0; }
    [[nodiscard]] bool full() const { return n_columns_ == n_lanes; }

    /// It skips the first `offset` numbers of each column.
    void write_to(std::span<Lanes> entries, std::size_t offset = 0) const {
        empty() ? void(std::ranges::fill(entries, Lanes{})) : spread(entries, offset, false);
    }
    void add_to(std::span<Lanes> entries) const {
        if (!empty()) spread(entries, 0, true);
    }

private:
    void spread(std::span<Lanes> entries, std::size_t offset, bool accumulate) const {
        kernels_for<LanesOf<Number>>().spread({columns_.data(), weights_.data(), n_columns_, offset, stride_,
                                               accumulate, entries.data(), entries.size()});
    }

    std::array<Lanes, n_lanes> weights_;  ///< Only the first `n_columns_` are set.
    std::array<const Number*, n_lanes> columns_{};
    std::size_t stride_;
    int n_columns_ = 0;
};

using Columns = ColumnsOf<double>;

}  // namespace greenleaf::internal::tree
