#include "facade/complex_functions.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"

namespace greenleaf::internal::job {

TaskRun read_project(JobReader& reader) {
    reader.read_source(reader.source_entry());
    reader.read_requests();
    return [](const Job& job, const RunOptions& options, const Call& call) {
        const Solve once = [&](const Job& posed) {
            const auto start = Clock::now();
            Outcome outcome;
            const std::vector<RecipePtr>& all = posed.source.components;
            const std::size_t count = all.size() / (posed.source.is_complex ? 2 : 1);
            outcome.results.resize(all.size());
            for (std::size_t n = 0; n < count; ++n) {
                if (posed.source.is_complex) {
                    std::tie(outcome.results[n], outcome.results[count + n]) =
                        std::tuple_cat(facade::project_parts(posed.space, std::array{all[n], all[count + n]}, call));
                } else {
                    outcome.results[n] = facade::project(posed.space, *all[n], call);
                }
            }
            outcome.sources = outcome.results;
            outcome.seconds.project = seconds_since(start);
            return outcome;
        };
        return solve_and_describe(job, once, options.n_repeats, call);
    };
}

}  // namespace greenleaf::internal::job
