#include "solver/green.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "greenleaf/errors.hpp"
#include "solver/nodes.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Asked for under this many units in the last place of its terms, the engine refines a source's rounding errors.
constexpr double source_ulps = 8;

/// A loose application can show this many times less rounding than a tight one has.
constexpr double near_rounding = 30;

/// The relative tolerance that goes with an absolute one is kept under it, since `size` is a guess. The engine chooses
/// its order and its precision by it.
double tolerance_under(double allowed, double size) {
    return 0.3 * (allowed < 0.1 * size ? allowed / size : 0.1);
}

/// Calls `to` with the error `allowed`, or with what rounding allows. Where a source cancels, only an application tells
/// what that is.
template <class To, class Rounding>
auto to_rounding(double allowed, const To& to, const Rounding& rounding_of) {
    for (;;) {
        try {
            return to(allowed);
        } catch (const ToleranceError&) {
            const double least = rounding_of(to(allowed / (first_tolerance * first_tolerance)));
            if (!(allowed < near_rounding * least)) throw;
            allowed = std::max(least, 3 * allowed);
        }
    }
}

}  // namespace

Green::Green(SpacePtr space, double mu, int& count, Context& context)
    : space_(std::move(space)), mu_(mu), count_(count), context_(context) {}

Convolution Green::within(Norm norm, double tolerance, double allowed) const {
    ++count_;
    return {space_for(*space_, norm, tolerance, allowed), {"helmholtz", {{"mu", mu_}}}};
}

Applied Green::apply(const Convolution& convolution, const Source& source) const {
    const Solution solution = convolution.solve({&source, 1}, context_, Role::term);
    const Field& result = solution.results.front();
    const auto& [ledger, size, exempt] = *result.accounting;
    const Field resolved{space_, solution.sources.front().root, {}};
    // The source's own rounding does not cancel where the source does.
    const double of_source = source_ulps * std::numeric_limits<double>::epsilon() * mean_size(resolved) /
                             (mu_ * mu_ + std::pow(space_->geometry.length(), -2));
    return {resolved,
            {space_, result.root, result.warnings},
            size,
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
