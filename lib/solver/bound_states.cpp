#include "solver/bound_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "solver/guesses.hpp"
#include "solver/iteration.hpp"
#include "solver/potential.hpp"
#include "solver/walls.hpp"
#include "tasks/float_mode.hpp"
#include "tuning/function.hpp"
#include "tuning/solver.hpp"

namespace greenleaf::internal::solver {
namespace {

/// While no gap shows above the wanted states, the search is repeated with more spare ones.
constexpr int n_searches = 3;

/// After this many steps without halving the error, rounding to the operator's tolerance is suspected.
constexpr int patience = 6;
constexpr int most_sharpenings = 4;
constexpr int most_idle_steps = 200;

int order_for(int dimension, double accuracy) {
    const double digits = -std::log10(accuracy);
    const auto [first, per_digit] = dimension == 3 ? tuning::states::order_in_3d : tuning::states::order_under_3d;
    return std::max(tuning::order::lowest_default, static_cast<int>(std::lround(first + per_digit * digits)));
}

class Solver {
public:
    Solver(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options, Context& context)
        : space_(space), potential_(potential), options_(options), n_wanted_(options.n_states), context_(context) {}

    Spectrum solve() {
        const int dimension = space_->geometry.dimension();
        int n_spare = 1 + (dimension + 1) / 2 + dimension * n_wanted_ / 6;
        std::size_t n_kept = 0;
        for (int n = 1;; ++n, n_spare *= 3) {
            search(n_wanted_ + n_spare);
            require_walls_far(false);
            n_kept = cut_at_gap();
            if (n == n_searches || goal_.next_level - energy(n_wanted_ - 1) >= tuning::states::least_gap * gap_unit())
                break;
        }
        for (double accuracy = tuning::states::search_accuracy; !refine(n_kept, accuracy);) {
        }
        return result();
    }

private:
    [[nodiscard]] double energy(std::size_t n) const { return iteration_->estimates()[n].energy; }

    /// The size of the terms that add up to an energy.
    [[nodiscard]] double terms_of(std::size_t n) const {
        return iteration_->scale(n) + std::abs(energy(n) - iteration_->estimates()[n].kinetic);
    }

    [[nodiscard]] double promised(std::size_t n) const {
        return std::max(space_->accuracy.tolerance * std::abs(energy(n)), space_->accuracy.absolute_tolerance);
    }

    [[nodiscard]] double reachable(std::size_t n) const {
        return std::max(tuning::states::energy_rounding, tuning::states::cancelled * space_->accuracy.tolerance) *
               terms_of(n);
    }

    /// A constant added to the potential loosens the promise, but should not spoil the states.
    [[nodiscard]] double final_allowed(std::size_t n) const {
        const double own =
            std::max(tuning::states::kinetic_tolerances * space_->accuracy.tolerance * iteration_->scale(n),
                     space_->accuracy.absolute_tolerance);
        return std::max(reachable(n),
                        std::min({promised(n), own, tuning::states::search_accuracy * iteration_->scale(n)}));
    }

    [[nodiscard]] double gap_unit() const {
        return std::min(iteration_->scale(n_wanted_ - 1), std::abs(goal_.threshold - energy(n_wanted_ - 1)));
    }

    [[nodiscard]] SpacePtr working_space(double accuracy) const {
        Accuracy working = space_->accuracy;
        working.order = std::max(order_for(space_->geometry.dimension(), accuracy), iteration_ ? order_ : 0);
        working.norm = Norm::l2;
        working.absolute_tolerance = 0;
        return make_space(closed_geometry(space_->geometry), working);
    }

    Field potential_for(const SpacePtr& space, const SoughtStates& sought) {
        order_ = space->accuracy.order;
        std::vector<double> densities;
        for (const auto& [charge, at] : potential_.nuclei) {
            densities.push_back(0);
            for (std::size_t n = 0; n < sought.states.size() && space->geometry.contains(at); ++n) {
                densities.back() += std::pow(evaluate(sought.states[n], at), 2) / sought.allowed[n];
            }
        }
        const Source source =
            densities.empty() ? *potential_.function
                              : nuclear_potential(potential_.nuclei, densities,
                                                  tuning::states::smoothing_share / tuning::states::potential_share);
        Field resolved = resolve_potential(space, source, sought, context_);
        goal_.threshold = lowest_on_free_walls(resolved, space_->geometry, context_);
        return resolved;
    }

    /// Goes on with as many states as the goal has, and a potential that is resolved for them.
    void restart(double accuracy) {
        const std::size_t count = goal_.allowed.size();
        SoughtStates sought{iteration_->states(), goal_.allowed, (energy(0) + energy(count - 1)) / 2};
        sought.states.resize(count);
        for (std::size_t n = 0; n < count; ++n) {
            sought.allowed[n] *= tuning::states::potential_share;
            sought.spread = std::max(sought.spread, iteration_->scale(n) + std::abs(energy(n) - sought.energy));
        }
        const double cap = iteration_->cap();
        iteration_.emplace(potential_for(working_space(accuracy), sought), cap, sought.states, count, context_);
    }

    /// Finds the lowest `count` levels roughly, from nothing.
    void search(int count) {
        iteration_.reset();
        const Field survey = potential_for(working_space(tuning::states::search_accuracy), {});
        const Guesses guesses = first_guesses(survey, count, context_);
        // A round bump can have a far higher energy than the state in a narrow well or a valley, and a state that drops
        // out of the block does not come back. So every guess is improved first, unless they all suit the one well.
        const int n_first = potential_.nuclei.size() == 1 ? count : static_cast<int>(guesses.functions.size());
        iteration_.emplace(survey, guesses.cap, guesses.functions, n_first, context_);
        if (std::ssize(iteration_->states()) <= n_wanted_) {
            throw ToleranceError("too few first guesses were found for the bound states; raise max_depth");
        }
        for (const int n_kept : {2 * count, count}) {
            aim_search();
            step();
            iteration_->keep(n_kept);
        }
        aim_search();
        restart(tuning::states::search_accuracy);
        converge([&] { aim_search(); });
    }

    void aim_search() {
        const std::size_t count = iteration_->states().size();
        goal_.allowed.resize(count);
        goal_.next_level = energy(count - 1);
        for (std::size_t n = 0; n < count; ++n) {
            goal_.allowed[n] = std::max({tuning::states::search_accuracy * iteration_->scale(n), reachable(n),
                                         tuning::states::spare_accuracy * (energy(n) - energy(n_wanted_ - 1))});
            goal_.next_level = std::max(goal_.next_level, energy(n) + tuning::states::good_gap * iteration_->scale(n));
        }
    }

    /// Returns how many states to go on with. A level that is close above the wanted ones would slow them down, and
    /// could change places with one.
    std::size_t cut_at_gap() {
        std::size_t count = n_wanted_;
        const auto level = [&](std::size_t n) { return energy(n) - iteration_->estimates()[n].error; };
        while (count + 1 < iteration_->states().size() &&
               level(count) - energy(n_wanted_ - 1) < tuning::states::good_gap * gap_unit()) {
            ++count;
        }
        goal_.next_level = level(count);
        return count;
    }

    /// Runs one stage, tightens `accuracy` to what it reached, and returns whether that is the end.
    bool refine(std::size_t count, double& accuracy) {
        double last = accuracy;
        for (int n = 0; n < n_wanted_; ++n) last = std::min(last, final_allowed(n) / iteration_->scale(n));
        const double n_stages = std::ceil(std::log(accuracy / last) / std::log(tuning::states::stage_gain));
        accuracy = n_stages > 1 ? accuracy * std::pow(last / accuracy, 1 / n_stages) : last;

        goal_.allowed.resize(count);
        for (std::size_t n = 0; n < count; ++n) {
            const double distance = energy(n) - energy(n_wanted_ - 1);

            goal_.allowed[n] = std::max({tuning::states::stage_margin * final_allowed(n),
                                         n_stages > 1 ? accuracy * iteration_->scale(n) : 0,
                                         std::min(tuning::states::spare_accuracy * distance,
                                                  tuning::states::search_accuracy * iteration_->scale(n))});
        }
        restart(accuracy);
        converge([] {});
        require_walls_far(is_final());
        return is_final();
    }

    /// Steps until the goal is met. `aim` may move it before each step.
    void converge(const std::function<void()>& aim) {
        double best = HUGE_VAL;
        for (int n_idle = 0, n_sharpenings = 0;;) {
            aim();
            step();
            double worst = 0;
            for (std::size_t n = 0; n < goal_.allowed.size(); ++n) {
                const double spare = tuning::states::spare_error * (energy(n) - energy(n_wanted_ - 1));
                const double excess = iteration_->estimates()[n].error /
                                      std::max(tuning::states::iteration_share * goal_.allowed[n], spare);
                if (!(excess <= worst)) worst = excess;
            }
            // A state's own error may lie above the cap too.
            std::vector<double> allowed = goal_.allowed;
            for (double& error : allowed) error *= tuning::states::cap_share + (worst > 1 ? worst : 0);
            if (iteration_->raise_cap(allowed)) {
                best = HUGE_VAL;
                continue;
            }
            if (worst <= 1) return;
            n_idle = worst < best / 2 ? 0 : n_idle + 1;
            if (n_idle == 0) best = worst;
            if (n_idle > most_idle_steps) give_up("they have stopped improving; loosen the tolerance");
            if (n_idle % patience == patience - 1 && n_sharpenings++ < most_sharpenings) iteration_->sharpen();
        }
    }

    void step() {
        if (n_steps_ == options_.max_steps) give_up("that is the most allowed; loosen the tolerance");
        iteration_->step(goal_);
        BoundStateStep report{++n_steps_, {}, {}};
        for (int n = 0; n < n_wanted_; ++n) {
            report.energies.push_back(energy(n));
            report.residuals.push_back(iteration_->estimates()[n].residual);
        }
        if (options_.on_step) context_.call_user([&] { options_.on_step(report); });
    }

    [[noreturn]] void give_up(std::string_view reason) const {
        const auto wanted = std::span(iteration_->estimates()).first(n_wanted_);
        const auto worst = std::ranges::max_element(wanted, {}, &EnergyEstimate::error);
        throw ToleranceError(
            fmt::format("the bound states did not converge in {} steps, with state {} at the energy {:.6g} and off by "
                        "about {:.1e}: {}",
                        n_steps_, worst - wanted.begin() + 1, worst->energy, worst->error, reason));
    }

    [[nodiscard]] bool is_final() const {
        for (int n = 0; n < n_wanted_; ++n) {
            if (goal_.allowed[n] > final_allowed(n)) return false;
        }
        return true;
    }

    /// Refuses as early as it can, but leaves a state that may be weakly bound to a more accurate stage.
    void require_walls_far(bool last) const {
        const auto is_clear = [&](int n) {
            return last || std::abs(goal_.threshold - energy(n)) > tuning::states::clearance * goal_.allowed[n];
        };
        for (int n = 0; n < n_wanted_; ++n) {
            if (!is_clear(n)) return;
            require_bound(energy(n), goal_.threshold, tuning::states::energy_rounding * terms_of(n), n, n_wanted_);
        }
        for (int n = 0; n < n_wanted_; ++n) {
            const double wanted = std::max(
                final_allowed(n), std::min(promised(n), tuning::states::search_accuracy * iteration_->scale(n)));
            const Decay decay{n, energy(n), std::min(goal_.threshold, iteration_->cap()),
                              tuning::states::wall_share * wanted,
                              tuning::states::wall_share * std::max(wanted, goal_.allowed[n])};
            if (goal_.threshold < HUGE_VAL) require_decay(iteration_->states()[n], decay, space_->geometry);
        }
    }

    /// What the user should know about the energy of state `n`.
    [[nodiscard]] std::vector<std::string> judge(int n) const {
        std::vector<std::string> warnings = iteration_->potential().warnings;
        if (reachable(n) <= promised(n)) return warnings;
        if (std::abs(energy(n)) > 0.1 * terms_of(n)) {
            throw ToleranceError(fmt::format(
                "the tolerance {:g} is out of reach for bound states: rounding allows no better than {:.0e}. Loosen it",
                space_->accuracy.tolerance, 2 * reachable(n) / std::abs(energy(n))));
        }
        warnings.push_back(fmt::format(
            "the energy of state {} cancels to {:.1e}, so it has no relative accuracy of {:g}; its absolute error is "
            "under {:.1e}. Set absolute_tolerance to say what is enough",
            n + 1, energy(n), space_->accuracy.tolerance, reachable(n)));
        return warnings;
    }

    /// The states move to the user's space and are made orthonormal there, with the largest lobe positive.
    [[nodiscard]] Spectrum result() const {
        Accuracy accuracy = space_->accuracy;
        accuracy.norm = Norm::l2;
        accuracy.absolute_tolerance = 0;
        accuracy.tolerance = std::min(accuracy.tolerance, tuning::states::loosest_state);
        const SpacePtr close = make_space(space_->geometry, accuracy);
        Spectrum spectrum{{}, {}, n_steps_};
        for (int n = 0; n < n_wanted_; ++n) {
            Field state = decompose(close, iteration_->states()[n], context_);
            state.space = space_;
            state.accounting = nullptr;  // that of the move alone
            std::vector<double> factors;
            double square = dot(state, state);
            for (const Field& lower : spectrum.states) square -= std::pow(factors.emplace_back(-dot(lower, state)), 2);
            factors.push_back(1);
            for (double& factor : factors) factor *= sign_of(state) / std::sqrt(square);
            spectrum.states.push_back(state);
            spectrum.states.back() = linear_combination(factors, spectrum.states, context_);
            spectrum.energies.push_back(energy(n));
        }
        for (int n = 0; n < n_wanted_; ++n) spectrum.states[n].warnings = judge(n);
        // Rounding may have swapped equal levels.
        std::ranges::sort(spectrum.energies);
        return spectrum;
    }

    static double sign_of(const Field& state) {
        const Geometry& geometry = state.space->geometry;
        double peak = 0;
        for (const auto& [family, lane] : leaves_of(*state.root, geometry)) {
            const double mean = family->block[0].lane[lane] / std::sqrt(geometry.volume_fraction(family->key.level));
            if (std::abs(mean) > std::abs(peak)) peak = mean;
        }
        return peak < 0 ? -1 : 1;
    }

    const SpacePtr& space_;
    const Potential& potential_;
    const BoundStateOptions& options_;
    int n_wanted_;
    Context& context_;
    std::optional<Iteration> iteration_;
    Goal goal_;
    int order_ = 0;
    int n_steps_ = 0;
};

}  // namespace

Spectrum solve_bound_states(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                            Context& context) {
    if (options.n_states < 1 || options.n_states > most_states) {
        throw InputError(
            fmt::format("n_states: {} is out of range; it must be from 1 to {}", options.n_states, most_states));
    }
    if (options.max_steps < 1) {
        throw InputError(fmt::format("max_steps: {} is out of range; it must be at least 1", options.max_steps));
    }
    const FloatMode mode;
    return Solver(space, potential, options, context).solve();
}

}  // namespace greenleaf::internal::solver
