#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "job/run/tasks.hpp"

namespace greenleaf::internal::job {
namespace {

/// What fits on a line or two.
constexpr std::size_t most_energies_shown = 8;

std::string line_for(const BoundStateStep& step, double tolerance) {
    const int digits = std::clamp(static_cast<int>(std::ceil(-std::log10(tolerance))) + 2, 5, 16);
    const std::size_t n_shown = std::min(step.energies.size(), most_energies_shown);
    return fmt::format(
        "step {:>3}: residual {:.1e}, energy {:#.{}g}{}", step.number, std::ranges::max(step.residuals),
        fmt::join(std::span(step.energies).first(n_shown), ", "), digits,
        n_shown < step.energies.size() ? fmt::format(", ... {:#.{}g}", step.energies.back(), digits) : "");
}

}  // namespace

Outcome run_bound_states(const Job& job, const RunOptions& options, const Call& call) {
    const auto show = [&](const BoundStateStep& step) { options.log(line_for(step, job.space->accuracy.tolerance)); };
    const BoundStateOptions wanted{.n_states = job.n_states, .on_step = show};
    const auto start = Clock::now();
    BoundStates states = job.nuclei.empty()
                             ? facade::bound_states(job.space, *job.source.components.front(), wanted, call)
                             : facade::bound_states(job.space, job.nuclei, wanted, call);
    Outcome outcome;
    outcome.seconds.apply = seconds_since(start);
    outcome.results = std::move(states.functions);
    outcome.energies = std::move(states.energies);
    outcome.n_iterations = states.n_steps;
    return outcome;
}

}  // namespace greenleaf::internal::job
