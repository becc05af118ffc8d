#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "function/refinement/calculator.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::function {

/// The orders at which a box may be sampled, from the lowest rung to the calculator's own. Of a box that is split, most
/// children need only half its order, and so an eighth of its samples.
class Ladder {
public:
    /// This ladder has only the calculator's own order.
    explicit Ladder(const Calculator& calculator) : top_(calculator) {}

    /// This one has lower orders too, if the calculator offers them and they pay.
    Ladder(const SpaceData& space, const Calculator& calculator);

    [[nodiscard]] int top() const { return static_cast<int>(lower_.size()); }
    [[nodiscard]] const Calculator& at(int rung) const { return rung < top() ? *lower_[rung] : top_; }

    /// The cost of the error of a box on `level` that was sampled on `rung`.
    [[nodiscard]] double cost_of(const BoxError& error, int rung, int level, const CostModel& cost_model) const;

    /// Where to sample a box again whose cost is `excess` times too high; nothing if it is better split.
    [[nodiscard]] std::optional<int> next_rung(const BoxError& error, int rung, double excess) const;

private:
    /// About the fraction of its error that a box would keep on the rung `higher`.
    [[nodiscard]] double left_on(int higher, const BoxError& error, int rung) const;

    const Calculator& top_;
    std::vector<std::unique_ptr<Calculator>> lower_;
};

}  // namespace greenleaf::internal::function
