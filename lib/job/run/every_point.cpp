#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "facade/singular_results.hpp"
#include "function/calculus/blend.hpp"
#include "function/singular_places.hpp"
#include "job/run/tasks.hpp"
#include "tuning/function.hpp"

// A job that names no norm is solved in `l2` and again in `max`, and the two results are blended. One run in `max`
// could promise both only at a tolerance as much tighter as the result's peak is above its mean.

namespace greenleaf::internal::job {
namespace {

double distance_at(const Field& first, const Field& second, const Vector& point) {
    return std::abs(facade::evaluate(first, point) - facade::evaluate(second, point));
}

/// The blend's error at a probe, by way of whichever version vouches for it best.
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
        const double slack = (1 - tuning::share::at_every_point) * allowed_error(whole, size);
        const Blend blended = blend(outcome.results[n], everywhere, slack, call.context());
        if (size > 0) departure = std::max(departure, blended.departure / size);
        Column& errors = outcome.probe_errors.emplace_back();
        for (const Vector& probe : job.defaults.probes)
            errors.push_back(error_of_blend(blended.field, outcome.results[n], everywhere, probe));
        outcome.results[n] = blended.field;
        // What misses the tolerance only at some point must not go unexplained.
        const bool misses = everywhere.accounting->ledger.total() > allowed_error(whole, size);
        if (misses && blended.field.warnings.empty()) outcome.results[n].warnings = everywhere.warnings;
    }
    ErrorEstimate at_worst = *facade::error_estimate(pointwise.results);
    at_worst.total += departure;
    for (auto& [name, error] : at_worst.parts) error += name == error_part::pruning ? departure : 0;
    if (at_worst.total > outcome.estimate->total) outcome.estimate = at_worst;
}

}  // namespace

Job posed_in(Job job, const SpacePtr& space) {
    job.space = space;
    if (job.convolution) job.convolution = facade::on(*job.convolution, space);
    return job;
}

SpacePtr at_every_point(const SpaceData& space, double share) {
    SpaceData pointwise = space;
    pointwise.accuracy.norm = Norm::max;
    return with_tolerances(pointwise, share * space.accuracy.tolerance, share * space.accuracy.absolute_tolerance);
}

void warn_of_singular_probes(const Job& job, std::span<const Field> fields, std::string_view what, Outcome& outcome) {
    for (const Field& field : fields) {
        const auto found =
            std::ranges::find_if(job.defaults.probes, [&](const Vector& at) { return is_exempt_at(field, at); });
        if (found == job.defaults.probes.end()) continue;
        add_warnings(
            outcome.warnings,
            {fmt::format(
                "the {} jumps or is unbounded at the probe {}, so it has no value there to within the tolerance", what,
                job.space->geometry.describe_given(*found))});
    }
}

void hold_at_every_point(const Job& job, Outcome& outcome, const RunOptions& options, const Call& call) {
    // A solvent's energy has a tolerance of its own.
    if (job.dielectric && !reads_values(job) && job.exact.components.empty()) return;

    Outcome pointwise;
    const bool reads_all = !job.outputs.empty() || !job.exact.components.empty();
    const Leniency leniency{reads_all ? Leniency::Reach::surfaces : Leniency::Reach::all_but_probes,
                            job.defaults.probes};
    const auto solve = [&](const SpacePtr& space) {
        return (pointwise = run_task(posed_in(job, space), options, call)).results;
    };
    try {
        solve_around_singularities(at_every_point(*job.space, tuning::share::at_every_point), leniency, solve,
                                   call.context());
    } catch (const ToleranceError& error) {
        if (!reads_values(job)) return;
        throw ToleranceError(
            fmt::format(R"({}. If the tolerance need hold only on average, set "norm": "l2")", error.what()));
    }
    blend_results(job, outcome, pointwise, call);
    if (job.task == Task::project) outcome.sources = outcome.results;
    const SingularPlaces* places = singular_places_of(pointwise.results.front());
    if (places == nullptr) {
        outcome.inner_product = pointwise.inner_product;
    } else if (!job.outputs.empty()) {
        outcome.warnings.push_back(
            fmt::format("the result jumps, is unbounded or is too rough for the memory {}. There the tolerance holds "
                        "only on average",
                        places->describe()));
    }
    warn_of_singular_probes(job, pointwise.results, "result", outcome);
    outcome.gradients = std::move(pointwise.gradients);
    outcome.n_iterations += pointwise.n_iterations;
    outcome.n_applications += pointwise.n_applications;
    outcome.seconds.project += pointwise.seconds.project;
    outcome.seconds.apply += pointwise.seconds.apply;
}

}  // namespace greenleaf::internal::job
