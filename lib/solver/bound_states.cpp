// A pilot search finds the levels, stages of rising order refine them, and the judge accepts each energy.
//
// Of an energy's allowed error the iteration and the potential's leaves each get a minor share. The smoothing of nuclei
// and the cap on the potential each get a negligible one. Free walls are closed as Neumann walls, which lower every
// energy and so hide no bound state, and what they change is booked too.

#include "solver/bound_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/error/judge.hpp"
#include "function/evaluate.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "solver/guesses.hpp"
#include "solver/iteration.hpp"
#include "solver/nodes.hpp"
#include "solver/nuclei.hpp"
#include "solver/potential.hpp"
#include "solver/walls.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The sign of the state's largest lobe.
double sign_of(const Field& state) {
    const Extremes range = extremes_of(state);
    return range.most < -range.least ? -1 : 1;
}

class StateSolver {
public:
    StateSolver(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options, Context& context)
        : space_(space),
          potential_(potential),
          options_(options),
          n_wanted_(options.n_states),
          context_(context),
          budgets_(n_wanted_, HUGE_VAL),
          wall_errors_(n_wanted_) {}

    BoundStates solve() {
        // Spare states show the gap above the wanted ones. While no gap shows, the search is repeated with more of
        // them.
        const int n_first = space_->policy().n_spare_states(n_wanted_);
        for (int n_spare = n_first; n_spare * tuning::negligible < n_first; n_spare *= 3) {
            search(n_wanted_ + n_spare);
            cut_at_gap();
            if (!obstacle_.empty() || goal_.next_level - energy(n_wanted_ - 1) >= tuning::iteration::gain * gap_unit())
                break;
        }
        // An energy is a number, so it is judged in the max norm, which has no unit of volume.
        const SpacePtr for_energies =
            space_for(*space_, Norm::max, space_->accuracy.tolerance, space_->accuracy.absolute_tolerance);
        const Judge judge(*for_energies, 1, Role::iteration);
        std::vector<Trial> trials;
        // A retry for one state moves all, so they are judged until none has needed a step.
        for (int n_steps = -1; std::exchange(n_steps, n_steps_) != n_steps_;) {
            trials.clear();
            for (int n = 0; n < n_wanted_; ++n)
                trials.push_back(judge.decide(HUGE_VAL, [&](double budget) { return try_energy(n, budget); }));
        }
        return result(trials);
    }

private:
    static constexpr double pilot = tuning::iteration::pilot_tolerance;

    [[nodiscard]] double energy(std::size_t n) const { return iteration_->estimates()[n].energy; }
    [[nodiscard]] double scale(std::size_t n) const { return iteration_->scale(n); }

    /// A spare state only has to be known to lie above the wanted ones, so it may have this error.
    [[nodiscard]] double spare_error(std::size_t n) const {
        return tuning::negligible * (energy(n) - energy(n_wanted_ - 1));
    }

    /// The size of the terms that add up to an energy.
    [[nodiscard]] double terms_of(std::size_t n) const {
        return scale(n) + std::abs(energy(n) - iteration_->estimates()[n].kinetic);
    }

    [[nodiscard]] double tolerated(double size) const {
        return std::max(space_->accuracy.tolerance * size, space_->accuracy.absolute_tolerance);
    }

    /// The least error that is worth aiming at.
    [[nodiscard]] double least_error(std::size_t n) const {
        return std::max(tuning::noise_floor, tuning::states::cancelled * space_->accuracy.tolerance) * terms_of(n);
    }

    /// A constant that is added to the potential loosens the tolerance of the energy. It should not spoil the state, so
    /// the error is also held to the tolerance of the kinetic energy.
    [[nodiscard]] double final_allowed(std::size_t n) const {
        const double size = std::min(std::abs(energy(n)), tuning::safety * scale(n));
        return std::max(least_error(n),
                        std::min({tolerated(size), pilot * scale(n), n < budgets_.size() ? budgets_[n] : HUGE_VAL}));
    }

    [[nodiscard]] bool is_final() const {
        for (int n = 0; n < n_wanted_; ++n) {
            if (goal_.allowed[n] > final_allowed(n)) return false;
        }
        return has_refined_;
    }

    [[nodiscard]] double gap_unit() const {
        return std::min(scale(n_wanted_ - 1), std::abs(goal_.threshold - energy(n_wanted_ - 1)));
    }

    /// Resolves the potential for `sought`, at the order for energies with the relative error `accuracy`.
    Field potential_for(double accuracy, const SoughtStates& sought) {
        Accuracy working = space_->accuracy;
        working.order =
            default_order(space_->geometry.dimension(), std::pow(accuracy, tuning::states::digits_of_order));
        if (iteration_) working.order = std::max(working.order, iteration_->potential().space->accuracy.order);
        working.norm = Norm::l2;
        working.absolute_tolerance = 0;
        const auto* nuclei = std::get_if<std::span<const Nucleus>>(&potential_);
        const Source source = nuclei ? smoothed(*nuclei, sought) : std::get<Source>(potential_);
        Field resolved =
            resolve_potential(make_space(closed_geometry(space_->geometry), working), source, sought, context_);
        goal_.threshold = HUGE_VAL;
        for (const WallTrace& wall : on_free_walls(resolved, space_->geometry, context_))
            goal_.threshold = std::min(goal_.threshold, wall.least);
        return resolved;
    }

    [[nodiscard]] Source smoothed(std::span<const Nucleus> nuclei, const SoughtStates& sought) const {
        std::vector<double> densities;
        for (const Nucleus& nucleus : nuclei) {
            double& density = densities.emplace_back();
            for (std::size_t n = 0; n < sought.states.size() && space_->geometry.contains(nucleus.at); ++n)
                density += std::pow(evaluate(sought.states[n], nucleus.at), 2) / goal_.allowed[n];
        }
        return nuclear_potential(nuclei, densities, tuning::negligible);
    }

    /// Goes on with as many states as the goal has, and a potential that is resolved for them.
    void restart(double accuracy) {
        const std::size_t count = goal_.allowed.size();
        SoughtStates sought{iteration_->states(), goal_.allowed, (energy(0) + energy(count - 1)) / 2};
        sought.states.resize(count);
        for (std::size_t n = 0; n < count; ++n) {
            sought.allowed[n] *= tuning::minor;
            sought.spread = std::max(sought.spread, scale(n) + std::abs(energy(n) - sought.energy));
        }
        const double cap = iteration_->cap();
        iteration_.emplace(potential_for(accuracy, sought), cap, sought.states, count, context_);
    }

    /// Finds the lowest `count` levels roughly, from nothing.
    void search(int count) {
        iteration_.reset();
        const Field survey = potential_for(pilot, {});
        const Guesses guesses = first_guesses(survey, count, context_);
        // A round bump can have a far higher energy than the state in a narrow well or a valley, and a state that drops
        // out of the block does not come back. So every guess is improved first, unless there is only one nucleus.
        const auto* nuclei = std::get_if<std::span<const Nucleus>>(&potential_);
        const int n_first = nuclei && nuclei->size() == 1 ? count : static_cast<int>(guesses.functions.size());
        iteration_.emplace(survey, guesses.cap, guesses.functions, n_first, context_);
        if (std::ssize(iteration_->states()) <= n_wanted_)
            throw ToleranceError("too few first guesses were found for the bound states; raise max_depth");
        for (const int n_kept : {2 * count, count}) {
            aim_search();
            step();
            iteration_->keep(n_kept);
        }
        aim_search();
        restart(pilot);
        // Without a finished search the levels are not known to be the lowest, so there is nothing to judge.
        if (!converge([&] { aim_search(); })) throw ToleranceError(not_converged() + "; they have stopped improving");
        check_walls();
    }

    void aim_search() {
        const std::size_t count = iteration_->states().size();
        goal_.allowed.resize(count);
        goal_.next_level = energy(count - 1);
        for (std::size_t n = 0; n < count; ++n) {
            goal_.allowed[n] = std::max({pilot * scale(n), least_error(n), spare_error(n) / tuning::safety});
            goal_.next_level = std::max(goal_.next_level, energy(n) + tuning::negligible * scale(n));
        }
    }

    /// Keeps the states under the first clear gap above the wanted ones. A level that is close above those would slow
    /// them down, and could change places with one.
    void cut_at_gap() {
        std::size_t count = n_wanted_;
        const auto level = [&](std::size_t n) { return energy(n) - iteration_->estimates()[n].error; };
        while (count + 1 < iteration_->states().size() &&
               level(count) - energy(n_wanted_ - 1) < tuning::negligible * gap_unit())
            ++count;
        goal_.next_level = level(count);
        goal_.allowed.resize(count);
    }

    /// Runs the next of the fewest equal stages that lead to the final accuracy.
    void refine() {
        double last = accuracy_;
        for (int n = 0; n < n_wanted_; ++n) last = std::min(last, final_allowed(n) / scale(n));
        const double n_stages = std::ceil(std::log(last / accuracy_) / (2 * std::log(tuning::iteration::gain)));
        accuracy_ = n_stages > 1 ? accuracy_ * std::pow(last / accuracy_, 1 / n_stages) : last;
        // The stage aims a little lower than it must, since the energies still change in it.
        for (std::size_t n = 0; n < goal_.allowed.size(); ++n) {
            goal_.allowed[n] = std::max({tuning::aim * final_allowed(n), n_stages > 1 ? accuracy_ * scale(n) : 0,
                                         std::min(spare_error(n) / tuning::safety, pilot * scale(n))});
        }
        restart(accuracy_);
        has_refined_ = true;
        converge([] {}) ? check_walls() : void(obstacle_ = not_converged() + ". Make the potential less steep");
    }

    /// Steps until the goal is met, and returns false if the iteration stalls first. `aim` may move the goal before
    /// each step.
    bool converge(const std::function<void()>& aim) {
        using tuning::iteration::patience;
        double best = HUGE_VAL;
        for (int n_idle = 0, n_sharpenings = 0; n_idle <= tuning::iteration::most_idle_steps;) {
            aim();
            step();
            double worst = 0;
            for (std::size_t n = 0; n < goal_.allowed.size(); ++n) {
                const double excess =
                    iteration_->estimates()[n].error / std::max(tuning::minor * goal_.allowed[n], spare_error(n));
                if (!(excess <= worst)) worst = excess;
            }
            // An unconverged state's own error may lie where the potential is over the cap.
            std::vector<double> allowed = goal_.allowed;
            for (double& error : allowed) error *= tuning::negligible + (worst > 1 ? worst : 0);
            if (iteration_->raise_cap(allowed)) {
                best = HUGE_VAL;
                continue;
            }
            if (worst <= 1) return true;
            n_idle = worst < best / 2 ? 0 : n_idle + 1;
            if (n_idle == 0) best = worst;
            // The errors of the operator may be what holds the iteration up.
            if (n_idle % patience == patience - 1 && n_sharpenings++ < patience) iteration_->sharpen();
        }
        return false;
    }

    void step() {
        if (n_steps_ == options_.max_steps)
            throw ToleranceError(not_converged() + "; that is the most allowed, so loosen the tolerance");
        iteration_->step(goal_);
        BoundStateStep report{++n_steps_, {}, {}};
        for (int n = 0; n < n_wanted_; ++n) {
            report.energies.push_back(energy(n));
            report.residuals.push_back(iteration_->estimates()[n].residual);
        }
        if (options_.on_step) context_.call_user([&] { options_.on_step(report); });
    }

    [[nodiscard]] std::string not_converged() const {
        const auto wanted = std::span(iteration_->estimates()).first(n_wanted_);
        const auto worst = std::ranges::max_element(wanted, {}, &EnergyEstimate::error);
        return fmt::format(
            "the bound states did not converge in {} steps, with state {} at the energy {:.6g} and off by about {:.1e}",
            n_steps_, worst - wanted.begin() + 1, worst->energy, worst->error);
    }

    /// Throws unless the wanted states are bound, and finds what the free walls do to their energies. A state that may
    /// be weakly bound is left to a more accurate stage.
    void check_walls() {
        if (goal_.threshold == HUGE_VAL) return;
        for (int n = 0; n < n_wanted_; ++n) {
            if (!is_final() && std::abs(goal_.threshold - energy(n)) * tuning::minor <= goal_.allowed[n]) return;
            if (!(energy(n) < goal_.threshold - tuning::noise_floor * terms_of(n))) refuse_unbound(n);
        }
        for (int n = 0; n < n_wanted_ && obstacle_.empty(); ++n) {
            const std::vector<WallTrace> walls = on_free_walls(iteration_->states()[n], space_->geometry, context_);
            double square = 0;
            for (const WallTrace& wall : walls) square += wall.square;
            const double rate = std::sqrt(2 * std::max(0.0, std::min(goal_.threshold, iteration_->cap()) - energy(n)));
            const std::string where =
                fmt::format("state {}, with an energy near {:.4g}, has not decayed at the free wall {}", n + 1,
                            energy(n), std::ranges::max(walls, {}, &WallTrace::square).name);
            // Otherwise several percent of the state would lie beyond the walls, and they might be what binds it.
            if (!(square <= tuning::minor * rate)) {
                throw ToleranceError("the box is too small, or there is no such bound state: " + where +
                                     ". Enlarge the box several times, deepen the well, or ask for fewer states");
            }
            // A Neumann wall doubles a tail exp(-rate x), and lowers the energy by the rate times the true tail's
            // square.
            wall_errors_[n] = tuning::safety * rate * square / 4;
            const double allowed = std::max(least_error(n), tolerated(std::abs(energy(n))));
            if (wall_errors_[n] <= std::max(allowed, goal_.allowed[n])) continue;
            // Powers of the distance can slow the tail's fall.
            const double room = std::log(wall_errors_[n] / (tuning::minor * allowed)) / (2 * tuning::aim * rate);
            obstacle_ = fmt::format("the box is too small: {}. Move the walls about {:.2g} further out", where, room);
        }
    }

    [[noreturn]] void refuse_unbound(int n) const {
        throw ToleranceError(fmt::format(
            "{} level has the energy {:.4g}, which is not clearly below the potential's least value on the free walls, "
            "{:.4g}. {}, or enlarge the box if it is too small to hold the well",
            n == 0 ? "there is no bound state: the lowest"
                   : fmt::format("only {} of the {} states asked for {} bound: the next", n, n_wanted_,
                                 n == 1 ? "is" : "are"),
            energy(n), goal_.threshold, n == 0 ? "Deepen the well" : "Ask for fewer states"));
    }

    /// Refines all states until the energy of state `n` has its tolerance and its `budget`, unless that is hopeless.
    Trial try_energy(int n, double budget) {
        budgets_[n] = std::min(budgets_[n], budget);
        while (obstacle_.empty() && !is_final()) refine();
        Trial trial{Ledger(Norm::max), std::abs(energy(n)), terms_of(n)};
        trial.ledger.book("iteration", iteration_->estimates()[n].error);
        trial.ledger.book("potential", (tuning::minor + tuning::negligible) * goal_.allowed[n]);
        trial.ledger.book("walls", wall_errors_[n]);
        trial.ledger.book(error_part::rounding, tuning::noise_floor * terms_of(n));
        trial.subject = obstacle_.empty() ? fmt::format("the energy of state {}", n + 1) : "the bound states";
        trial.obstacle =
            obstacle_.empty() ? "rounding allows no better. Remove any constant from the potential" : obstacle_;
        if (obstacle_.empty() && trial.size < tuning::negligible * trial.terms)
            trial.excused = tuning::safety * least_error(n);
        return trial;
    }

    /// The estimate for the function of state `n`, whose energy has the errors `of_energy`. A part of the state that
    /// lies along levels a gap away raises the energy by the gap times its square. The potential's error also mixes it
    /// with the states in the block, but those that are closer than the tolerance count as one level.
    [[nodiscard]] Accounting accounting_of(int n, const Field& state, const Ledger& of_energy) const {
        const Norm norm = space_->accuracy.norm;
        Accounting accounting{Ledger(norm), size_in(norm, state)};
        const double unit = space_->policy().state_over_root() * accounting.size;
        const double gap = std::clamp(std::min(goal_.next_level, goal_.threshold) - energy(n),
                                      std::min(of_energy.total(), scale(n)), scale(n));
        for (const auto& [part, error] : of_energy.parts()) accounting.ledger.book(part, unit * std::sqrt(error / gap));
        for (std::size_t other = 0; other < goal_.allowed.size(); ++other) {
            const double distance = std::abs(energy(other) - energy(n));
            if (distance > std::max(goal_.allowed[n], goal_.allowed[other]))
                accounting.ledger.book("potential", unit * of_energy["potential"] / distance);
        }
        // What the move to the user's space has changed is measured.
        const Field& found = iteration_->states()[n];
        const SpacePtr& finer = found.space->accuracy.order > space_->accuracy.order ? found.space : space_;
        const Field change =
            plus(at_order_of(finer, state, context_), dot(at_order_of(space_, found, context_), state) < 0 ? 1 : -1,
                 at_order_of(finer, found, context_), context_);
        accounting.ledger.book(error_part::pruning, size_in(norm, change), size_in(norm, change));
        return accounting;
    }

    /// The states move to the user's space and are made orthonormal there, with the largest lobe positive. That move
    /// has at least the accuracy of a stage, so that it does not mix them.
    [[nodiscard]] BoundStates result(const std::vector<Trial>& trials) const {
        const SpacePtr close =
            space_for(*space_, Norm::l2, std::min(space_->accuracy.tolerance, std::pow(tuning::iteration::gain, 2)), 0);
        BoundStates found{{}, {}, {}, n_steps_};
        for (int n = 0; n < n_wanted_; ++n) {
            const Field state = in_space(space_, decompose(close, iteration_->states()[n], context_));
            std::vector<double> factors;
            double square = dot(state, state);
            for (const Field& lower : found.functions) square -= std::pow(factors.emplace_back(-dot(lower, state)), 2);
            factors.push_back(1);
            const double to_unit = sign_of(state) / std::sqrt(square);
            for (double& factor : factors) factor *= to_unit;
            found.functions.push_back(state);
            Field& function = found.functions.back();
            function = {space_, sum_of(factors, found.functions, context_), iteration_->potential().warnings};
            function.accounting = std::make_shared<const Accounting>(accounting_of(n, function, trials[n].ledger));
            add_warnings(function.warnings, trials[n].warnings);
            found.energies.push_back(energy(n));
            found.energy_errors.push_back(trials[n].ledger.total());
        }
        // Rounding may have swapped equal levels, whose states and errors are then as good for one as for the other.
        std::ranges::sort(found.energies);
        return found;
    }

    const SpacePtr& space_;
    const Potential& potential_;
    const BoundStateOptions& options_;
    int n_wanted_;
    Context& context_;
    std::vector<double> budgets_;      ///< The errors that the judge has asked for in its retries.
    std::vector<double> wall_errors_;  ///< What the free walls may have done to each energy.
    std::string obstacle_;             ///< Why further stages would be in vain, if they would.
    std::optional<Iteration> iteration_;
    Goal goal_;
    double accuracy_ = pilot;  ///< The last stage's error, relative to the kinetic energies.
    bool has_refined_ = false;
    int n_steps_ = 0;
};

}  // namespace

BoundStates solve_bound_states(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                               Context& context) {
    const FloatMode mode;
    return StateSolver(space, potential, options, context).solve();
}

}  // namespace greenleaf::internal::solver
