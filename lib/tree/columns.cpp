#include "tree/columns.hpp"

#include <algorithm>

#include "invariant.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::tree {

Columns::Columns(const double* column, const Lanes& weights, std::size_t stride)
    : columns_{column}, stride_(stride), n_columns_(1) {
    weights_[0] = weights;
}

void Columns::add(const void* column, int lane, double weight) {
    const auto place = std::find(columns_.begin(), columns_.begin() + n_columns_, column) - columns_.begin();
    GREENLEAF_ASSERT(place < n_lanes);
    if (place == n_columns_) {
        columns_[n_columns_] = column;
        weights_[n_columns_++] = {};
    }
    weights_[place].lane[lane] += weight;
}

void Columns::spread(std::span<Lanes> entries, std::size_t offset, bool accumulate) const {
    if (!empty()) {
        contraction_kernels().spread({columns_.data(), weights_.data(), n_columns_, offset, stride_, accumulate,
                                      entries.data(), entries.size(), precision_});
    } else if (!accumulate) {
        std::ranges::fill(entries, Lanes{});
    }
}

}  // namespace greenleaf::internal::tree
