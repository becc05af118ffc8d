#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::function {

/// One attempt at a result, with its error estimate.
struct Trial {
    Ledger ledger;
    double size = 0;   ///< The result's norm, per unit of volume.
    double terms = 0;  ///< The size of what was summed to make it, which is far more if it cancels.
    std::vector<Field> results{};
    int n_scales = 0;                    ///< The number of levels that its leaves span before pruning.
    std::string obstacle{};              ///< A solver's own words for what limits the accuracy, and what to do.
    std::string subject = "the result";  ///< What was computed, for messages.
    double excused = 0;  ///< An error up to this stands, with a warning, once no tighter budget lowers it.
    std::vector<std::string> warnings{};  ///< For all the results. The judge adds its own.
};

/// Only a `result` is recomputed just to sharpen its error estimate. A `term` is a part of a larger computation that
/// has its own judge, and an `iteration` costs too much to repeat.
enum class Role { result, term, iteration };

/// The one place that decides, from a ledger, whether a result stands, is tried again, is zero, or is refused.
class Judge {
public:
    /// The stages of a try get `share` of the allowed error, and pruning what they leave.
    Judge(const SpaceData& space, double share, Role role = Role::result) : space_(space), share_(share), role_(role) {}

    /// Calls `try_with` on ever tighter budgets, starting from that for a result of the size `expected`, and returns
    /// the results that stand, with their accounting. Throws `ToleranceError` once a tighter budget would not help.
    [[nodiscard]] std::vector<Field> settle(double expected, const std::function<Trial(double budget)>& try_with) const;

    /// The same for a quantity that is no function: returns the trial that stands.
    [[nodiscard]] Trial decide(double expected, const std::function<Trial(double budget)>& try_with) const;

    /// What pruning may add to `trial`: what the others left, up to `share` of the allowed error.
    [[nodiscard]] double left_for_pruning(const Trial& trial, double share) const;

    /// Whether `trial` will surely be the last.
    [[nodiscard]] bool is_final(const Trial& trial) const { return meets_tolerance(trial) && !needs_sharpening(trial); }

private:
    [[nodiscard]] double allowed_for(const Trial& trial) const { return allowed_error(space_, trial.size); }
    [[nodiscard]] bool meets_tolerance(const Trial& trial) const { return trial.ledger.total() <= allowed_for(trial); }
    [[nodiscard]] bool needs_sharpening(const Trial& trial) const;
    [[nodiscard]] Trial sharpened(Trial trial, double budget, const std::function<Trial(double)>& try_with) const;
    [[nodiscard]] double next_budget(const Trial& trial, double budget) const;
    [[nodiscard]] Trial with_warning(Trial trial, std::string_view finding, double error) const;
    [[noreturn]] void refuse(const Trial& trial) const;

    const SpaceData& space_;
    double share_;
    Role role_;
};

}  // namespace greenleaf::internal::function
