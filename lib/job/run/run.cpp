#include "job/run/run.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "facade/functions.hpp"
#include "greenleaf/errors.hpp"
#include "job/run/tasks.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::job {
namespace {

Outcome dispatch(const Job& job, const RunOptions& options, const Call& call) {
    switch (job.task) {
        case Task::project:
            return run_project(job, options, call);
        case Task::bound_states:
            return run_bound_states(job, options, call);
        case Task::esp:
            return run_esp(job, options, call);
        default:
            return job.dielectric ? run_dielectric(job, call) : run_apply(job, options, call);
    }
}

void probe(const Job& job, Outcome& outcome, const Call& call) {
    const std::vector<Vector>& points = job.defaults.probes;
    if (points.empty()) return;
    if (job.wants_gradient) probe_gradients(job, outcome, call);
    for (const Field& field : outcome.results) outcome.probes.push_back(facade::evaluate(field, points, call));
    for (std::size_t n = 0; job.esp && n < points.size(); ++n) {
        outcome.probes.front()[n] += potential_of_nuclei(job.defaults.nuclei, points[n]);
        for (std::size_t axis = 0; axis < outcome.probe_gradients.size(); ++axis)
            outcome.probe_gradients[axis][n] += slope_of_nuclei(job.defaults.nuclei, points[n])[axis];
    }
}

/// Under l2 a value can be worse than the tolerance. If the max norm would mend that, the user is told.
void estimate_probes(const Job& job, Outcome& outcome) {
    if (!outcome.probe_errors.empty()) return;
    double worst = 0;
    for (const Field& field : outcome.results) {
        for (const double error : outcome.probe_errors.emplace_back(errors_at_probes(job, field)))
            worst = std::max(worst, error);
    }
    const Accuracy& accuracy = job.space->accuracy;
    if (accuracy.norm == Norm::max || worst <= accuracy.absolute_tolerance) return;
    if (worst <= accuracy.tolerance * facade::norm(outcome.results, Norm::max)) return;
    outcome.advice.push_back(fmt::format(
        R"(a probe may be off by {:.1g}: the tolerance holds on average over the box. For it to hold at every point, use "norm": "max" or none)",
        worst));
}

void write_outputs(const Job& job, std::span<const Field> results, const Call& call) {
    const std::size_t n_per_state = job.outputs.size() / job.n_states;
    for (std::size_t i = 0; i < job.outputs.size(); ++i) {
        const auto fields = job.task == Task::bound_states ? results.subspan(i / n_per_state, 1) : results;
        facade::save_as_planned(fields, job.outputs[i], job.defaults, call);
    }
}

void compare_with_exact(const Job& job, Outcome& outcome, const Call& call) {
    // The check is no part of the solve, so it is a call of its own and stays out of the trace.
    Execution untraced = call.context().execution();
    untraced.trace = nullptr;
    try {
        outcome.error = facade::measure_error(outcome.results, job.exact.components, untraced);
        add_warnings(outcome.warnings, outcome.error->warnings);
    } catch (const ToleranceError& error) {
        outcome.warnings.emplace_back(error.what());
    }
}

}  // namespace

Outcome run_task(const Job& job, const RunOptions& options, const Call& call) {
    Outcome outcome = dispatch(job, options, call);
    for (std::size_t i = 0; i < outcome.sources.size(); ++i)
        outcome.inner_product += facade::inner_product(outcome.sources[i], outcome.results[i], outcome.mean_removed);
    outcome.estimate = facade::error_estimate(outcome.results);
    if (outcome.estimate) {
        outcome.estimate->total *= outcome.unit_of_estimate;
        for (auto& [name, part] : outcome.estimate->parts) part *= outcome.unit_of_estimate;
    }
    return outcome;
}

Column errors_at_probes(const Job& job, const Field& field) {
    Column errors;
    for (const Vector& point : job.defaults.probes) errors.push_back(*facade::error_at(field, point));
    return errors;
}

bool holds_in_both_norms(const Job& job) {
    return !job.names_norm && (job.task == Task::apply || job.task == Task::project);
}

Outcome run_job(const Job& job, const RunOptions& options, const Call& call) {
    const double setup_seconds = call.seconds();
    Job first = job;
    first.wants_gradient = job.wants_gradient && !holds_in_both_norms(job);
    Outcome outcome = run_task(first, options, call);
    if (holds_in_both_norms(job)) hold_at_every_point(job, outcome, options, call);
    probe(job, outcome, call);
    if (outcome.estimate) estimate_probes(job, outcome);
    write_outputs(job, outcome.results, call);

    for (const Field& field : outcome.results) add_warnings(outcome.warnings, field.warnings);
    for (const Field& field : outcome.gradients) add_warnings(outcome.warnings, field.warnings);
    if (!job.exact.components.empty()) compare_with_exact(job, outcome, call);
    std::erase_if(outcome.warnings,
                  [&](const std::string& warning) { return std::ranges::count(job.warnings, warning) > 0; });

    outcome.seconds.setup = setup_seconds;
    outcome.seconds.total = call.seconds();
    outcome.n_threads = call.context().n_threads();
    if (const Trace* trace = call.context().execution().trace) {
        outcome.work_over_span = trace->span > 0 ? trace->work / trace->span : 1;
    }
    return outcome;
}

}  // namespace greenleaf::internal::job
