#include "job/report/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "job/report/written.hpp"
#include "molecule/molecule.hpp"
#include "simd/instruction_set.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

/// What fits on a screen with the rest.
constexpr std::size_t most_probes_shown = 10;

std::string line(std::string_view label, std::string_view text) {
    return fmt::format("{:<14} {}\n", label, text);
}

std::string counted(std::size_t n, std::string_view one, std::string_view many) {
    return fmt::format("{} {}", n, n == 1 ? one : many);
}

/// One more than the tolerance promises.
int digits_for(const SpaceData& space) {
    return std::clamp(static_cast<int>(std::ceil(-std::log10(space.accuracy.tolerance) - 1e-9)) + 1, 4, 16);
}

std::string describe_trees(std::string_view label, std::span<const Field> components, int digits) {
    std::string text;
    for (std::size_t i = 0; i < components.size(); ++i) {
        const Field& field = components[i];
        text += line(
            components.size() > 1 ? fmt::format("{} {}", label, keys::axes()[i]) : std::string(label),
            fmt::format("{}, depth {}, integral {:.{}g}, L2 norm {:.{}g}", counted(n_leaves(field), "leaf", "leaves"),
                        depth(field), facade::integral(field), digits, facade::norm(field), digits));
    }
    return text;
}

std::string describe_results(const Job& job, const Outcome& outcome, int digits) {
    std::string text;
    if (job.task == Task::bound_states) {
        for (std::size_t i = 0; i < outcome.energies.size(); ++i) {
            text += line(fmt::format("state {}", i + 1),
                         fmt::format("energy {:.{}g}, {}", outcome.energies[i], digits,
                                     counted(n_leaves(outcome.results[i]), "leaf", "leaves")));
        }
        return text + line("iterations", std::to_string(outcome.n_iterations));
    }
    if (job.esp) {
        return line("charges",
                    fmt::format("{:.{}g} electrons, and {:g} in the nuclei", facade::integral(outcome.sources.front()),
                                digits - 1, nuclear_charge(job.defaults.nuclei)));
    }
    text += describe_trees("source", outcome.sources, digits);
    if (job.task == Task::project) return text;
    if (outcome.mean_removed) text += line("mean", "the source's mean was removed, and the result's mean is zero");
    text += describe_trees("result", outcome.results, digits);
    if (job.dielectric)
        text += line("reaction", fmt::format("energy {:.{}g} ± {:.1g}, after {}", outcome.reaction_energy, digits,
                                             outcome.reaction_energy_error,
                                             counted(outcome.n_iterations, "iteration", "iterations")));
    return text + line("inner product", fmt::format("{:.{}g}", outcome.inner_product, digits));
}

std::string describe_row(std::span<const Column> columns, std::size_t probe, int digits) {
    std::string text;
    for (const Column& column : columns)
        text += fmt::format("{}{:.{}g}", text.empty() ? "" : ", ", column[probe], digits);
    return columns.size() > 1 ? "(" + text + ")" : text;
}

std::string describe_probes(const Job& job, const Outcome& outcome, int digits) {
    const std::vector<Vector>& points = job.defaults.probes;
    const auto dimension = static_cast<std::size_t>(job.space->geometry.dimension());
    const std::span<const Column> derivatives = outcome.probe_gradients;
    const std::span<const Column> errors = outcome.probe_gradient_errors;
    std::string text;
    for (std::size_t i = 0; i < std::min(points.size(), most_probes_shown); ++i) {
        std::string values =
            job.space->geometry.describe_given(points[i]) + ": " + describe_row(outcome.probes, i, digits);
        if (outcome.estimate) values += " ± " + describe_row(outcome.probe_errors, i, 1);
        for (std::size_t first = 0; first < derivatives.size(); first += dimension) {
            values +=
                (first == 0 ? ", gradient " : ", ") + describe_row(derivatives.subspan(first, dimension), i, digits);
            if (!errors.empty()) values += " ± " + describe_row(errors.subspan(first, dimension), i, 1);
        }
        text += line("probe", values);
    }
    if (points.size() > most_probes_shown) {
        text +=
            line("", fmt::format("and {} more; --json or a .csv output has all", points.size() - most_probes_shown));
    }
    return text;
}

std::string describe_time(const Job& job, const Outcome& outcome) {
    const Seconds& seconds = outcome.seconds;
    std::string stages = fmt::format("set-up {:.3g}", seconds.setup);
    if (job.task != Task::bound_states) stages += fmt::format(", project {:.3g}", seconds.project);
    if (job.task == Task::apply || job.esp) stages += fmt::format(", apply {:.3g}", seconds.apply);
    if (seconds.gradient > 0) stages += fmt::format(", gradient {:.3g}", seconds.gradient);
    return fmt::format("{:.3g} ({}) on {} with {}", seconds.total, stages,
                       counted(outcome.n_threads, "thread", "threads"), name_of(active_instruction_set()));
}

}  // namespace

std::string describe_problem(const Job& job) {
    std::string text;
    for (const std::string& note : job.notes) text += line("read", note);
    for (const std::string& remark : job.remarks) text += line("note", remark);
    text += line("domain", job.space->geometry.describe_domain());
    if (job.convolution || job.dielectric) text += line("operator", job.operator_description);
    if (job.esp) return text + line("tolerance", fmt::format("{:g} hartree at every point", job.esp->tolerance));
    const Accuracy& accuracy = job.space->accuracy;
    const std::string absolute =
        accuracy.absolute_tolerance > 0 ? fmt::format(" or {:g} absolute", accuracy.absolute_tolerance) : "";
    const std::string norm = holds_in_both_norms(job)
                                 ? "on average and at every point"
                                 : fmt::format("in the {} norm", keys::norms()[static_cast<int>(accuracy.norm)]);
    return text +
           line("tolerance", fmt::format("{:g}{} {}, at order {}", accuracy.tolerance, absolute, norm, accuracy.order));
}

std::string summary_of(const Job& job, const Outcome& outcome) {
    const int digits = digits_for(*job.space);
    std::string text = describe_problem(job) + describe_results(job, outcome, digits);
    if (outcome.estimate)
        text += line("error estimate", fmt::format("{:.2g} {}", outcome.estimate->total,
                                                   job.esp                    ? "hartree"
                                                   : holds_in_both_norms(job) ? "of the result's size"
                                                                              : "of the result's norm"));
    if (const auto& error = outcome.error) {
        const std::string h1 = error->h1 ? fmt::format(", h1 {:.2g}", *error->h1) : "";
        text += line("error", fmt::format("l2 {:.2g}, max {:.2g}{}, against exact", error->l2, error->max, h1));
    }
    text += describe_probes(job, outcome, digits);
    for (const std::string& advice : outcome.advice) text += line("note", advice);
    for (const OutputRequest& output : job.outputs) text += line("wrote", describe_written(output));
    if (outcome.work_over_span) text += line("work over span", fmt::format("{:.1f}", *outcome.work_over_span));
    return text + line("seconds", describe_time(job, outcome));
}

}  // namespace greenleaf::internal::job
