#include "function/error/judge.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "greenleaf/errors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

/// An estimate under this fraction of the allowed error is small enough, however far over the true error it is.
constexpr double sharp_level = tuning::aim * tuning::negligible;

/// Whether the result stands out from its error, so that its size is known.
bool is_visible(const Trial& trial) {
    return trial.size > tuning::safety * trial.ledger.total();
}

/// A result is zero if it is rounding noise beside its terms, or cannot be told from the noise in its source.
bool is_zero(const Trial& trial) {
    const double error = trial.ledger.total();
    return trial.size + error <= tuning::noise_floor * trial.terms ||
           (!is_visible(trial) && error <= tuning::safety * trial.ledger[error_part::rounding]);
}

/// No stage aims far under the rounding error, so that is the obstacle even if it is not quite the largest part.
const char* obstacle(const Ledger& ledger) {
    const bool is_rounded = ledger[error_part::rounding] * tuning::safety > ledger[ledger.largest()];
    if (is_rounded) {
        return "rounding allows no better. The source's values may be noisy, as a difference of nearly equal "
               "terms is, or the result may be far smaller than the terms that it is summed from. Rewrite such a "
               "difference";
    }
    if (ledger.largest() == error_part::kernel) {
        return "the kernel's fit allows no better, since the result is far smaller than its terms. Give the kernel "
               "as Gaussians";
    }
    return "the order allows no better. Raise it";
}

}  // namespace

std::vector<Field> Judge::settle(double expected, const std::function<Trial(double)>& try_with) const {
    Trial trial = decide(expected, try_with);
    const auto accounting =
        std::make_shared<const Accounting>(Accounting{trial.ledger, trial.size, space_.accuracy.exempt});
    for (Field& result : trial.results) {
        result.accounting = accounting;
        add_warnings(result.warnings, trial.warnings);
    }
    return std::move(trial.results);
}

Trial Judge::decide(double expected, const std::function<Trial(double)>& try_with) const {
    double budget = share_ * allowed_error(space_, expected);
    for (double last_error = HUGE_VAL, last_budget = HUGE_VAL;;) {
        Trial trial = try_with(budget);
        const double error = trial.ledger.total();
        if (meets_tolerance(trial))
            return needs_sharpening(trial) ? sharpened(std::move(trial), budget, try_with) : std::move(trial);
        if (is_zero(trial))
            return with_warning(trial, "cancels to zero, to within rounding, so it has no relative accuracy",
                                error + trial.size);

        // The parts fall in steps, so a stall shows only once the budget has fallen far.
        const bool gained = error < tuning::aim * last_error;
        const bool stalled = !gained && !(budget > tuning::minor * last_budget);
        const bool rounding_dominates =
            is_visible(trial) && trial.ledger[error_part::rounding] > allowed_error(space_, trial.size + error);
        if (stalled || rounding_dominates) {
            if (!(error <= trial.excused)) refuse(trial);
            return with_warning(trial,
                                fmt::format("is so small beside its terms that it has no relative accuracy of {:g}",
                                            space_.accuracy.tolerance),
                                error);
        }
        if (gained) std::tie(last_error, last_budget) = std::pair(error, budget);
        budget = std::min(next_budget(trial, budget), gained ? HUGE_VAL : tuning::minor * last_budget);
    }
}

double Judge::left_for_pruning(const Trial& trial, double share) const {
    if (is_zero(trial)) return std::max(trial.size, trial.ledger.total());
    // Rounding must not lift the total over the tolerance.
    const double allowed = (1 - tuning::noise_floor) * allowed_for(trial);
    return std::min(share * allowed, trial.ledger.left_of(allowed));
}

/// Extrapolation overestimates by an unknown factor, so an estimate that is mostly extrapolated may be far too high.
bool Judge::needs_sharpening(const Trial& trial) const {
    // A result with exempt singular places is costly to repeat, and its estimate holds only away from them.
    if (role_ != Role::result || space_.accuracy.exempt) return false;
    const Ledger& ledger = trial.ledger;
    const double measured = std::max(ledger.measured(), ledger[error_part::rounding]);
    return ledger.total() > sharp_level * allowed_for(trial) &&
           !space_.policy().is_sharp(ledger.total(), measured, trial.n_scales);
}

/// `trial` meets the tolerance, so it stands if a limit forbids a better one.
Trial Judge::sharpened(Trial trial, double budget, const std::function<Trial(double)>& try_with) const {
    try {
        Trial sharper = try_with(std::min(tuning::aim * budget, sharp_level * allowed_for(trial)));
        // Pruning takes what the other stages leave, so a sharper estimate need not be lower.
        const bool is_better = !needs_sharpening(sharper) || sharper.ledger.total() < trial.ledger.total();
        return meets_tolerance(sharper) && is_better ? std::move(sharper) : std::move(trial);
    } catch (const ToleranceError&) {
        return trial;
    }
}

double Judge::next_budget(const Trial& trial, double budget) const {
    const double error = trial.ledger.total();
    if (!is_visible(trial)) {
        const double enough = std::max(allowed_error(space_, 0), tuning::noise_floor * trial.terms / tuning::safety);
        return std::min(tuning::aim * budget,
                        std::max(error / tuning::refinement::most_gain, tuning::aim * share_ * enough));
    }
    const double allowed = allowed_error(space_, trial.size - error);
    return tuning::aim * std::min(share_ * allowed, budget * allowed / error);
}

Trial Judge::with_warning(Trial trial, std::string_view finding, double error) const {
    trial.warnings.push_back(
        fmt::format("{} {}; its absolute error is under {:.1e}. Set absolute_tolerance to say what is enough",
                    trial.subject, finding, error * norm_unit(space_)));
    return trial;
}

void Judge::refuse(const Trial& trial) const {
    const double error = trial.ledger.total();
    throw ToleranceError(fmt::format(
        "the tolerance {:g} is out of reach for {}. The accuracy reached is {:.1e}, or {:.1e} absolute: {}, "
        "loosen the tolerance, or set absolute_tolerance",
        space_.accuracy.tolerance, trial.subject == "the result" ? "this source" : trial.subject,
        std::min(1.0, error / trial.size), error * norm_unit(space_),
        trial.obstacle.empty() ? obstacle(trial.ledger) : trial.obstacle));
}

}  // namespace greenleaf::internal::function
