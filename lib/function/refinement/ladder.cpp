#include "function/refinement/ladder.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/function.hpp"

namespace greenleaf::internal::function {

Ladder::Ladder(const SpaceData& space, const Calculator& calculator) : top_(calculator) {
    const int order = space.accuracy.order;
    // Only in 3D do a cube's corners measure its error, and do samples cost more than the choice of their number.
    if (space.geometry.dimension() < 3 || calculator.order() != order) return;
    int last = 0;
    for (const double part : tuning::ladder::rungs) {
        const int lower = std::max(tuning::ladder::lowest_order, static_cast<int>(std::ceil(part * order)));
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

double Ladder::left_on(int higher, const BoxError& error, int rung) const {
    const double decay = error.height > 0 ? 1 : error.decay;
    return std::pow(std::min(decay, tuning::ladder::slowest_decay),
                    tuning::ladder::hope * (at(higher).order() - at(rung).order()) / 2);
}

std::optional<int> Ladder::next_rung(const BoxError& error, int rung, double excess) const {
    if (rung == top() || excess * left_on(top(), error, rung) > tuning::ladder::hopeless) return std::nullopt;
    const double decayed = std::pow(error.decay, (at(top()).order() - at(rung).order()) / 2.0);
    if (error.height > 0 && excess * decayed > tuning::ladder::hopeless_if_hidden) return std::nullopt;
    int next = rung + 1;
    while (next < top() && excess * left_on(next, error, rung) > 1) ++next;
    return next;
}

}  // namespace greenleaf::internal::function
