#include "job/report/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "formats/format.hpp"
#include "simd/instruction_set.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

/// This many fit on a screen with the rest.
constexpr std::size_t most_probes_shown = 10;

/// `imaginary` is empty, or has the imaginary parts of `columns`.
std::string describe_row(std::span<const Column> columns, std::size_t probe, int digits,
                         std::span<const Column> imaginary = {}) {
    std::string text;
    for (std::size_t n = 0; n < columns.size(); ++n)
        text += (n == 0 ? "" : ", ") + describe_number({columns[n][probe], imaginary.empty() ? 0 : imaginary[n][probe]},
                                                       !imaginary.empty(), digits);
    return columns.size() > 1 ? "(" + text + ")" : text;
}

std::string describe_probes(const Job& job, const Outcome& outcome, int digits) {
    const std::vector<Vector>& points = job.defaults.probes;
    const auto dimension = static_cast<std::size_t>(job.space->geometry.dimension());
    const std::size_t n_parts = job.defaults.is_complex ? 2 : 1;
    const std::span real = std::span(outcome.probes).first(outcome.probes.size() / n_parts);
    const std::span derivatives = std::span(outcome.probe_gradients).first(outcome.probe_gradients.size() / n_parts);
    const std::span imaginary_derivatives = std::span(outcome.probe_gradients).subspan(derivatives.size());
    const std::span<const Column> errors = outcome.probe_gradient_errors;
    std::string text;
    for (std::size_t i = 0; i < std::min(points.size(), most_probes_shown); ++i) {
        std::string values = job.space->geometry.describe_given(points[i]) + ": " +
                             describe_row(real, i, digits, std::span(outcome.probes).subspan(real.size()));
        if (!outcome.probe_errors.empty()) values += " ± " + describe_row(outcome.probe_errors, i, 1);
        for (std::size_t first = 0; first < derivatives.size(); first += dimension) {
            values += (first == 0 ? ", gradient " : ", ") +
                      describe_row(derivatives.subspan(first, dimension), i, digits,
                                   imaginary_derivatives.subspan(n_parts == 2 ? first : 0));
            if (!errors.empty()) values += " ± " + describe_row(errors.subspan(first, dimension), i, 1);
        }
        text += summary_line("probe", values);
    }
    if (points.size() > most_probes_shown) {
        text += summary_line(
            "", fmt::format("and {} more; --json or a .csv output has all", points.size() - most_probes_shown));
    }
    return text;
}

std::string describe_time(const Outcome& outcome) {
    const Seconds& seconds = outcome.seconds;
    std::string stages = fmt::format("set-up {:.3g}", seconds.setup);
    if (seconds.project > 0) stages += fmt::format(", project {:.3g}", seconds.project);
    if (seconds.apply > 0) stages += fmt::format(", apply {:.3g}", seconds.apply);
    if (seconds.gradient > 0) stages += fmt::format(", gradient {:.3g}", seconds.gradient);
    return fmt::format("{:.3g} ({}) on {} with {}", seconds.total, stages,
                       counted(outcome.n_threads, "thread", "threads"), name_of(active_instruction_set()));
}

/// The file's name, with the units that its format does not state.
std::string describe_written(const OutputRequest& output) {
    const std::optional<FileFormat> format = format_of(output.file);
    if (format == FileFormat::cube) return output.file.string() + ", with lengths in bohr";
    const bool is_in_angstrom = format == FileFormat::xsf || format == FileFormat::locpot;
    return output.file.string() + (is_in_angstrom ? ", with lengths in angstrom" : "");
}

}  // namespace

std::string summary_line(std::string_view label, std::string_view text) {
    return fmt::format("{:<14} {}\n", label, text);
}

std::string counted(std::size_t n, std::string_view one, std::string_view many) {
    return fmt::format("{} {}", n, n == 1 ? one : many);
}

std::string describe_number(Complex number, bool is_complex, int digits) {
    return fmt::format("{:.{}g}", number.real(), digits) +
           (is_complex ? fmt::format(" {:+.{}g}i", number.imag(), digits) : "");
}

int digits_for(const Job& job) {
    return std::clamp(static_cast<int>(std::ceil(-std::log10(job.space->accuracy.tolerance) - 1e-9)) + 1, 4, 16);
}

std::string summarise_trees(const Job& job, std::string_view label, std::span<const Field> components) {
    std::string text;
    for (std::size_t i = 0; i < components.size(); ++i) {
        const Field& field = components[i];
        const std::size_t count = components.size() / (job.defaults.is_complex ? 2 : 1);
        const char* const part = !job.defaults.is_complex ? "" : i < count ? ", re" : ", im";
        text +=
            summary_line((count > 1 ? fmt::format("{} {}", label, keys::axes()[i % count]) : std::string(label)) + part,
                         fmt::format("{0}, depth {1}, integral {2:.{4}g}, L2 norm {3:.{4}g}",
                                     counted(n_leaves(field), "leaf", "leaves"), depth(field), facade::integral(field),
                                     facade::norm(field), digits_for(job)));
    }
    return text;
}

std::string describe_problem(const Job& job) {
    std::string text;
    for (const std::string& note : job.notes) text += summary_line("read", note);
    for (const std::string& remark : job.remarks) text += summary_line("note", remark);
    text += summary_line("domain", job.space->geometry.describe_domain());
    if (!job.operator_description.empty()) text += summary_line("operator", job.operator_description);
    if (job.tolerance_in_hartree)
        return text + summary_line("tolerance", fmt::format("{:g} hartree {}", *job.tolerance_in_hartree,
                                                            job.task == "scf" ? "in the energy" : "at every point"));
    const Accuracy& accuracy = job.space->accuracy;
    const std::string absolute =
        accuracy.absolute_tolerance > 0 ? fmt::format(" or {:g} absolute", accuracy.absolute_tolerance) : "";
    const std::string norm = job.holds_in_both_norms
                                 ? "on average and at every point"
                                 : fmt::format("in the {} norm", keys::norms()[static_cast<int>(accuracy.norm)]);
    return text + summary_line("tolerance", fmt::format("{:g}{} {}, at order {}", accuracy.tolerance, absolute, norm,
                                                        accuracy.order));
}

std::string summary_of(const Job& job, const Outcome& outcome) {
    std::string text = describe_problem(job) + outcome.summary;
    const char* relative = job.holds_in_both_norms ? "of the result's size" : "of the result's norm";
    if (outcome.estimate)
        text += summary_line("error estimate", fmt::format("{:.2g} {}", outcome.estimate->total,
                                                           job.tolerance_in_hartree ? "hartree" : relative));
    if (const auto& error = outcome.error) {
        const std::string h1 = error->h1 ? fmt::format(", h1 {:.2g}", *error->h1) : "";
        text += summary_line("error", fmt::format("l2 {:.2g}, max {:.2g}{}, against exact", error->l2, error->max, h1));
    }
    text += describe_probes(job, outcome, digits_for(job));
    for (const std::string& advice : outcome.advice) text += summary_line("note", advice);
    for (const OutputRequest& output : job.outputs) text += summary_line("wrote", describe_written(output));
    if (outcome.work_over_span) text += summary_line("work over span", fmt::format("{:.1f}", *outcome.work_over_span));
    return text + summary_line("seconds", describe_time(outcome));
}

}  // namespace greenleaf::internal::job
