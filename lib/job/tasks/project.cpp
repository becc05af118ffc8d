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
            for (const RecipePtr& source : posed.source.components)
                outcome.results.push_back(facade::project(posed.space, *source, call));
            outcome.sources = outcome.results;
            outcome.seconds.project = seconds_since(start);
            return outcome;
        };
        return solve_and_describe(job, once, options.n_repeats, call);
    };
}

}  // namespace greenleaf::internal::job
