#include "function/error/judge.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "greenleaf/errors.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::function {

namespace {

namespace verdict = tuning::verdict;

bool is_visible(const Trial& trial) {
    return trial.size > verdict::visible * trial.ledger.total();
}

/// Either it is next to nothing beside its terms, or it cannot be told from the noise in its source.
bool is_zero(const Trial& trial) {
    const double error = trial.ledger.total();
    return trial.size + error <= verdict::zero * trial.terms ||
           (!is_visible(trial) && error <= verdict::visible * trial.ledger[error_part::rounding]);
}

/// No stage aims far under the rounding error, so that is the obstacle even if it is not quite the largest part.
const char* obstacle(const Ledger& ledger) {
    const bool is_rounded = ledger[error_part::rounding] > tuning::rounding::least_budget * ledger[ledger.largest()];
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

std::vector<Field> results_of(const SpaceData& space, Trial trial, const std::vector<std::string>& warnings = {}) {
    const auto accounting =
        std::make_shared<const Accounting>(Accounting{trial.ledger, trial.size, space.accuracy.exempt});
    for (Field& result : trial.results) {
        result.accounting = accounting;
        add_warnings(result.warnings, warnings);
    }
    return std::move(trial.results);
}

}  // namespace

std::vector<Field> Judge::settle(double expected, const std::function<Trial(double)>& try_with) const {
    double budget = share_ * allowed_error(space_, expected);
    for (double last_error = HUGE_VAL, last_budget = HUGE_VAL;;) {
        Trial trial = try_with(budget);
        const double error = trial.ledger.total();
        if (meets_tolerance(trial))
            return results_of(space_,
                              is_blunt(trial) ? sharpened(std::move(trial), budget, try_with) : std::move(trial));
        if (is_zero(trial)) return results_of(space_, trial, {warning_of_zero(trial)});

        const bool gained = error < verdict::least_progress * last_error;
        const bool stalled = !gained && !(budget > verdict::telling_cut * last_budget);
        const bool drowned =
            is_visible(trial) && trial.ledger[error_part::rounding] > allowed_error(space_, trial.size + error);
        if (stalled || drowned) refuse(trial);
        if (gained) std::tie(last_error, last_budget) = std::pair(error, budget);
        budget = std::min(next_budget(trial, budget), gained ? HUGE_VAL : verdict::telling_cut * last_budget);
    }
}

double Judge::left_for_pruning(const Trial& trial, double share) const {
    if (is_zero(trial)) return std::max(trial.size, trial.ledger.total());
    return std::min(share * allowed_for(trial), trial.ledger.left_of(verdict::fill * allowed_for(trial)));
}

/// Guesses err on the high side, by a factor that is not known. So an estimate that is little else says little, unless
/// it is a mean over boxes of many sizes.
bool Judge::is_blunt(const Trial& trial) const {
    // A result that may have singular places is costly enough, and its estimate is a bound elsewhere only.
    if (role_ != Role::result || trial.is_sharp || space_.accuracy.exempt) return false;
    const Ledger& ledger = trial.ledger;
    const int dimension = space_.geometry.dimension();
    if (space_.accuracy.norm == Norm::l2 && trial.n_scales >= verdict::trusted_scales[dimension - 1]) return false;
    return ledger.total() > verdict::blunt_from * allowed_for(trial) &&
           ledger.total() >
               verdict::most_doubt[dimension - 1] * std::max(ledger.measured(), ledger[error_part::rounding]);
}

/// `trial` meets the tolerance, so it stands if a limit forbids a better one.
Trial Judge::sharpened(Trial trial, double budget, const std::function<Trial(double)>& try_with) const {
    try {
        Trial sharper = try_with(std::min(verdict::retry * budget, verdict::blunt_from * allowed_for(trial)));
        return meets_tolerance(sharper) && sharper.ledger.total() < trial.ledger.total() ? std::move(sharper)
                                                                                         : std::move(trial);
    } catch (const ToleranceError&) {
        return trial;
    }
}

double Judge::next_budget(const Trial& trial, double budget) const {
    const double error = trial.ledger.total();
    if (!is_visible(trial)) {
        const double enough = std::max(allowed_error(space_, 0), verdict::zero * trial.terms / verdict::visible);
        return std::min(verdict::retry * budget,
                        std::max(verdict::blind_step * error, verdict::retry * share_ * enough));
    }
    const double allowed = allowed_error(space_, trial.size - error);
    return verdict::retry * std::min(share_ * allowed, budget * allowed / error);
}

std::string Judge::warning_of_zero(const Trial& trial) const {
    return fmt::format(
        "the result cancels to zero, to within rounding, so it has no relative accuracy; its absolute error is under "
        "{:.1e}. Set absolute_tolerance to say what is enough",
        (trial.ledger.total() + trial.size) * norm_unit(space_));
}

void Judge::refuse(const Trial& trial) const {
    const double error = trial.ledger.total();
    throw ToleranceError(fmt::format(
        "the tolerance {:g} is out of reach for this source. The accuracy reached is {:.1e}, or {:.1e} absolute: {}, "
        "loosen the tolerance, or set absolute_tolerance",
        space_.accuracy.tolerance, std::min(1.0, error / trial.size), error * norm_unit(space_),
        trial.obstacle.empty() ? obstacle(trial.ledger) : trial.obstacle));
}

double share_before_pruning(const SpaceData& space) {
    return space.accuracy.norm == Norm::l2 ? 1 : tuning::share::beside_pruning[space.geometry.dimension() - 1];
}

}  // namespace greenleaf::internal::function
