#include "solver/iteration.hpp"

#include <cmath>
#include <numbers>

#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"
#include "solver/green.hpp"
#include "solver/hamiltonian.hpp"
#include "solver/nodes.hpp"
#include "solver/potential.hpp"
#include "solver/ritz.hpp"
#include "tasks/graph.hpp"
#include "tree/cost_model.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A unit of error on each level costs the square root of its energy, where the potential is up to `height`.
CostModel energy_costs(const SpaceData& space, double height) {
    CostModel cost_model = cost_model_of(space.geometry, space.accuracy.order, Norm::h1);
    for (double& cost : cost_model.tail) cost = std::sqrt(std::pow(cost / space.geometry.length(), 2) / 2 + height);
    return cost_model;
}

}  // namespace

Iteration::Iteration(Field potential, double cap, std::span<const Field> functions, int n_states, Context& context)
    : potential_(std::move(potential)),
      highest_(extremes_of(potential_).most),
      cap_(cap < highest_ ? cap : HUGE_VAL),
      context_(context) {
    std::vector<Field> start;
    for (const Field& function : functions) start.push_back(at_order_of(potential_.space, function, context));
    const Subspace subspace = subspace_of(start, potential_, cap_, context);
    const std::vector<Combination> lowest = lowest_combinations(subspace.hamiltonian, subspace.overlap, n_states);
    states_.resize(lowest.size());
    for_each_index(context, "combine", lowest.size(),
                   [&](std::size_t n) { states_[n] = linear_combination(lowest[n], subspace.basis, context); });
    for (const Combination& state : lowest) {
        estimates_.push_back(
            {expectation(subspace.hamiltonian, state), expectation(subspace.kinetic, state), 1, HUGE_VAL});
    }
}

/// The kinetic energy of the longest wave that fits into the box.
double Iteration::longest_wave() const {
    return std::pow(std::numbers::pi / potential_.space->geometry.length(), 2) / 2;
}

/// The shift is μ² / 2. The paper's choice, the depth under the walls' potential, gives a state its true tail. In a
/// confining potential that is so large that G would hardly smooth, and a geometric mean of the kinetic energy and the
/// potential's height serves better.
double Iteration::shift_of(std::size_t n, const Goal& goal) const {
    const double height = std::clamp(height_over(n) / 2, scale(n), tuning::states::most_confinement * scale(n));
    return std::max(std::min(goal.threshold - estimates_[n].energy, std::sqrt(scale(n) * height)), longest_wave());
}

/// The L2 error of an application that costs the energy a minor part of what is allowed. The operator spreads its error
/// evenly over the leaves, and on small ones an error has much kinetic energy.
double Iteration::tolerance_for(std::size_t n, double shift, const Goal& goal) const {
    const SpaceData& space = *potential_.space;
    const CostModel cost_model = energy_costs(space, 0);
    const std::vector<BoxRef> leaves = leaves_of(*states_[n].root, space.geometry);
    double stiffness = 0;
    for (const BoxRef& leaf : leaves) stiffness += std::pow(cost_model.tail[leaf.family->key.level], 2);
    stiffness /= static_cast<double>(leaves.size());

    // An error where the potential is high comes back magnified as a residual, which must stay negligible.
    const double height = std::max(height_over(n), shift + scale(n));
    const double gap = std::max(goal.next_level - estimates_[n].energy, goal.allowed[n]);
    stiffness += height * height / std::min(gap, shift) / tuning::negligible;
    const double tolerance = std::sqrt(tuning::minor * goal.allowed[n] / stiffness);
    return std::max(std::min(tolerance, tuning::minor * tuning::iteration::pilot_tolerance) / sharpness_,
                    tuning::noise_floor);
}

/// With V - E - shift in place of V, the state's energy is -shift, whatever its sign was.
Field Iteration::change_of(std::size_t n, double shift, const Goal& goal) const {
    const Field& state = states_[n];
    const double zero = estimates_[n].energy + shift;
    const Clamp shifted{.zero = zero, .highest = [&](int) { return cap_ - zero; }};
    // The result is about -1/2 times the state, whose norm is 1.
    const double size = 0.5 / std::sqrt(state.space->geometry.volume());
    const Applied applied = Green(state.space, std::sqrt(2 * shift), context_)(
        times_potential({&state, 1}, potential_, shifted, context_)[0], Norm::l2, tolerance_for(n, shift, goal) * size,
        size);
    return linear_combination(std::array{-2.0, -1.0}, std::array{applied.result, state}, context_);
}

/// What is pruned shows in the next residual, so its energy must be negligible beside the iteration's own share.
Field Iteration::pruned(const Field& field, double allowed) const {
    const double height = std::max(0.0, height_over(0));
    const double size =
        std::sqrt(tuning::negligible * tuning::minor * allowed / field.space->geometry.volume()) / sharpness_;
    return {field.space,
            pruned_copy(*field.root, field.space->geometry,
                        plan_pruning(*field.root, energy_costs(*field.space, height), size)),
            {}};
}

void Iteration::step(const Goal& goal) {
    const auto n_states = static_cast<int>(states_.size());
    std::vector<double> shifts(n_states);
    std::vector<Field> functions = states_;
    functions.resize(2 * states_.size());
    for_each_index(context_, "bound states", states_.size(), [&](std::size_t n) {
        shifts[n] = shift_of(n, goal);
        functions[n_states + n] = change_of(n, shifts[n], goal);
    });
    functions.insert(functions.end(), last_steps_.begin(), last_steps_.end());
    const Subspace subspace = subspace_of(functions, potential_, cap_, context_);
    functions.clear();
    const std::vector<Combination> lowest = lowest_combinations(subspace.hamiltonian, subspace.overlap, n_states);
    if (std::ssize(lowest) < n_states) throw ToleranceError("the bound states did not converge: they lost their rank");

    const double fastest = std::ranges::max(estimates_, {}, &EnergyEstimate::kinetic).kinetic;
    for (int n = 0; n < n_states; ++n) {
        // The residual (H - E) psi is (T + shift) times the change. Its short waves cost their own energy, and
        // for its long ones Temple's inequality gives a bound.
        const double square = subspace.overlap(n_states + n, n_states + n);
        const double kinetic = subspace.kinetic(n_states + n, n_states + n);
        const double slow = square > 0 ? (shifts[n] + std::min(kinetic / square, fastest)) * std::sqrt(square) : 0;
        const double gap = std::max(goal.next_level - estimates_[n].energy, slow);
        estimates_[n] = {expectation(subspace.hamiltonian, lowest[n]) / expectation(subspace.overlap, lowest[n]),
                         expectation(subspace.kinetic, lowest[n]), std::sqrt(square),
                         kinetic + shifts[n] * square + (slow > 0 ? slow * slow / gap : 0)};
    }

    last_steps_.resize(states_.size());
    for_each_index(context_, "combine", states_.size(), [&](std::size_t n) {
        states_[n] = pruned(linear_combination(lowest[n], subspace.basis, context_), goal.allowed[n]);
        const Field moved = linear_combination(std::span(lowest[n]).subspan(n_states),
                                               std::span(subspace.basis).subspan(n_states), context_);
        last_steps_[n] = pruned(moved, goal.allowed[n]);
    });
}

void Iteration::keep(std::size_t count) {
    if (count >= states_.size()) return;
    states_.resize(count);
    estimates_.resize(count);
    last_steps_.resize(std::min(count, last_steps_.size()));
}

/// The potential above the cap changes an energy by its expectation value, but by no more than it takes to push the
/// state out of there. For a thick region that is twice the cap's height, and for a thin one a wavenumber over its
/// thickness. Each rise doubles the cap's height above the states.
bool Iteration::raise_cap(std::span<const double> allowed) {
    for (std::size_t n = 0; n < allowed.size() && cap_ < HUGE_VAL; ++n) {
        const double height = std::max(cap_ - estimates_[n].energy, scale(n));
        const Clamp excess{cap_, 0, [&](int level) {
                               return 2 * height + 4 * std::sqrt(height * finest_energy(*potential_.space, level));
                           }};
        if (dot(states_[n], times_potential({&states_[n], 1}, potential_, excess, context_)[0]) <= allowed[n]) continue;
        const double top = estimates_[allowed.size() - 1].energy;
        cap_ = top + 2 * std::max(cap_ - top, scale(n));
        if (cap_ >= highest_) cap_ = HUGE_VAL;
        return true;
    }
    return false;
}

}  // namespace greenleaf::internal::solver
