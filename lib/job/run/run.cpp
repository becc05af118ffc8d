#include "job/run/run.hpp"

#include <algorithm>
#include <map>

#include "greenleaf/errors.hpp"
#include "job/tasks/tasks.hpp"

namespace greenleaf::internal::job {
namespace {

void write_outputs(const Job& job, const Outcome& outcome, const Call& call) {
    const std::span<const Field> results = outcome.results;
    // A task without a function has written its values itself.
    for (std::size_t i = 0; i < job.outputs.size() && !results.empty(); ++i) {
        const std::vector<Field> fields =
            job.n_states > 0 ? state_of(job, outcome, i * job.n_states / job.outputs.size()) : outcome.results;
        if (outcome.written.empty()) {
            facade::save_as_planned(fields, job.outputs[i], job.defaults, call);
        } else {
            facade::save_as_planned({&outcome.written[i].first, 1}, job.outputs[i], outcome.written[i].second, call);
        }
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

std::vector<Field> state_of(const Job& job, const Outcome& outcome, std::size_t number) {
    std::vector<Field> parts;
    for (; number < outcome.results.size(); number += job.n_states) parts.push_back(outcome.results[number]);
    return parts;
}

RunnableJob read_job(const Json& json, const JobOrigin& origin, const Call& call) {
    const std::map<std::string_view, TaskRun (*)(JobReader&)> tasks{
        {"apply", read_apply}, {"project", read_project}, {"bound_states", read_bound_states},
        {"esp", read_esp},     {"scf", read_scf},         {"solvation", read_solvation}};
    JobReader reader(json, origin, call);
    TaskRun run = tasks.at(reader.job.task)(reader);
    return {std::move(reader.job), std::move(run)};
}

Outcome run_job(const RunnableJob& job, const RunOptions& options, const Call& call) {
    const double setup_seconds = call.seconds();
    Outcome outcome = job.run(job, options, call);
    write_outputs(job, outcome, call);

    for (const Field& field : outcome.results) add_warnings(outcome.warnings, field.warnings);
    for (const Field& field : outcome.gradients) add_warnings(outcome.warnings, field.warnings);
    if (!job.exact.components.empty()) compare_with_exact(job, outcome, call);
    std::erase_if(outcome.warnings,
                  [&](const std::string& warning) { return std::ranges::count(job.warnings, warning) > 0; });

    outcome.seconds.setup = setup_seconds;
    outcome.seconds.total = call.seconds();
    outcome.n_threads = call.context().n_threads();
    if (const Trace* trace = call.context().execution().trace)
        outcome.work_over_span = trace->span > 0 ? trace->work / trace->span : 1;
    return outcome;
}

}  // namespace greenleaf::internal::job
