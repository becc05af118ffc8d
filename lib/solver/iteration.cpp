#include "solver/iteration.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/convolution.hpp"
#include "solver/potential.hpp"
#include "solver/ritz.hpp"
#include "solver/subspace.hpp"
#include "tasks/graph.hpp"
#include "tree/cost_model.hpp"
#include "tree/prune.hpp"
#include "tuning/solver.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A higher potential than this many kinetic energies is a narrow spike or a pole as often as a wall, and there a
/// larger shift took three times as many steps.
constexpr double most_confinement = 256;

/// The cap's height above the states grows by this factor at a time.
constexpr double cap_growth = 2;

std::unique_ptr<Family> copy_with(const Family& family, std::size_t n_kept) {
    auto copy = std::make_unique<Family>(
        Family{family.key, Block::copy_of(family.block.view(), n_kept), {}, family.norms, family.detail});
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (family.children[lane]) copy->children[lane] = copy_with(*family.children[lane], n_kept);
    }
    return copy;
}

/// The root of the energy that a unit of error costs on each level, where the potential is up to `height`.
CostModel energy_costs(const SpaceData& space, double height) {
    CostModel cost_model = cost_model_of(space.geometry, space.accuracy.order, Norm::h1);
    for (double& cost : cost_model.tail) cost = std::sqrt(std::pow(cost / space.geometry.length(), 2) / 2 + height);
    return cost_model;
}

}  // namespace

Iteration::Iteration(Field potential, double cap, std::span<const Field> functions, int n_states, Context& context)
    : potential_(std::move(potential)),
      highest_(highest_value(potential_)),
      cap_(cap < highest_ ? cap : HUGE_VAL),
      context_(context) {
    std::vector<Field> start;
    for (const Field& function : functions) {
        const Field copy{potential_.space, copy_with(*function.root, potential_.root->block.size()), {}};
        // The sum restores the redundant tree at the new order.
        start.push_back(linear_combination(std::array{1.0}, {&copy, 1}, context));
    }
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

double Iteration::scale(std::size_t n) const {
    return std::max(estimates_[n].kinetic, std::pow(std::numbers::pi / potential_.space->geometry.length(), 2) / 2);
}

/// This is mu^2 / 2. The paper's choice, the depth under the walls' potential, gives a state its true tail; in a
/// confining potential that is so large that G would hardly smooth, and the kinetic energy serves better.
double Iteration::shift_of(std::size_t n, const Goal& goal) const {
    const double longest_wave = std::pow(std::numbers::pi / potential_.space->geometry.length(), 2) / 2;
    const double height = std::min(cap_, highest_) - estimates_[n].energy;
    const double confined = std::sqrt(scale(n) * std::max(scale(n), std::min(height / 2, most_confinement * scale(n))));
    return std::max(std::min(goal.threshold - estimates_[n].energy, confined), longest_wave);
}

/// The operator spreads its error evenly over the leaves, and on small ones an error has much kinetic energy.
double Iteration::tolerance_for(std::size_t n, double shift, const Goal& goal) const {
    const SpaceData& space = *potential_.space;
    const EnergyEstimate& estimate = estimates_[n];
    const CostModel cost_model = energy_costs(space, 0);
    const std::vector<BoxRef> leaves = leaves_of(*states_[n].root, space.geometry);
    double stiffness = 0;
    for (const BoxRef& leaf : leaves) stiffness += std::pow(cost_model.tail[leaf.family->key.level], 2);
    stiffness /= static_cast<double>(leaves.size());

    // An error where the potential is high comes back magnified as a residual.
    const double height = std::max({std::min(cap_, highest_) - estimate.energy, shift + scale(n)});
    const double gap = std::max(goal.next_level - estimate.energy, goal.allowed[n]);
    stiffness += tuning::states::residual_margin * height * height * std::max(1 / gap, 1 / shift);
    const double tolerance = std::sqrt(tuning::states::operator_share * goal.allowed[n] / stiffness) / sharpness_;
    return std::clamp(tolerance, tuning::states::tightest_tolerance,
                      tuning::states::loosest_tolerance / sharpness_ + tuning::states::tightest_tolerance);
}

/// With V - E - shift in place of V, the state's energy is -shift, whatever its sign was.
Field Iteration::change_of(std::size_t n, double shift, const Goal& goal) const {
    const Field& state = states_[n];
    const double zero = estimates_[n].energy + shift;
    const Shaping shifted{.zero = zero, .highest = [&](int) { return cap_ - zero; }};
    Accuracy accuracy = state.space->accuracy;
    // The result's norm is known to be about 1, which saves the operator from finding that out.
    accuracy.absolute_tolerance = tolerance_for(n, shift, goal);
    accuracy.tolerance = accuracy.absolute_tolerance / tuning::states::absolute_lead;
    const Convolution helmholtz(make_space(state.space->geometry, accuracy),
                                {"helmholtz", {{"mu", std::sqrt(2 * shift)}}, -2});
    const Source source = shaped_products(potential_, shifted, {&state, 1}, context_).front();
    Field next = helmholtz.solve({&source, 1}, context_).results.front();
    next.space = state.space;
    return linear_combination(std::array{1.0, -1.0}, std::array{next, state}, context_);
}

Field Iteration::pruned(const Field& field, double allowed) const {
    const double height = std::max(0.0, std::min(cap_, highest_) - estimates_.front().energy);
    const double size =
        std::sqrt(tuning::states::state_pruning_share * allowed / field.space->geometry.volume()) / sharpness_;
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
        // The residual (H - E) psi is (T + shift) times the change. Its short waves cost their own energy, and its
        // long ones Temple's bound.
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

/// The part above the cap costs its expectation, or if that is less, what it takes to push the state out of there:
/// for a thick region twice the cap's height, and for a thin one a wavenumber over its thickness.
bool Iteration::raise_cap(std::span<const double> allowed) {
    for (std::size_t n = 0; n < allowed.size() && cap_ < HUGE_VAL; ++n) {
        const double height = std::max(cap_ - estimates_[n].energy, scale(n));
        const Shaping excess{cap_, 0, [&](int level) {
                                 return 2 * height + 4 * std::sqrt(height * finest_energy(*potential_.space, level));
                             }};
        if (dot(states_[n], shaped_products(potential_, excess, {&states_[n], 1}, context_)[0]) <= allowed[n]) continue;
        const double top = estimates_[allowed.size() - 1].energy;
        cap_ = top + cap_growth * std::max(cap_ - top, scale(n));
        if (cap_ >= highest_) cap_ = HUGE_VAL;
        return true;
    }
    return false;
}

}  // namespace greenleaf::internal::solver
