#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "facade/singular_results.hpp"
#include "function/calculus/blend.hpp"
#include "function/singular_places.hpp"
#include "job/run/steps.hpp"

// A job that names no norm is solved in `l2` and again in `max`, and the two results are blended. One run in `max`
// could promise both only at a tolerance as much tighter as the result's peak is above its mean.

namespace greenleaf::internal::job {
namespace {

double distance_at(const Field& first, const Field& second, const Vector& point) {
    return std::abs(facade::evaluate(first, point) - facade::evaluate(second, point));
}

/// Bounds the blend's error at a probe by the triangle inequality, from whichever of the two results gives less.
double error_of_blend(const Field& blended, const Field& on_average, const Field& everywhere, const Vector& probe) {
    return std::min(*facade::error_at(on_average, probe) + distance_at(blended, on_average, probe),
                    *facade::error_at(everywhere, probe) + distance_at(blended, everywhere, probe));
}

/// The outcome's estimate becomes the larger of those on average and at the worst point.
void blend_results(const Job& job, Outcome& outcome, const Outcome& pointwise, const Call& call) {
    SpaceData whole = *pointwise.results.front().space;
    whole.accuracy.tolerance = job.space->accuracy.tolerance;
    whole.accuracy.absolute_tolerance = job.space->accuracy.absolute_tolerance;
    double departure = 0;
    for (std::size_t n = 0; n < outcome.results.size(); ++n) {
        const Field& everywhere = pointwise.results[n];
        const double size = everywhere.accounting->size;
        const double slack = equal_share * allowed_error(whole, size);
        const Blend blended = blend(outcome.results[n], everywhere, slack, call.context());
        if (size > 0) departure = std::max(departure, blended.departure / size);
        Column& errors = outcome.probe_errors.emplace_back();
        for (const Vector& probe : job.defaults.probes)
            errors.push_back(error_of_blend(blended.field, outcome.results[n], everywhere, probe));
        outcome.results[n] = blended.field;
        // If only the result in `max` misses the tolerance, its warning says why.
        const bool misses = everywhere.accounting->ledger.total() > allowed_error(whole, size);
        if (misses && blended.field.warnings.empty()) outcome.results[n].warnings = everywhere.warnings;
    }
    ErrorEstimate at_worst = *facade::error_estimate(pointwise.results);
    at_worst.total += departure;
    for (auto& [name, error] : at_worst.parts) error += name == error_part::pruning ? departure : 0;
    if (at_worst.total > outcome.estimate->total) outcome.estimate = at_worst;
}

}  // namespace

void hold_at_every_point(const Job& job, const Solve& solve, int n_repeats, Outcome& outcome, const Call& call) {
    Outcome pointwise;
    const bool reads_all = !job.outputs.empty() || !job.exact.components.empty();
    const Leniency leniency{reads_all ? Leniency::Reach::surfaces : Leniency::Reach::all_but_probes,
                            job.defaults.probes};
    const auto solve_in = [&](const SpacePtr& space) {
        return (pointwise = solve_timed(posed_in(job, space), solve, n_repeats)).results;
    };
    try {
        solve_around_singularities(at_every_point(*job.space, equal_share), leniency, solve_in, call.context());
    } catch (const ToleranceError& error) {
        if (!reads_values(job)) return;
        throw ToleranceError(
            fmt::format(R"({}. If the tolerance need hold only on average, set "norm": "l2")", error.what()));
    }
    blend_results(job, outcome, pointwise, call);
    if (job.operator_description.empty()) outcome.sources = outcome.results;
    const SingularPlaces* places = singular_places_of(pointwise.results.front());
    if (places == nullptr) {
        outcome.inner_product = pointwise.inner_product;
        outcome.imaginary_product = pointwise.imaginary_product;
    } else if (!job.outputs.empty()) {
        outcome.warnings.push_back(
            fmt::format("the result jumps, is unbounded or is too rough for the memory {}. There the tolerance holds "
                        "only on average",
                        places->describe()));
    }
    warn_of_singular_probes(job, pointwise.results, "result", outcome);
    outcome.gradients = std::move(pointwise.gradients);
    outcome.seconds.project += pointwise.seconds.project;
    outcome.seconds.apply += pointwise.seconds.apply;
}

}  // namespace greenleaf::internal::job
