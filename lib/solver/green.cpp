#include "solver/green.hpp"

#include <cmath>
#include <functional>
#include <limits>

#include "greenleaf/errors.hpp"
#include "solver/nodes.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The engine chooses its order and its precision by the relative tolerance. That is kept well under the absolute one,
/// since `size` is a guess.
double tolerance_under(double allowed, double size) {
    return tuning::minor * (allowed < tuning::negligible * size ? allowed / size : tuning::negligible);
}

/// Calls `apply_to` with the error `allowed`, or with the least error that rounding allows. Where a source cancels,
/// only a loose application can tell what that is, and it may tell two digits too little.
template <class Apply, class LeastError>
auto to_rounding(double allowed, const Apply& apply_to, const LeastError& least_error_of) {
    for (;;) {
        try {
            return apply_to(allowed);
        } catch (const ToleranceError&) {
            const double least = least_error_of(apply_to(allowed / std::pow(tuning::iteration::pilot_tolerance, 2)));
            if (!(tuning::iteration::gain * allowed < least)) throw;
            allowed = std::max(least, allowed / tuning::minor);
        }
    }
}

}  // namespace

Convolution Green::within(Norm norm, double tolerance, double allowed) const {
    ++n_applications_;
    return {space_for(*space_, norm, tolerance, allowed), {"helmholtz", {{"mu", mu_}}}};
}

Applied Green::apply(const Convolution& convolution, const Source& source) const {
    const Solution solution = convolution.solve({&source, 1}, context_, Role::term);
    const Field& result = solution.results.front();
    const Ledger& ledger = result.accounting->ledger;
    const Field resolved{space_, solution.sources.front().root, {}};
    // The rounding errors of the source's values do not cancel where the source does.
    const double of_source = tuning::safety * tuning::rounding::ulps * std::numeric_limits<double>::epsilon() *
                             mean_size(resolved) / (mu_ * mu_ + std::pow(space_->geometry.length(), -2));
    return {resolved,
            {space_, result.root, result.warnings},
            result.accounting->size,
            ledger.total(),
            std::max(ledger[error_part::rounding], of_source),
            ledger[error_part::source],
            solution.mean_removed};
}

Applied Green::roughly(const Source& source, double tolerance) const {
    return apply(within(Norm::l2, tolerance, 0), source);
}

Applied Green::operator()(const Source& source, Norm norm, double allowed, double size) const {
    const auto to = [&](double error) { return apply(within(norm, tolerance_under(error, size), error), source); };
    return to_rounding(allowed, to, std::mem_fn(&Applied::least_error));
}

std::vector<Field> Green::gradient(const Source& source, double allowed, double size) const {
    const auto to = [&](double error) {
        return within(space_->accuracy.norm, tolerance_under(error, size), error).gradient({&source, 1}, context_);
    };
    std::vector<Field> slopes = to_rounding(allowed, to, [](const std::vector<Field>& some) {
        return some.front().accounting->ledger[error_part::rounding];
    });
    for (Field& slope : slopes) slope.space = space_;
    return slopes;
}

}  // namespace greenleaf::internal::solver
