#include <fmt/format.h>

#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf::internal::job {
namespace {

WallValues read_wall_values(const Entry& entry, const Job& job, const Definitions& definitions) {
    keys::check(entry, "wall_values");
    if (job.source.is_complex) entry.fail("these are for a real source and a real operator");
    if (job.source.is_vector) entry.fail("these are for one function, and the source is a vector field");
    const int dimension = job.space->geometry.dimension();
    WallValues values;
    for (std::size_t n = 0; n < values.size(); ++n) {
        const auto value = entry.find(wall_names[n]);
        if (!value) continue;
        if (value->is_object()) keys::check(*value, "formula");
        values[n] =
            value->is_object() ? read_described(*value, definitions, dimension) : read_constant(*value, dimension);
    }
    facade::check_wall_values(*job.convolution, values);
    return values;
}

Outcome apply_once(const Job& job, const Call& call) {
    const std::span<const RecipePtr> all = job.source.components;
    const std::size_t n_together = job.source.is_complex ? all.size() : facade::n_coupled(*job.convolution);
    Outcome outcome;
    // The groups of components run in turn, so that the stages' times add up to the job's.
    for (std::size_t first = 0; first < all.size(); first += n_together) {
        const Application done = job.source.is_complex ? facade::apply_to_parts(*job.convolution, all, call)
                                 : job.wall_values
                                     ? facade::apply_with_walls(*job.convolution, all.front(), *job.wall_values, call)
                                     : facade::apply(*job.convolution, all.subspan(first, n_together), call);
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
    if (walls) reader.job.wall_values = read_wall_values(*walls, reader.job, reader.definitions);
    return [](const Job& job, const RunOptions& options, const Call& call) {
        return solve_and_describe(
            job, [&](const Job& posed) { return apply_once(posed, call); }, options.n_repeats, call);
    };
}

}  // namespace greenleaf::internal::job
