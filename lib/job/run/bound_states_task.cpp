#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "job/run/tasks.hpp"
#include "solver/bound_states.hpp"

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

Outcome run_bound_states(const Job& job, const RunOptions& options, Context& context) {
    const Potential potential{job.nuclei, job.nuclei.empty() ? job.source.components.data() : nullptr};
    const auto show = [&](const BoundStateStep& step) { options.log(line_for(step, job.space->accuracy.tolerance)); };
    const auto start = Clock::now();
    Spectrum spectrum = solve_bound_states(job.space, potential, {.n_states = job.n_states, .on_step = show}, context);
    Outcome outcome;
    outcome.seconds.apply = seconds_since(start);
    outcome.results = std::move(spectrum.states);
    outcome.energies = std::move(spectrum.energies);
    outcome.n_iterations = spectrum.n_steps;
    return outcome;
}

}  // namespace greenleaf::internal::job
