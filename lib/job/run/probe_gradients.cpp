#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

#include "facade/functions.hpp"
#include "facade/singular_results.hpp"
#include "function/evaluate.hpp"
#include "function/orders.hpp"
#include "function/singular_places.hpp"
#include "job/run/steps.hpp"
#include "operator/drive/convolution.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::job {
namespace {

std::vector<Field> from_differentiated_kernel(const Job& job, const Call& call) {
    const SpacePtr space = job.names_norm ? job.space : at_every_point(*job.space, 1);
    const Leniency leniency{Leniency::Reach::all_but_probes, job.defaults.probes};
    std::vector<Field> all;
    const std::vector<RecipePtr>& sources = job.source.components;
    const std::size_t count = sources.size() / (job.source.is_complex ? 2 : 1);
    const std::size_t dimension = space->geometry.dimension();
    all.resize(sources.size() * dimension);
    for (std::size_t n = 0; n < count; ++n) {
        const auto solve = [&](const SpacePtr& wanted) {
            const OperatorPtr convolution = facade::on(*job.convolution, wanted);
            return job.source.is_complex
                       ? facade::gradient_of_parts(*convolution, std::array{sources[n], sources[count + n]}, call)
                       : facade::gradient_of_results(*convolution, {&sources[n], 1}, call);
        };
        const std::vector<Field> slopes = solve_around_singularities(space, leniency, solve, call.context());
        for (std::size_t i = 0; i < slopes.size(); ++i)
            all[(i / dimension * count + n) * dimension + i % dimension] = slopes[i];
    }
    return all;
}

std::vector<Field> derivatives_of(const std::vector<Field>& results, const Call& call) {
    std::vector<Field> all;
    for (const Field& result : results) std::ranges::copy(facade::gradient(result, call), std::back_inserter(all));
    return all;
}

/// The largest difference at `probe`, and halfway from it to the centre and two corners of its leaf. At the probe alone
/// the functions could agree by chance.
double change_around(const Field& before, const Field& after, const Vector& probe) {
    const Vector at = after.space->geometry.placed(probe);
    const auto [family, lane] = leaf_at(after, at);
    const Box box = after.space->geometry.box(family->key, lane);
    double change = 0;
    for (const Vector& towards : {at, box.lower, box.upper, centre_of(box)}) {
        const Vector point = moved(at, 0.5, moved(towards, -1, at));
        change = std::max(change, std::abs(function::evaluate(after, point) - function::evaluate(before, point)));
    }
    return change;
}

/// The error that the leaf at `probe` gives a derivative. It is a floor on the estimate, since two equal trees agree.
double slope_of_error(const Field& result, const Vector& probe) {
    const auto& [geometry, accuracy] = *result.space;
    const auto [family, lane] = leaf_at(result, geometry.placed(probe));
    const double rounding = std::numeric_limits<double>::epsilon() * std::abs(facade::evaluate(result, probe));
    return (family->errors[lane] + accuracy.order * rounding) * accuracy.order /
           longest_side(geometry.box(family->key, lane));
}

/// Sets the errors of the outcome's derivatives of `results`, from their change since `before`, and tells if they are
/// small enough.
bool have_converged(const Job& job, const std::vector<Field>& results, const std::vector<Field>& before,
                    Outcome& outcome) {
    const std::vector<Field>& after = outcome.gradients;
    std::vector<double> sizes;
    outcome.probe_gradient_errors.assign(after.size(), {});
    for (std::size_t n = 0; n < after.size(); ++n) {
        double& size = sizes.emplace_back(coarse_peak(after[n]));
        for (const Vector& probe : job.defaults.probes) {
            const double change = change_around(before[n], after[n], probe);
            size = std::max(size, std::abs(facade::evaluate(after[n], probe)) - change);
            outcome.probe_gradient_errors[n].push_back(
                std::max(change / std::cbrt(tuning::inputs::gradient_refinement),
                         slope_of_error(results[n * results.size() / after.size()], probe)));
        }
    }
    const SpacePtr space = at_every_point(*job.space, 1);
    for (std::size_t n = 0; n < after.size(); ++n) {
        const double allowed = allowed_for_component(*space, sizes[n], std::ranges::max(sizes));
        if (!(std::ranges::max(outcome.probe_gradient_errors[n]) <= allowed)) return false;
    }
    return true;
}

/// Differentiates ever more accurate results until the derivatives converge, for lack of a kernel to differentiate.
void differentiate_results(Job job, const Solve& solve, Outcome& outcome, const Call& call) {
    if (job.wall_values) job.wall_values = facade::without_offset(*job.convolution, *job.wall_values, call);
    outcome.gradients = derivatives_of(outcome.results, call);
    const auto solve_in = [&](const SpacePtr& space) { return solve(posed_in(job, space)).results; };
    const Leniency leniency{Leniency::Reach::all_but_probes, job.defaults.probes, true};
    for (double share = 1; share == 1 || share * job.space->accuracy.tolerance > tuning::noise_floor;) {
        share /= tuning::inputs::gradient_refinement;
        SpaceData tighter = *at_every_point(*job.space, share);
        tighter.accuracy.order =
            std::max(tighter.accuracy.order, default_order(tighter.geometry.dimension(), tighter.accuracy.tolerance));
        std::vector<Field> results;
        try {
            results = solve_around_singularities(std::make_shared<const SpaceData>(tighter), leniency, solve_in,
                                                 call.context());
        } catch (const ToleranceError&) {
            break;
        }
        const std::vector<Field> before = std::exchange(outcome.gradients, derivatives_of(results, call));
        for (Field& gradient : outcome.gradients) gradient.warnings.clear();
        if (have_converged(job, results, before, outcome)) return;
    }
    outcome.warnings.emplace_back(
        "the gradient misses the tolerance, since a probe lies where it is singular or rounding allows no better");
}

}  // namespace

void find_gradients(const Job& job, const Solve& solve, Outcome& outcome, const Call& call) {
    const auto start = Clock::now();
    if (job.convolution && job.convolution->smooths() && !job.wall_values) {
        outcome.gradients = from_differentiated_kernel(job, call);
    } else {
        differentiate_results(job, solve, outcome, call);
    }
    outcome.seconds.gradient = seconds_since(start);
}

}  // namespace greenleaf::internal::job
