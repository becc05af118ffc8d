#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "function/refinement/calculator.hpp"
#include "tasks/graph.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::function {

/// The paper's adaptive decomposition: a tree that grows, pass by pass, where its errors cost most. A pass is one
/// graph, with a threshold that comes from the finished pass before it.
class Refinement {
public:
    /// Computes the root box and the families that the calculator requires.
    Refinement(const SpaceData& space, const Calculator& calculator, Context& context);

    /// Runs one pass unless the error is at most `allowed` already, and returns whether it did. Throws
    /// `ToleranceError` if the limits forbid it; `size` is what its message measures the error against.
    bool improve(const CostModel& cost_model, double allowed, double size);

    [[nodiscard]] double error(const CostModel& cost_model) const { return cost_model.total(costs(cost_model)); }

    [[nodiscard]] Box worst_box(const CostModel& cost_model) const;

    /// Splits each leaf that holds one of `families`, whatever its error. Returns whether the limits allowed it.
    bool split_above(std::span<const Key> families);

    /// The function's size in the space's norm, per unit of volume.
    [[nodiscard]] double size() const;

    /// Makes the errors of leaves' means independent, unless they cost under `allowed` even if they all add up.
    void debias(const CostModel& cost_model, double allowed);

    /// Not redundant until it is made so.
    [[nodiscard]] Family& root() { return *root_; }
    [[nodiscard]] std::shared_ptr<const Family> share() const { return root_; }

private:
    struct Leaf {
        Family* family;
        int lane;
        BoxError error;
        double size;
        bool debiased = false;
    };
    struct Pass;
    struct Stage {
        double bytes;
        double error;
    };

    [[nodiscard]] std::vector<double> costs(const CostModel& cost_model) const;
    [[nodiscard]] bool needs_split(const Pass& pass, const Leaf& leaf, int generation) const;
    void split(Pass& pass, const Leaf& leaf, bool wanted, int generation);
    void grow(Pass& pass, Family& family, int generation);
    void gather(Pass& pass, Family& family, const std::shared_ptr<Draft>& draft, int generation);
    void settle(Pass& pass, Family& family, Draft& draft, int generation);
    void require_hope(const CostModel& cost_model, double allowed, double size);
    [[noreturn]] void give_up(const CostModel& cost_model, double error, double size, const std::string& reason) const;

    const SpaceData& space_;
    const Calculator& calculator_;
    Context& context_;
    std::shared_ptr<Family> root_ = std::make_shared<Family>();
    std::atomic<std::size_t> n_families_ = 1;
    std::vector<Stage> history_;
    std::mutex mutex_;          ///< Guards `leaves_` during a pass.
    std::vector<Leaf> leaves_;  ///< In no fixed order.
};

}  // namespace greenleaf::internal::function
