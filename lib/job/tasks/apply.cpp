#include <fmt/format.h>

#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf::internal::job {
namespace {

Application apply_to(const Job& job, std::span<const RecipePtr> sources, const Call& call) {
    const Convolution& convolution = *job.convolution;
    if (!job.wall_values)
        return (job.source.is_complex ? facade::apply_to_parts : facade::apply)(convolution, sources, call);
    return job.source.is_complex ? facade::apply_to_parts_with_walls(convolution, sources, *job.wall_values, call)
                                 : facade::apply_with_walls(convolution, sources.front(), *job.wall_values, call);
}

Outcome apply_once(const Job& job, const Call& call) {
    const std::span<const RecipePtr> all = job.source.components;
    const std::size_t n_together = job.source.is_complex ? all.size() : facade::n_coupled(*job.convolution);
    Outcome outcome;
    // The groups of components run in turn, so that the stages' times add up to the job's.
    for (std::size_t first = 0; first < all.size(); first += n_together) {
        const Application done = apply_to(job, all.subspan(first, n_together), call);
        outcome.sources.insert(outcome.sources.end(), done.sources.begin(), done.sources.end());
        outcome.results.insert(outcome.results.end(), done.results.begin(), done.results.end());
        outcome.mean_removed = outcome.mean_removed || done.mean_removed;
        outcome.seconds.project += done.project_seconds;
        outcome.seconds.apply += done.apply_seconds;
    }
    return outcome;
}

}  // namespace

TaskRun read_apply(JobReader& reader) {
    const KernelSpec kernel = reader.read_kernel();
    if (kernel.kind == "dielectric") return read_dielectric(reader, kernel.scale);
    if (scatterer_in(reader.operator_entry())) return read_scattering(reader, kernel);
    const auto walls = reader.root.find("wall_values");
    const Json zero{{"formula", "0"}};
    const Entry source = walls && !reader.root.find("source") ? Entry(zero, "source") : reader.source_entry();
    if (is_read_at_points(reader.root, source)) return read_at_points(reader, kernel);
    reader.read_source(source, &kernel);
    reader.read_requests();

    return [](const Job& job, const RunOptions& options, const Call& call) {
        return solve_and_describe(
            job, [&](const Job& posed) { return apply_once(posed, call); }, options.n_repeats, call);
    };
}

}  // namespace greenleaf::internal::job
