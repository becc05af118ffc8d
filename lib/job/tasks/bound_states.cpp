#include "facade/bound_states.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "facade/spaces.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::job {
namespace {

using FindStates = std::function<BoundStates(const SpacePtr&)>;

std::string line_for(const BoundStateStep& step, int digits) {
    constexpr std::size_t most_on_a_line = 8;
    const std::size_t n_shown = std::min(step.energies.size(), most_on_a_line);
    return fmt::format(
        "step {:>3}: residual {:.1e}, energy {:#.{}g}{}", step.number, std::ranges::max(step.residuals),
        fmt::join(std::span(step.energies).first(n_shown), ", "), digits,
        n_shown < step.energies.size() ? fmt::format(", ... {:#.{}g}", step.energies.back(), digits) : "");
}

/// An energy's error is of second order in its state's, so the states' values need energies with twice the digits.
BoundStates states_for_values(const Job& job, const FindStates& find, Warnings& warnings) {
    const Accuracy& asked = job.space->accuracy;
    const auto warn = [&](double tolerance, std::string_view cause) {
        warnings.push_back(fmt::format("the states' values are right only to about {:.0e} of their peak, since {}",
                                       tuning::safety * std::sqrt(tolerance), cause));
    };
    const double needed = std::pow(asked.tolerance / tuning::safety, 2);
    const double tightest = tuning::noise_floor / tuning::minor;  // An energy is often a minor part of its terms.
    Accuracy tighter = asked;
    tighter.order = 0;
    tighter.tolerance = std::min(asked.tolerance, std::max(needed, tightest));
    tighter.absolute_tolerance *= tighter.tolerance / asked.tolerance;
    try {
        BoundStates states = find(facade::make_space(job.space->geometry, tighter));
        if (tighter.tolerance > tuning::safety * needed)
            warn(tighter.tolerance, "rounding limits their energies to twice those digits");
        return states;
    } catch (const ToleranceError& refusal) {
        warn(asked.tolerance, fmt::format("more digits were refused: {}", refusal.what()));
        return find(job.space);
    }
}

/// A state that was found to more digits, pruned to the job's own space. Its estimate includes that pruning.
Field in_space_of(const Job& job, const Field& state, const Call& call) {
    Field pruned = facade::project(at_every_point(*job.space, equal_share), *facade::from_function(state), call);
    pruned.space = job.space;
    Accounting accounting = *state.accounting;
    accounting.ledger.book_as(error_part::pruning, pruned.accounting->ledger);
    pruned.accounting = std::make_shared<const Accounting>(std::move(accounting));
    return pruned;
}

Outcome run_bound_states(const std::vector<Nucleus>& nuclei, const Job& job, const RunOptions& options,
                         const Call& call) {
    const int digits = digits_for(job);
    const BoundStateOptions wanted{.n_states = job.n_states, .on_step = [&](const BoundStateStep& step) {
                                       options.log(line_for(step, digits + 1));
                                   }};
    const FindStates find = [&](const SpacePtr& space) {
        if (job.defaults.is_complex) return facade::bloch_states(space, *job.source.components.front(), wanted, call);
        return nuclei.empty() ? facade::bound_states(space, *job.source.components.front(), wanted, call)
                              : facade::bound_states(space, nuclei, wanted, call);
    };
    const auto start = Clock::now();
    Outcome outcome;
    const BoundStates states =
        !job.names_norm && reads_values(job) ? states_for_values(job, find, outcome.warnings) : find(job.space);
    outcome.seconds.apply = seconds_since(start);
    outcome.results = states.functions;
    for (const Field& state : states.functions) {
        if (needs_gradient(job))
            std::ranges::copy(facade::gradient(state, call), std::back_inserter(outcome.gradients));
    }
    evaluate_probes(job, outcome, call);

    outcome.report = {
        {"energies", states.energies}, {"energy_errors", states.energy_errors}, {"iterations", states.n_steps}};
    for (Field& state : outcome.results) {
        if (state.space != job.space) state = in_space_of(job, state, call);
    }
    for (int n = 0; n < job.n_states; ++n) {
        const Json tree = describe_tree(state_of(job, outcome, n), false, job.defaults.is_complex);
        outcome.report["states"].push_back(tree);
        outcome.summary += summary_line(fmt::format("state {}", n + 1),
                                        fmt::format("energy {:.{}g}, {}", states.energies[n], digits,
                                                    counted(tree["leaves"].get<std::size_t>(), "leaf", "leaves")));
    }
    outcome.summary += summary_line("iterations", std::to_string(states.n_steps));
    outcome.estimate = facade::error_estimate(outcome.results);
    return outcome;
}

}  // namespace

TaskRun read_bound_states(JobReader& reader) {
    const Entry states = keys::value_or_default(reader.root, "job", "states");
    reader.job.n_states = states.count();
    if (states.count() > facade::most_bound_states())
        states.expected(fmt::format("at most {}", facade::most_bound_states()));
    const Entry potential = reader.root.require("potential", R"(a function, or {"nuclei": [...]})");
    std::vector<Nucleus> nuclei;
    if (const auto list = potential.find("nuclei")) {
        reader.read_domain({});
        keys::check(potential, "nuclei");
        nuclei = read_nuclei(*list, *reader.job.space);
    } else {
        const FunctionParts parts = reader.open(potential);
        reader.read_domain(parts);
        reader.job.source = reader.finish(potential, parts, false);
        reader.job.defaults.is_complex = reader.job.space->geometry.has_phases();
    }
    reader.read_requests();
    return [nuclei](const Job& job, const RunOptions& options, const Call& call) {
        return run_bound_states(nuclei, job, options, call);
    };
}

}  // namespace greenleaf::internal::job
