#include "job/report/report.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include "facade/functions.hpp"
#include "greenleaf/version.hpp"
#include "simd/instruction_set.hpp"

namespace greenleaf::internal::job {
namespace {

/// An object that grows copies its values, which may be millions of probes, so a report has room from the start.
constexpr std::size_t most_report_keys = 64;

/// An item for each probe, which is a list over the results if there are several of a kind. For a `gradient` each
/// result has a column for each axis, and its value is a list of those.
Json by_probe(const Job& job, std::span<const Column> columns, bool gradient, bool is_complex = false) {
    const std::size_t count = columns.size() / (is_complex ? 2 : 1);
    const std::size_t n_axes = gradient ? job.space->geometry.dimension() : 1;
    Json::array_t items(job.defaults.probes.size());
    for (std::size_t probe = 0; probe < items.size(); ++probe) {
        for (std::size_t n = 0; n < count; ++n) {
            Json& result = job.result_is_vector || job.n_states > 0 ? items[probe][n / n_axes] : items[probe];
            (gradient ? result[n % n_axes] : result) =
                is_complex ? complex_as_json({columns[n][probe], columns[count + n][probe]}) : Json(columns[n][probe]);
        }
    }
    return items;
}

}  // namespace

Json complex_as_json(Complex number) {
    return {{"re", number.real()}, {"im", number.imag()}};
}

Json scattering_as_json(const ScatteringOutcome& outcome, const ScatteringSpec& spec) {
    Json json{{"iterations", outcome.n_steps}};
    for (const Complex amplitude : outcome.far_field) json["far_field"].push_back(complex_as_json(amplitude));
    if (!outcome.far_field.empty()) json["far_field_error"] = outcome.far_field_error;
    if (spec.incident && spec.wavenumber.imag() == 0)
        json.update({{"cross_section", outcome.cross_section}, {"cross_section_error", outcome.cross_section_error}});
    return json;
}

Json describe_tree(std::span<const Field> components, bool is_vector, bool is_complex) {
    std::size_t leaves = 0;
    int deepest = 0;
    Json::array_t integrals;
    for (const Field& field : components) {
        leaves += n_leaves(field);
        deepest = std::max(deepest, depth(field));
        integrals.emplace_back(facade::integral(field));
    }
    const std::size_t count = integrals.size() / (is_complex ? 2 : 1);
    for (std::size_t n = 0; is_complex && n < count; ++n)
        integrals[n] = complex_as_json({integrals[n].get<double>(), integrals[count + n].get<double>()});
    integrals.resize(count);

    // Under Bloch's phases it would depend on which cell of the lattice is taken.
    if (const Geometry& geometry = components.front().space->geometry;
        is_complex && geometry.has_phases() && geometry.is_sheared())
        std::ranges::fill(integrals, Json());
    return {{"leaves", leaves},
            {"depth", deepest},
            {"order", components.front().space->accuracy.order},
            {"integral", is_vector ? Json(integrals) : integrals.front()},
            {"norm", facade::norm(components, Norm::l2)}};
}

Json report_of(const Job& job, const Outcome& outcome) {
    Json::object_t room;
    room.reserve(most_report_keys);
    Json report(std::move(room));
    report["task"] = job.task;
    report.update(outcome.report);
    if (const auto& estimate = outcome.estimate) {
        report["error_estimate"] = estimate->total;
        report["error_parts"] = Json::object_t(estimate->parts.begin(), estimate->parts.end());
    }
    if (const auto& error = outcome.error) {
        report["error"] = {{"l2", error->l2}, {"max", error->max}};
        if (error->h1) report["error"]["h1"] = *error->h1;
    }
    report["probes"] = by_probe(job, outcome.probes, false, job.defaults.is_complex);
    if (outcome.estimate && (job.defaults.probes.empty() || !outcome.probe_errors.empty()))
        report["probe_errors"] = by_probe(job, outcome.probe_errors, false);
    if (job.wants_gradient)
        report["probe_gradients"] = by_probe(job, outcome.probe_gradients, true, job.defaults.is_complex);
    if (!outcome.probe_gradient_errors.empty())
        report["probe_gradient_errors"] = by_probe(job, outcome.probe_gradient_errors, true);

    for (const char* key : {"outputs", "notes", "warnings"}) report[key] = Json::array();
    for (const OutputRequest& output : job.outputs) report["outputs"].push_back(output.file.string());
    for (const auto& lines : {job.notes, job.remarks, outcome.advice}) {
        for (const std::string& line : lines) report["notes"].push_back(line);
    }
    for (const auto& lines : {job.warnings, outcome.warnings}) {
        for (const std::string& line : lines) report["warnings"].push_back(line);
    }
    const Seconds& seconds = outcome.seconds;
    report["seconds"] = {{"setup", seconds.setup},
                         {"project", seconds.project},
                         {"apply", seconds.apply},
                         {"gradient", seconds.gradient},
                         {"total", seconds.total}};
    if (outcome.work_over_span) report["work_over_span"] = *outcome.work_over_span;
    report["version"] = std::string(version());
    report["threads"] = outcome.n_threads;
    report["instruction_set"] = std::string(name_of(active_instruction_set()));
    return report;
}

std::string report_text(const Json& json, const JobOrigin& origin, const Call& call) {
    const RunnableJob job = read_job(json, origin, call);
    return to_text(report_of(job, run_job(job, {}, call)));
}

}  // namespace greenleaf::internal::job
