#pragma once

#include "tree/block.hpp"

namespace greenleaf::internal::operators {

/// What the terms add up to on one target. Those of each precision have a block of their own, which is empty for zero.
class Sum {
public:
    Sum() = default;

    /// `unit` is that of the terms in single precision.
    Sum(std::size_t n_entries, double unit) : n_entries_(n_entries), unit_(unit) {}

    [[nodiscard]] bool empty() const { return full_.empty() && single_.empty(); }
    [[nodiscard]] std::size_t size() const { return n_entries_; }

    /// To add a term to. It starts as zeros.
    void* entries(Precision precision);

    /// Leaves it with one block, in full precision if it has such terms or that is `wanted`.
    void merge(Precision wanted = Precision::single);

    /// Those of the one block, once it is merged.
    [[nodiscard]] Precision precision() const { return single_.empty() ? Precision::full : Precision::single; }
    [[nodiscard]] double unit() const { return single_.empty() ? 1 : unit_; }

    /// Calls `visitor` with that block's entries, as a span of their type.
    template <class Visitor>
    auto visit(const Visitor& visitor) {
        return single_.empty() ? visitor(full_.view()) : visitor(std::span(single_.data_as<SingleLanes>(), n_entries_));
    }

    Block take_in_full();

private:
    std::size_t n_entries_ = 0;
    double unit_ = 1;
    Block full_;
    Block single_;
};

}  // namespace greenleaf::internal::operators
