#include "job/report/report.hpp"

#include <algorithm>

#include "facade/functions.hpp"
#include "greenleaf/version.hpp"
#include "molecule/molecule.hpp"
#include "simd/instruction_set.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

Json::List row_of(std::span<const Column> columns, std::size_t probe) {
    Json::List row;
    for (const Column& column : columns) row.emplace_back(column[probe]);
    return row;
}

Json list_or_only_item(Json::List list, bool as_list) {
    return as_list ? Json(std::move(list)) : std::move(list.front());
}

/// For each probe, a row of derivatives for each component.
Json::List gradients_of(const Job& job, std::span<const Column> derivatives, bool as_list) {
    const auto dimension = static_cast<std::size_t>(job.space->geometry.dimension());
    Json::List gradients;
    for (std::size_t probe = 0; probe < job.defaults.probes.size(); ++probe) {
        Json::List rows;
        for (std::size_t first = 0; first < derivatives.size(); first += dimension)
            rows.emplace_back(row_of(derivatives.subspan(first, dimension), probe));
        gradients.push_back(list_or_only_item(std::move(rows), as_list));
    }
    return gradients;
}

void add_probes(Json::Object& report, const Job& job, const Outcome& outcome) {
    const bool as_list = job.source.is_vector || job.task == Task::bound_states;
    Json::List values;
    Json::List errors;
    for (std::size_t probe = 0; probe < job.defaults.probes.size(); ++probe) {
        values.push_back(list_or_only_item(row_of(outcome.probes, probe), as_list));
        if (outcome.estimate) errors.push_back(list_or_only_item(row_of(outcome.probe_errors, probe), as_list));
    }
    report.emplace_back("probes", std::move(values));
    if (outcome.estimate) report.emplace_back("probe_errors", std::move(errors));
    if (job.wants_gradient) report.emplace_back("probe_gradients", gradients_of(job, outcome.probe_gradients, as_list));
    if (!outcome.probe_gradient_errors.empty())
        report.emplace_back("probe_gradient_errors", gradients_of(job, outcome.probe_gradient_errors, as_list));
}

Json describe_error(const MeasuredError& error) {
    Json::Object object{{"l2", error.l2}, {"max", error.max}};
    if (error.h1) object.emplace_back("h1", *error.h1);
    return object;
}

}  // namespace

Json describe_tree(std::span<const Field> components, bool is_vector) {
    std::size_t leaves = 0;
    int deepest = 0;
    Json::List integrals;
    for (const Field& field : components) {
        leaves += n_leaves(field);
        deepest = std::max(deepest, depth(field));
        integrals.emplace_back(facade::integral(field));
    }
    return Json::Object{{"leaves", leaves},
                        {"depth", deepest},
                        {"order", components.front().space->accuracy.order},
                        {"integral", list_or_only_item(std::move(integrals), is_vector)},
                        {"norm", facade::norm(components, Norm::l2)}};
}

Json report_of(const Job& job, const Outcome& outcome) {
    Json::Object report{{"task", std::string(keys::tasks()[static_cast<int>(job.task)])}};
    if (job.task == Task::bound_states) {
        Json::List states;
        for (const Field& state : outcome.results) states.push_back(describe_tree({&state, 1}, false));
        report.emplace_back("energies", Json::List(outcome.energies.begin(), outcome.energies.end()));
        report.emplace_back("iterations", outcome.n_iterations);
        report.emplace_back("states", std::move(states));
    } else if (job.esp) {
        report.emplace_back("source", describe_tree(outcome.sources, false));
        report.emplace_back("result", describe_tree(outcome.results, false));
        report.emplace_back("electrons", facade::integral(outcome.sources.front()));
        report.emplace_back("nuclear_charge", nuclear_charge(job.defaults.nuclei));
    } else {
        report.emplace_back("source", describe_tree(outcome.sources, job.source.is_vector));
        report.emplace_back("result", describe_tree(outcome.results, job.source.is_vector));
        report.emplace_back("inner_product", outcome.inner_product);
        report.emplace_back("mean_removed", outcome.mean_removed);
    }
    if (job.dielectric) {
        report.emplace_back("iterations", outcome.n_iterations);
        report.emplace_back("applications", outcome.n_applications);
        report.emplace_back("reaction_energy", outcome.reaction_energy);
        report.emplace_back("reaction_energy_error", outcome.reaction_energy_error);
    }
    if (const auto& estimate = outcome.estimate) {
        report.emplace_back("error_estimate", estimate->total);
        report.emplace_back("error_parts", Json::Object(estimate->parts.begin(), estimate->parts.end()));
    }
    if (outcome.error) report.emplace_back("error", describe_error(*outcome.error));
    add_probes(report, job, outcome);

    Json::List files;
    for (const OutputRequest& output : job.outputs) files.emplace_back(output.file.string());
    Json::List warnings(job.warnings.begin(), job.warnings.end());
    warnings.insert(warnings.end(), outcome.warnings.begin(), outcome.warnings.end());
    report.emplace_back("outputs", std::move(files));
    Json::List notes(job.notes.begin(), job.notes.end());
    notes.insert(notes.end(), job.remarks.begin(), job.remarks.end());
    notes.insert(notes.end(), outcome.advice.begin(), outcome.advice.end());
    report.emplace_back("notes", std::move(notes));
    report.emplace_back("warnings", std::move(warnings));

    const Seconds& seconds = outcome.seconds;
    report.emplace_back("seconds", Json::Object{{"setup", seconds.setup},
                                                {"project", seconds.project},
                                                {"apply", seconds.apply},
                                                {"gradient", seconds.gradient},
                                                {"total", seconds.total}});
    if (outcome.work_over_span) report.emplace_back("work_over_span", *outcome.work_over_span);
    report.emplace_back("version", std::string(version()));
    report.emplace_back("threads", outcome.n_threads);
    report.emplace_back("instruction_set", std::string(name_of(active_instruction_set())));
    return report;
}

std::string report_text(const Json& json, const JobOrigin& origin, const Call& call) {
    const Job job = read_job(json, origin, Purpose::run, call);
    return to_text(report_of(job, run_job(job, {}, call)));
}

}  // namespace greenleaf::internal::job
