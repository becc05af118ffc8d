#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "facade/spaces.hpp"
#include "job/run/tasks.hpp"
#include "tuning/function.hpp"
#include "tuning/solver.hpp"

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

BoundStates states_in(const SpacePtr& space, const Job& job, const RunOptions& options, const Call& call) {
    const auto show = [&](const BoundStateStep& step) { options.log(line_for(step, job.space->accuracy.tolerance)); };
    const BoundStateOptions wanted{.n_states = job.n_states, .on_step = show};
    return job.nuclei.empty() ? facade::bound_states(space, *job.source.components.front(), wanted, call)
                              : facade::bound_states(space, job.nuclei, wanted, call);
}

/// An energy is of second order in its state, so the states' values need energies with twice the digits.
BoundStates states_for_values(const Job& job, const RunOptions& options, const Call& call, Warnings& warnings) {
    const Accuracy& asked = job.space->accuracy;
    const auto warn = [&](double tolerance, std::string_view cause) {
        warnings.push_back(fmt::format("the states' values are right only to about {:.0e} of their peak, since {}",
                                       tuning::states::value_over_root * std::sqrt(tolerance), cause));
    };
    const double needed = std::pow(asked.tolerance / tuning::states::value_over_root, 2);
    Accuracy tighter = asked;
    tighter.order = 0;
    tighter.tolerance = std::min(asked.tolerance, std::max(needed, tuning::states::tightest_for_values));
    tighter.absolute_tolerance *= tighter.tolerance / asked.tolerance;
    BoundStates states;
    try {
        states = states_in(facade::make_space(job.space->geometry, tighter), job, options, call);
    } catch (const ToleranceError& refusal) {
        states = states_in(job.space, job, options, call);
        warn(asked.tolerance, fmt::format("more digits were refused: {}", refusal.what()));
        return states;
    }
    if (tighter.tolerance > 2 * needed) warn(tighter.tolerance, "rounding limits their energies to twice those digits");
    for (Field& state : states.functions) {
        state = facade::project(at_every_point(*job.space, tuning::share::at_every_point),
                                *facade::from_function(state), call);
        state.space = job.space;
        state.accounting = nullptr;
    }
    return states;
}

}  // namespace

Outcome run_bound_states(const Job& job, const RunOptions& options, const Call& call) {
    const auto start = Clock::now();
    Outcome outcome;
    BoundStates states = !job.names_norm && reads_values(job) ? states_for_values(job, options, call, outcome.warnings)
                                                              : states_in(job.space, job, options, call);
    outcome.seconds.apply = seconds_since(start);
    outcome.results = std::move(states.functions);
    outcome.energies = std::move(states.energies);
    outcome.n_iterations = states.n_steps;
    return outcome;
}

}  // namespace greenleaf::internal::job
