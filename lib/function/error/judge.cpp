#include "function/error/judge.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "greenleaf/errors.hpp"
#include "tuning.hpp"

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
           (!is_visible(trial) && error <= verdict::visible * trial.ledger[ErrorPart::rounding]);
}

const char* obstacle(ErrorPart part) {
    switch (part) {
        case ErrorPart::rounding:
            return "rounding allows no better. The source's values may be noisy, as a difference of nearly equal "
                   "terms is, or the result may be far smaller than the terms that it is summed from. Rewrite such a "
                   "difference";
        case ErrorPart::kernel:
            return "the kernel's fit allows no better, since the result is far smaller than its terms. Give the kernel "
                   "as Gaussians";
        default:
            return "the order allows no better. Raise it";
    }
}

}  // namespace

Judge::Judge(const SpaceData& space, double expected, double share)
    : space_(space), share_(share), budget_(share * allowed_error(space, expected)) {}

double Judge::allowed_for(const Trial& trial) const {
    return allowed_error(space_, trial.size);
}

double Judge::left_for_pruning(const Trial& trial, double share) const {
    if (is_zero(trial)) return std::max(trial.size, trial.ledger.total());
    return std::min(share * allowed_for(trial), trial.ledger.left_of(verdict::fill * allowed_for(trial)));
}

/// Guesses err on the high side, by a factor that is not known. So an estimate that is little else says little.
bool Judge::is_blunt(const Trial& trial) const {
    const Ledger& ledger = trial.ledger;
    return ledger.total() > verdict::blunt_from * allowed_for(trial) &&
           ledger.total() > verdict::most_doubt * std::max(ledger.measured(), ledger[ErrorPart::rounding]);
}

double Judge::next_budget(const Trial& trial) const {
    const double error = trial.ledger.total();
    if (!is_visible(trial)) {
        const double enough = std::max(allowed_error(space_, 0), verdict::zero * trial.terms / verdict::visible);
        return std::min(verdict::retry * budget_,
                        std::max(verdict::blind_step * error, verdict::retry * share_ * enough));
    }
    const double allowed = allowed_error(space_, trial.size - error);
    return verdict::retry * std::min(share_ * allowed, budget_ * allowed / error);
}

bool Judge::accepts(const Trial& trial) {
    const double error = trial.ledger.total();
    const bool progressed = error < verdict::least_progress * std::exchange(last_error_, error);
    if (error <= allowed_for(trial)) {
        if (was_sharpened_ || !is_blunt(trial)) return true;
        was_sharpened_ = true;
        budget_ = std::min(verdict::retry * budget_, verdict::blunt_from * allowed_for(trial));
        return false;
    }
    if (is_zero(trial)) {
        warnings_.push_back(fmt::format(
            "the result cancels to zero, to within rounding, so it has no relative accuracy; its absolute error is "
            "under {:.1e}. Set absolute_tolerance to say what is enough",
            (error + trial.size) * norm_unit(space_)));
        return true;
    }
    const double most_allowed = allowed_error(space_, trial.size + error);
    if (!progressed || (is_visible(trial) && trial.ledger[ErrorPart::rounding] > most_allowed)) refuse(trial);
    budget_ = next_budget(trial);
    return false;
}

void Judge::refuse(const Trial& trial) const {
    const double error = trial.ledger.total();
    throw ToleranceError(fmt::format(
        "the tolerance {:g} is out of reach for this source. The accuracy reached is {:.1e}, or {:.1e} absolute: {}, "
        "loosen the tolerance, or set absolute_tolerance",
        space_.accuracy.tolerance, std::min(1.0, error / trial.size), error * norm_unit(space_),
        obstacle(trial.ledger.largest())));
}

double share_before_pruning(Norm norm) {
    return norm == Norm::l2 ? 1 : tuning::share::beside_pruning;
}

}  // namespace greenleaf::internal::function
