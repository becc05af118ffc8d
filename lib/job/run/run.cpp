#include "job/run/run.hpp"

#include <algorithm>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "job/run/tasks.hpp"

namespace greenleaf::internal::job {
namespace {

Outcome run_task(const Job& job, const RunOptions& options, Context& context) {
    switch (job.task) {
        case Task::project:
            return run_project(job, options, context);
        case Task::bound_states:
            return run_bound_states(job, options, context);
        default:
            return run_apply(job, options, context);
    }
}

void probe(const Job& job, Outcome& outcome, Context& context) {
    const std::vector<Vector>& points = job.defaults.probes;
    if (points.empty()) return;
    if (job.wants_gradient && outcome.gradients.empty()) {
        for (const Field& result : outcome.results) {
            for (int axis = 0; axis < job.space->geometry.dimension(); ++axis) {
                outcome.gradients.push_back(derivative(result, axis, context));
            }
        }
    }
    for (const Field& field : outcome.results) outcome.probes.push_back(evaluate(field, points, context));
    for (const Field& field : outcome.gradients) outcome.probe_gradients.push_back(evaluate(field, points, context));
}

void write_outputs(const Job& job, std::span<const Field> results, Context& context) {
    const std::size_t n_per_state = job.outputs.size() / job.n_states;
    for (std::size_t i = 0; i < job.outputs.size(); ++i) {
        const auto fields = job.task == Task::bound_states ? results.subspan(i / n_per_state, 1) : results;
        write_output(job.outputs[i], fields, job.defaults, context);
    }
}

void add_warnings(Outcome& outcome, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
        if (std::ranges::count(outcome.warnings, warning) == 0) outcome.warnings.push_back(warning);
    }
}

}  // namespace

Outcome run_job(const Job& job, const RunOptions& options, Context& context) {
    Outcome outcome = run_task(job, options, context);
    for (std::size_t i = 0; i < outcome.sources.size(); ++i) {
        outcome.inner_product += dot(outcome.sources[i], outcome.results[i]);
    }
    probe(job, outcome, context);
    write_outputs(job, outcome.results, context);
    for (const Field& field : outcome.results) add_warnings(outcome, field.warnings);
    for (const Field& field : outcome.gradients) add_warnings(outcome, field.warnings);
    if (!job.exact.components.empty()) {
        // The check is no part of the solve, so it stays out of the trace.
        Context untraced(context.execution());
        outcome.error = measure_error(outcome.results, job.exact.components, untraced, outcome.warnings);
    }
    return outcome;
}

}  // namespace greenleaf::internal::job
