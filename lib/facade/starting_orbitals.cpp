#include "facade/starting_orbitals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "function/sets/combinations.hpp"
#include "function/sets/inner_products.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/free_atoms.hpp"
#include "solver/ritz.hpp"

#include "tuning/sources.hpp"

namespace greenleaf::internal::facade {
namespace {

[[noreturn]] void refuse_count(int count, std::size_t available) {
    throw InputError(fmt::format("{} starting orbitals were asked for; give a number from 1 to {}", count, available));
}

int n_pairs(const MoleculeData& molecule) {
    const double electrons = n_electrons(molecule);
    if (!molecule.beta_orbitals.empty() || std::lround(electrons) % 2 != 0) {
        throw InputError(fmt::format(
            "the molecule has {:.6g} electrons and is no restricted closed shell; give the number of orbitals",
            electrons));
    }
    return static_cast<int>(std::lround(electrons) / 2);
}

std::vector<Field> most_occupied(const SpacePtr& space, const MoleculeData& molecule, int count, const Call& call) {
    if (count < 1 || count > std::ssize(molecule.orbitals)) refuse_count(count, molecule.orbitals.size());
    std::vector<int> numbers(molecule.orbitals.size());
    std::iota(numbers.begin(), numbers.end(), 1);
    std::ranges::stable_sort(numbers, std::greater(),
                             [&](int number) { return molecule.orbitals[number - 1].occupation; });
    std::vector<RecipePtr> recipes(count);
    for (int n = 0; n < count; ++n) recipes[n] = from_molecule(molecule, {.orbital = numbers[n]}, call);
    return decomposed_each(space, recipes, call.context());
}

std::vector<Field> lowest_of_free_atoms(const SpacePtr& space, const MoleculeData& molecule, int count,
                                        Context& context) {
    std::vector<RecipePtr> recipes;
    for (const std::string& text : slater_functions(molecule.atoms)) recipes.push_back(from_formula(3, text, {}, {}));
    if (count < 1 || count > std::ssize(recipes)) refuse_count(count, recipes.size());
    const std::vector<Field> basis = decomposed_each(space, recipes, context);
    const Prepared potential = prepare(space, *from_formula(3, screened_potential(molecule.atoms), {}, {}), context);

    Rows hamiltonian = function::inner_products(*space, basis, potential.source, basis, context);
    const Rows kinetic = function::kinetic_matrix(basis, context);
    for (std::size_t i = 0; i < basis.size(); ++i)
        std::ranges::transform(hamiltonian[i], kinetic[i], hamiltonian[i].begin(), std::plus());
    const Rows lowest = lowest_combinations(Matrix::of(hamiltonian),
                                            Matrix::of(function::inner_products(basis, basis, context)), count);
    if (std::ssize(lowest) < count) refuse_count(count, lowest.size());

    Rows factors(basis.size());
    for (const Combination& combination : lowest) {
        for (std::size_t i = 0; i < basis.size(); ++i) factors[i].push_back(combination[i]);
    }
    return function::combine(*space, basis, factors, context);
}

}  // namespace

std::vector<Field> starting_orbitals(const SpacePtr& space, const MoleculeData& molecule, int count, const Call& call) {
    if (space->geometry.dimension() != 3) throw InputError("a molecule is 3D; give a space with three axes");
    for (const Atom& atom : molecule.atoms) {
        if (atom.charge == 0 || atom.charge == atom.number) continue;
        throw InputError(fmt::format(
            "a nucleus of element {} has the charge {}, as with an effective core, whose potential is not known; "
            "give a molecule with all its electrons",
            atom.number, atom.charge));
    }
    Context& context = call.context_for(*space);
    const bool guesses = molecule.orbitals.empty();
    Accuracy accuracy = call.wanted_in(space)->accuracy;
    if (guesses) accuracy.tolerance = std::max(accuracy.tolerance, tuning::molecule::guess_tolerance);
    const SpacePtr rough = function::make_space(space->geometry, accuracy);
    const int wanted = count == 0 ? n_pairs(molecule) : count;
    std::vector<Field> orbitals = function::orthonormalize(
        *rough,
        guesses ? lowest_of_free_atoms(rough, molecule, wanted, context) : most_occupied(rough, molecule, wanted, call),
        context);
    for (Field& orbital : orbitals) orbital.space = space;
    return orbitals;
}

}  // namespace greenleaf::internal::facade
