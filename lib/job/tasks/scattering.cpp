#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "facade/complex_functions.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf::internal::job {
namespace {

Outcome run_scattering(const ScatteringSpec& spec, const Job& job, const RunOptions& options, const Call& call) {
    std::optional<ScatteringOutcome> first;
    const Solve once = [&](const Job& posed) {
        const auto start = Clock::now();
        const ScatteringOutcome found = facade::scatter(posed.space, spec, call);
        if (!first) first = found;
        Outcome outcome;
        outcome.results.assign(found.result.begin(), found.result.end());
        outcome.seconds.apply = seconds_since(start);
        return outcome;
    };
    Outcome outcome = solve_and_describe(job, once, options.n_repeats, call);
    outcome.report.update(scattering_as_json(*first, spec));
    outcome.summary += summary_line("iterations", std::to_string(first->n_steps));
    if (outcome.report.contains("cross_section"))
        outcome.summary += summary_line("cross-section", fmt::format("{:.{}g} ± {:.1g}", first->cross_section,
                                                                     digits_for(job), first->cross_section_error));
    for (std::size_t n = 0; n < first->far_field.size(); ++n) {
        outcome.summary += summary_line(
            "far field",
            fmt::format("{0}: {1:.{3}g} {2:+.{3}g}i", job.space->geometry.describe_given(spec.directions[n]),
                        first->far_field[n].real(), first->far_field[n].imag(), digits_for(job)));
    }
    return outcome;
}

}  // namespace

TaskRun read_scattering(JobReader& reader, const KernelSpec& kernel) {
    const Entry entry = reader.operator_entry();
    Job& job = reader.job;
    if (const auto walls = reader.root.find("wall_values"))
        walls->fail("these are for a real source and a real operator");
    const auto source = reader.root.find("source");
    const FunctionParts parts = source ? reader.open(*source) : FunctionParts();
    reader.read_domain(parts);
    const int dimension = job.space->geometry.dimension();
    const auto scalar = [&](const Entry& function, const FunctionParts& own) {
        if (function.is_list()) function.fail("this is a vector field; give one function");
        return scalar_of(own.front(), reader.definitions, dimension);
    };

    ScatteringSpec spec = read_incidence(entry, dimension);
    if (source) spec.source = facade::sum_of(std::array{kernel.scale}, std::array{scalar(*source, parts)});
    if (const auto contrast = entry.find("contrast")) spec.contrast = scalar(*contrast, reader.open(*contrast));
    entry.blame([&] { facade::check_scattering(job.space, spec); });

    job.defaults.is_complex = true;
    job.holds_in_both_norms = !job.names_norm;
    if (const auto exact = reader.root.find("exact"))
        job.exact = reader.finish(*exact, reader.open(*exact), false, Complexity::complex);
    reader.read_requests();
    return [spec](const Job& posed, const RunOptions& options, const Call& call) {
        return run_scattering(spec, posed, options, call);
    };
}

}  // namespace greenleaf::internal::job
