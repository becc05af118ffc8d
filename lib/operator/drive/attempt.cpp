#include "operator/drive/attempt.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/shares.hpp"
#include "operator/sweep/result_tree.hpp"
#include "operator/sweep/tile_plane.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Rounding errors stayed under this many units in the last place of the terms' summed effects.
constexpr double rounding_ulps = 2;

/// Within this factor of the rounding error, tails that stop falling are taken to be noise.
constexpr double noise_margin = 20;

void remove_mean(const Geometry& geometry, Family& root) {
    long double mean = 0;
    for (const auto& [family, lane] : leaves_of(root, geometry)) {
        mean += family->block[0].lane[lane] * std::sqrt(geometry.volume_fraction(family->key.level));
    }
    for (Family* family : families_of(root)) {
        const double part = static_cast<double>(mean) * std::sqrt(geometry.volume_fraction(family->key.level));
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (geometry.has_lane(family->key.level, lane)) family->block[0].lane[lane] -= part;
        }
    }
}

/// Refines the result to `allowed` or until only noise is left, and returns the error that the tails then imply.
double refine(ResultTree& application, const CostModel& cost_model, double allowed, double rounding, double size) {
    double error = application.error(cost_model);
    while (application.improve(cost_model, shares::result * allowed, size)) {
        const double before = std::exchange(error, application.error(cost_model));
        if (error < noise_margin * rounding && error > 0.9 * before) break;
    }
    return error > shares::result * allowed ? error / shares::result : 0;
}

/// One part's result.
std::shared_ptr<Family> convolve(const Request& request, const Mixture& terms, const Coupling& part, BlockPool& pool,
                                 Attempt& attempt, Context& context) {
    const SpaceData& space = *request.space;
    const Family& source = *request.sources[part.input].root();
    const double spread = std::sqrt(request.form.couplings.size());
    const bool full = request.effort == Effort::full;
    double allowed = request.allowed / spread;

    const Pruning unseen =
        plan_pruning(source, request.gain.source_cost_model(), (full ? shares::unseen : 1) * allowed);
    const std::size_t n_families = families_of(source).size() - unseen.dropped.size();
    const auto plan_for = [&](double error) {
        return std::make_unique<Plan>(space, terms, part.derivatives, source, n_families, shares::sweeps * error);
    };
    std::unique_ptr<Plan> plan = plan_for(allowed);
    const double rounding = rounding_ulps * std::numeric_limits<double>::epsilon() * plan->placement().bound;
    if (allowed < rounding) plan = plan_for(allowed = rounding);

    ResultTree application(space, *plan, source, unseen, pool, context);
    const double size = allowed / space.accuracy.tolerance;
    const double noise = full ? refine(application, request.gain.result_cost_model(), allowed, rounding, size) : 0;
    attempt.bound += plan->placement().bound;
    attempt.floor = std::max({attempt.floor, rounding * spread, noise * spread, plan->placement().unmet});

    std::shared_ptr<Family> root = application.take_result();
    if (request.form.removes_mean) remove_mean(space.geometry, *root);
    make_redundant(*root, space.geometry, space.accuracy.order, context);
    return root;
}

}  // namespace

Attempt attempt_with(const Request& request, Context& context) {
    const auto& [geometry, accuracy] = *request.space;
    const OperatorForm& form = request.form;
    const double precision = request.expected > 0 ? shares::kernel * request.allowed / request.expected : 1;
    Mixture terms = form.kernel.terms(geometry, std::clamp(precision, 1e-16, 0.05));
    for (Term& term : terms) term.weight *= form.factor;

    BlockPool pool(scratch_size(geometry.dimension(), accuracy.order));
    Attempt attempt;
    attempt.floor = 2 * form.kernel.fit_error() * request.expected;
    for (int output = 0; output < form.n_outputs; ++output) {
        std::vector<Field> pieces;
        std::shared_ptr<Family> sum;
        for (const Coupling& part : form.couplings) {
            if (part.output != output) continue;
            sum = convolve(request, terms, part, pool, attempt, context);
            pieces.push_back({request.space, sum, {}});
        }
        if (form.identity != 0) {
            std::vector<double> factors(pieces.size(), 1);
            factors.push_back(form.identity);
            pieces.push_back({request.space, request.sources[output].root(), {}});
            sum = sum_of(factors, pieces, context);
        }
        attempt.size = std::hypot(attempt.size, size_of(*sum, geometry, accuracy.order, accuracy.norm));
        attempt.results.push_back(std::move(sum));
    }
    if (!(attempt.size < 1e140) || (attempt.bound > 0 && attempt.bound < 1e-130)) {
        throw InputError("the result is outside the range from 1e-130 to 1e140; choose other units or another scale");
    }
    return attempt;
}

}  // namespace greenleaf::internal::operators
