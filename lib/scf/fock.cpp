#include "scf/fock.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "chemistry/solvation.hpp"
#include "function/calculus/calculus.hpp"
#include "function/refinement/calculator.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/sets/combinations.hpp"
#include "function/sets/inner_products.hpp"
#include "molecule/molecule.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// About this many leaves of an orbital's square come near the error that each is allowed.
constexpr double n_critical_leaves = 100;

/// In bohr². The Coulomb energy of a pair's density is at most about this times its squared norm.
constexpr double energy_per_square = 30;

/// In hartree. The Helmholtz kernel needs a negative shift, and one nearer zero would magnify the orbitals' tails.
constexpr double highest_shift = -0.02;

Field sum_of_all(double factor, const Fields& fields, const SpacePtr& space, Context& context) {
    if (fields.empty()) return {space, constant(space, 0, context).root, {}};
    return linear_combination(std::vector(fields.size(), factor), fields, context);
}

void add_to(Rows& sum, double factor, const Rows& more) {
    for (std::size_t i = 0; i < sum.size(); ++i) {
        for (std::size_t j = 0; j < sum.size(); ++j) sum[i][j] += factor * (more[i][j] + more[j][i]) / 2;
    }
}

Fields squares_of(const Fields& set, double budget, Context& context) {
    Fields squares(set.size());
    for_each_index(context, "squares", set.size(),
                   [&](std::size_t n) { squares[n] = square_of(set[n], budget / n_critical_leaves, context); });
    return squares;
}

}  // namespace

Fock::Fock(System& system, Orbitals orbitals, double budget)
    : system_(system),
      context_(system.context),
      orbitals_(std::move(orbitals)),
      budget_(budget),
      each_(budget / static_cast<double>(all_of(orbitals_).size())),
      spins_(orbitals_.size()),
      energy_(nuclear_repulsion(system.atoms)) {
    find_densities();
    find_potentials();
    const double occupation = occupation_of(orbitals_);
    for (std::size_t spin = 0; spin < spins_.size(); ++spin) {
        const Fields& set = orbitals_[spin];
        if (set.empty()) continue;
        OfSpin& own = spins_[spin];
        double exchange = 0;
        std::tie(own.pairs, exchange) = pair_potentials(set, set);
        energy_ -= occupation * system.functional.exact_exchange() * exchange / 2;
        Rows kinetic;
        own.action = act(spin, set, own.squares, own.pairs, kinetic);
        own.squares.clear();

        // Pruning leaves the orbitals not quite orthonormal, which would be of first order in the energy.
        const Rows overlap = inner_products(set, set, context_);
        for (std::size_t i = 0; i < set.size(); ++i) {
            energy_ += occupation * (kinetic[i][i] + own.action.matrix[i][i]);
            for (std::size_t j = 0; j < set.size(); ++j)
                energy_ -= occupation * own.action.matrix[i][j] * overlap[i][j];
        }
    }
}

void Fock::find_densities() {
    Fields densities;
    for (std::size_t spin = 0; spin < spins_.size(); ++spin) {
        OfSpin& own = spins_[spin];
        own.squares = squares_of(orbitals_[spin], each_, context_);
        densities.push_back(own.density = sum_of_all(occupation_of(orbitals_), own.squares, system_.space, context_));
    }
    density_ = densities.size() == 1 ? densities.front() : sum_of_all(1, densities, system_.space, context_);
}

/// The potential of a gradient functional is v - ∇·h. The weak divergence is the adjoint of the weak gradient that
/// the functional was given, so it is the derivative of the energy as that was computed.
Fields Fock::potentials_of_functional() {
    const std::size_t n_columns = system_.functional.n_columns();
    if (n_columns == 0) return {};
    Fields columns(n_columns * spins_.size());
    const auto differentiate_columns = [&](const auto& source_of) {
        for_each_index(context_, "functional", columns.size(), [&](std::size_t n) {
            const auto axis = static_cast<int>(n % n_columns) - 1;
            columns[n] =
                axis < 0 ? source_of(n) : projected_on(density_, derivative(source_of(n), axis, context_), context_);
        });
    };
    differentiate_columns([&](std::size_t n) { return spins_[n / n_columns].density; });
    const Fields results = at_nodes(
        *density_.root, columns, columns.size() + 1, [&](auto values) { system_.functional.evaluate(values); },
        context_);
    energy_ += integral(results.back());
    differentiate_columns([&](std::size_t n) { return results[n]; });

    constexpr std::array signs{1.0, -1.0, -1.0, -1.0};
    Fields potentials;
    for (std::size_t first = 0; first < columns.size(); first += n_columns)
        potentials.push_back(linear_combination(std::span(signs).first(n_columns),
                                                std::span(columns).subspan(first, n_columns), context_));
    return potentials;
}

void Fock::find_potentials() {
    Fields common(2);
    Fields of_functional;
    for_each_index(context_, "potentials", 3, [&](std::size_t n) {
        if (n == 0) common[0] = system_.attraction.on(*density_.root, context_);
        if (n == 1) common[1] = system_.coulomb(density_, budget_, context_);
        if (n == 2) of_functional = potentials_of_functional();
    });
    energy_ += dot(density_, common[0]) + dot(density_, common[1]) / 2;
    if (system_.solvent) {
        const Reaction reaction = reaction_to_density(density_, system_.atoms, *system_.solvent, budget_, context_);
        energy_ += reaction_energy_ = reaction.energy;
        common.push_back(times(-1, projected_on(density_, reaction.potential, context_), context_));
    }
    for (std::size_t spin = 0; spin < spins_.size(); ++spin) {
        Fields terms = common;
        if (!of_functional.empty()) terms.push_back(of_functional[spin]);
        spins_[spin].potential = sum_of_all(1, terms, system_.space, context_);
    }
}

/// Also returns the sum over all pairs of each density's integral with its potential. If both sets are the same, each
/// pair is kept once.
std::pair<std::vector<PairPotential>, double> Fock::pair_potentials(const Fields& first, const Fields& second) const {
    std::vector<PairPotential> pairs;
    for (std::size_t i = 0; system_.functional.exact_exchange() != 0 && i < first.size(); ++i) {
        for (std::size_t j = 0; j < (&first == &second ? i + 1 : second.size()); ++j) pairs.push_back({i, j, {}});
    }
    // Each pair loses a good part of its own budget, and the losses have one sign.
    const double budget = each_ / std::abs(system_.functional.exact_exchange()) / static_cast<double>(second.size());

    for_each_index(context_, "exchange", pairs.size(), [&](std::size_t n) {
        auto& [i, j, potential, energy] = pairs[n];
        const Field density = system_.coulomb.pair_density(first[i], second[j], budget, context_);
        if (energy_per_square * dot(density, density) < tuning::negligible * budget) return;
        potential = system_.coulomb(density, budget, context_);
        energy = dot(density, potential);
    });
    std::erase_if(pairs, [](const PairPotential& pair) { return !pair.potential.root; });
    double total = 0;
    for (const PairPotential& pair : pairs) total += (pair.first == pair.second ? 1 : 2) * pair.energy;
    return {std::move(pairs), total};
}

/// The exchange operator on function `n` of the first set of `pairs`, as far as the Helmholtz kernel can tell.
Field Fock::exchange_on(std::size_t n, const Fields& orbitals, std::span<const PairPotential> pairs,
                        bool is_symmetric) const {
    const SpaceData& space = *system_.space;
    std::vector<SumSource::Product> products;
    for (const auto& [i, j, potential, energy] : pairs) {
        if (i == n || (j == n && is_symmetric))
            products.push_back({-system_.functional.exact_exchange(), potential, orbitals[i == n ? j : i]});
    }
    if (products.empty()) return sum_of_all(1, {}, system_.space, context_);
    const Helmholtz helmholtz(space, highest_shift, each_);
    const auto calculator = product_calculator(space, products, space.accuracy.order, Details::screened);
    Decomposition tree(space, *calculator, context_);
    CostModel costs = helmholtz.costs();
    for (int level = 0; level <= deepest_level; ++level) costs.moment[level] = costs.tail[level];
    tree.refine(costs, tuning::minor * helmholtz.allowed());
    make_redundant(*tree.root(), space.geometry, space.accuracy.order, context_);
    return {system_.space, tree.root(), {}};
}

/// Each function is multiplied on the tree of its square, so that its cost does not grow with the molecule.
Action Fock::act(std::size_t spin, const Fields& set, const Fields& shapes, std::span<const PairPotential> pairs,
                 Rows& kinetic) const {
    Action action{Fields(set.size()), Rows(set.size(), std::vector<double>(set.size()))};
    for_each_index(context_, "fock", set.size(), [&](std::size_t n) {
        Field& pushed = action.pushed[n] = product_at_nodes(*shapes[n].root, spins_[spin].potential, set[n], context_);
        if (pairs.empty()) return;
        pushed = plus(pushed, 1, exchange_on(n, orbitals_[spin], pairs, &set == &orbitals_[spin]), context_);
    });
    for (int axis = 0; axis < 3; ++axis) {
        Fields slopes(set.size());
        for_each_index(context_, "kinetic", set.size(),
                       [&](std::size_t n) { slopes[n] = derivative(set[n], axis, context_); });
        add_to(action.matrix, 0.5, inner_products(slopes, slopes, context_));
    }
    kinetic = action.matrix;
    add_to(action.matrix, 1, inner_products(set, action.pushed, context_));
    return action;
}

Action Fock::on_others(std::size_t spin, const Fields& others) const {
    Rows kinetic;
    return act(spin, others, squares_of(others, each_, context_), pair_potentials(others, orbitals_[spin]).first,
               kinetic);
}

Improved improved(const Fields& set, Action action, double budget, Context& context) {
    Improved better{Fields(set.size()), std::vector<double>(set.size())};
    std::vector<double> errors(set.size());
    for_each_index(context, "improve", set.size(), [&](std::size_t n) {
        const double shift = better.shifts[n] = std::min(action.matrix[n][n], highest_shift);
        const Helmholtz helmholtz(*set[n].space, shift, budget);
        std::vector<double> factors(set.size() + 1, 1);
        std::ranges::transform(action.matrix[n], factors.begin(), std::negate());
        factors[n] += shift;
        Fields terms = set;
        terms.push_back(std::move(action.pushed[n]));
        const Field source =
            screened_sum(factors, terms, helmholtz.costs(), tuning::minor * helmholtz.allowed(), context);
        const Helmholtz::Result result = helmholtz(source, context);
        better.set[n] = result.field;
        errors[n] = result.error;
    });
    better.error = std::accumulate(errors.begin(), errors.end(), 0.0);
    return better;
}

}  // namespace greenleaf::internal::scf
