#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "function/error/ledger.hpp"
#include "function/space.hpp"

namespace greenleaf::internal::function {

/// What one try at a result came to.
struct Trial {
    Ledger ledger;
    double size = 0;   ///< The result's.
    double terms = 0;  ///< The size of what was summed to make it, which is far more if it cancels.
};

/// The one place that decides, from a ledger, whether a result stands, is tried again, is zero, or is refused.
class Judge {
public:
    /// The first try is for a result of the size `expected`, and its stages get `share` of the error allowed to that.
    Judge(const SpaceData& space, double expected, double share);

    /// What the stages of the next try may spend together, apart from pruning.
    [[nodiscard]] double budget() const { return budget_; }

    /// What pruning may add to `trial`: what the others left, up to `share` of the allowed error.
    [[nodiscard]] double left_for_pruning(const Trial& trial, double share) const;

    /// Whether `trial` stands. If not, the budget is now tighter. Throws `ToleranceError` if that would not help.
    bool accepts(const Trial& trial);

    /// About the trial that stood.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

private:
    [[nodiscard]] double allowed_for(const Trial& trial) const;
    [[nodiscard]] bool is_blunt(const Trial& trial) const;
    [[nodiscard]] double next_budget(const Trial& trial) const;
    [[noreturn]] void refuse(const Trial& trial) const;

    const SpaceData& space_;
    double share_;
    double budget_;
    double last_error_ = HUGE_VAL;
    bool was_sharpened_ = false;
    std::vector<std::string> warnings_;
};

/// The share of the allowed error that leaves room for pruning in `norm`.
double share_before_pruning(Norm norm);

}  // namespace greenleaf::internal::function
