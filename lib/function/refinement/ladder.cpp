#include "function/refinement/ladder.hpp"

#include <algorithm>
#include <cmath>

#include "tuning.hpp"

namespace greenleaf::internal::function {

Ladder::Ladder(const SpaceData& space, const Calculator& calculator) : top_(calculator) {
    const int order = space.accuracy.order;
    if (!space.policy().has_costly_boxes() || calculator.order() != order) return;
    int last = 0;
    // At half the order a child's nodes lie as close as its parent's did, and the next rung is midway to the top. It
    // takes the constant and two pairs of degrees to see coefficients decay.
    for (const int rung_order : {(order + 1) / 2, (3 * order + 3) / 4}) {
        const int lower = std::max(5, rung_order);
        if (lower < last + 2 || lower > order - 2) continue;
        if (std::unique_ptr<Calculator> made = calculator.at_order(lower)) lower_.push_back(std::move(made));
        last = lower;
    }
}

/// Half the order misses the same waves as the whole order does in a box twice as wide.
double Ladder::cost_of(const BoxError& error, int rung, int level, const CostModel& cost_model) const {
    const double tail =
        rung < top() ? std::max(cost_model.tail[level], cost_model.tail[level - 1]) : cost_model.tail[level];
    return std::max(error.peakedness * error.tail * tail, error.moment * cost_model.moment[level]);
}

/// A smooth function's coefficients decay ever faster, so their present decay over two degrees is expected for each
/// further one. Even a hidden peak loses about half of its square with each.
double Ladder::left_on(int higher, const BoxError& error, int rung) const {
    const double decay = error.height > 0 ? 1 : error.decay;
    return std::pow(std::min(decay, 1 / tuning::margin), at(higher).order() - at(rung).order());
}

std::optional<int> Ladder::next_rung(const BoxError& error, int rung, double excess) const {
    if (rung == top() || excess * left_on(top(), error, rung) > tuning::refinement::hopeless_excess)
        return std::nullopt;
    // Where a peak hides between the nodes, the decay does not speed up.
    const double decayed = std::pow(error.decay, (at(top()).order() - at(rung).order()) / 2.0);
    if (error.height > 0 && excess * decayed > 1 / tuning::negligible) return std::nullopt;
    int next = rung + 1;
    while (next < top() && excess * left_on(next, error, rung) > 1) ++next;
    return next;
}

}  // namespace greenleaf::internal::function
