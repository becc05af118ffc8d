#include "chemistry/starting_orbitals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <string>

#include "chemistry/molecular_sources.hpp"
#include "formula/formula.hpp"
#include "function/cells/cell_sources.hpp"
#include "function/cells/frames.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sets/combinations.hpp"
#include "function/sets/inner_products.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/nuclei.hpp"
#include "solver/ritz.hpp"
#include "tasks/graph.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {
namespace {

struct Subshell {
    int n;
    int l;
    int n_electrons = 0;
};

/// An element's subshells in the order in which they fill. The empty p shell beside an outer s shell is included, since
/// bonds mix it in, and so is the next shell if the atom `is_extended`.
std::vector<Subshell> subshells_of(int number, bool is_extended) {
    constexpr std::array<Subshell, 12> order{
        {{1, 0}, {2, 0}, {2, 1}, {3, 0}, {3, 1}, {4, 0}, {3, 2}, {4, 1}, {5, 0}, {4, 2}, {5, 1}, {6, 0}}};
    std::vector<Subshell> filled;
    int left = number;
    for (Subshell subshell : order) {
        if (left == 0) break;
        subshell.n_electrons = std::min(left, 4 * subshell.l + 2);
        left -= subshell.n_electrons;
        filled.push_back(subshell);
    }
    if (left > 0)
        throw InputError(
            fmt::format("element {} is too heavy to guess orbitals for; start from a Molden or an fchk file", number));
    if (!filled.empty() && filled.back().l == 0 && filled.back().n > 1) filled.push_back({filled.back().n, 1});
    if (is_extended && !filled.empty()) {
        const int next = std::ranges::max(filled, {}, &Subshell::n).n + 1;
        filled.insert(filled.end(), {{next, 0}, {next, 1}});
    }
    return filled;
}

/// The charge by which an electron in `other` shields one in `own`, by Slater's rules.
double shielding(const Subshell& own, const Subshell& other) {
    if (other.n > own.n || (other.n == own.n && other.l == 2 && own.l < 2)) return 0;
    if (other.n == own.n && (other.l == 2) == (own.l == 2)) return own.n == 1 ? 0.3 : 0.35;
    return other.n == own.n - 1 && own.l < 2 ? 0.85 : 1;
}

double slater_exponent(int number, const Subshell& own, std::span<const Subshell> all) {
    double charge = number + shielding(own, own);
    for (const Subshell& other : all) charge -= other.n_electrons * shielding(own, other);
    return std::max(charge, 1.0) / own.n;
}

std::vector<std::string> angular_formulas(const Atom& atom, int l) {
    const std::string x = fmt::format("(x - ({}))", atom.at[0]);
    const std::string y = fmt::format("(y - ({}))", atom.at[1]);
    const std::string z = fmt::format("(z - ({}))", atom.at[2]);
    if (l == 0) return {"1"};
    if (l == 1) return {x, y, z};
    return {x + "*" + y, y + "*" + z, x + "*" + z, fmt::format("({}^2 - {}^2)", x, y),
            fmt::format("(2*{}^2 - {}^2 - {}^2)", z, x, y)};
}

/// The formulas of a minimal basis of Slater functions.
std::vector<std::string> slater_functions(std::span<const Atom> atoms, bool is_extended) {
    std::vector<std::string> functions;
    for (const Atom& atom : atoms) {
        if (atom.charge == 0) continue;
        const std::string r = distance_formula(atom);
        const std::vector<Subshell> subshells = subshells_of(atom.number, is_extended);
        for (const Subshell& own : subshells) {
            const double exponent = slater_exponent(atom.number, own, subshells);
            // The factor gives all functions about the same norm.
            const double factor = std::sqrt(std::pow(2 * exponent, 2 * own.n + 1) / std::tgamma(2 * own.n + 1));
            for (const std::string& angular : angular_formulas(atom, own.l))
                functions.push_back(
                    fmt::format("{}*{}*{}^{}*exp(-{}*{})", factor, angular, r, own.n - own.l - 1, exponent, r));
        }
    }
    return functions;
}

/// The formula for an electron's potential energy among the nuclei, screened by the other electrons.
std::string screened_potential(std::span<const Atom> atoms) {
    // Molière's fit to the Thomas-Fermi atom screens all of the charge but one unit. That unit, which stands for the
    // exchange hole, is screened more slowly.
    constexpr double thomas_fermi_length = 0.8853;
    std::string text = "0";
    for (const Atom& atom : atoms) {
        if (atom.charge <= 0) continue;
        const double unit = std::cbrt(atom.charge) / thomas_fermi_length;
        text +=
            fmt::format(" - (({1})*(0.35*exp(-{2}*{0}) + 0.55*exp(-{3}*{0}) + 0.1*exp(-{4}*{0})) + exp(-0.4*{0}))/{0}",
                        distance_formula(atom), atom.charge - 1, 0.3 * unit, 1.2 * unit, 6 * unit);
    }
    return text;
}

void require_available(int count, std::size_t available) {
    if (count >= 1 && static_cast<std::size_t>(count) <= available) return;
    throw InputError(fmt::format("{} starting orbitals were asked for; give a number from 1 to {}", count, available));
}

}  // namespace

std::vector<Field> most_occupied(const SpacePtr& space, const MoleculeData& molecule, Spin spin, int count,
                                 Context& context) {
    const std::vector<Orbital>& all = spin == Spin::beta ? molecule.beta_orbitals : molecule.orbitals;
    require_available(count, all.size());
    std::vector<int> numbers(all.size());
    std::iota(numbers.begin(), numbers.end(), 1);
    std::ranges::stable_sort(numbers, std::greater(), [&](int number) { return all[number - 1].occupation; });
    std::vector<Field> orbitals(count);
    for_each_index(context, "orbitals", orbitals.size(), [&](std::size_t n) {
        const Prepared orbital = MolecularFunction::orbital(molecule, numbers[n], spin).prepare(*space);
        orbitals[n] = with_caveats(decompose(space, orbital.source, context), orbital);
    });
    return orbitals;
}

std::vector<Field> lowest_of_free_atoms(const SpacePtr& space, std::span<const Atom> atoms, int count, int n_spare,
                                        Context& context) {
    const auto source_for = [&](const std::string& text) {
        return repeated_source(space->geometry, formula::formula_source({text, {}, 3, frame_of(space->geometry)}));
    };
    std::vector<std::string> formulas = slater_functions(atoms, false);
    if (std::ssize(formulas) < count) formulas = slater_functions(atoms, true);
    require_available(count, formulas.size());
    std::vector<Field> basis(formulas.size());
    for_each_index(context, "minimal basis", basis.size(),
                   [&](std::size_t n) { basis[n] = decompose(space, source_for(formulas[n]), context); });

    Rows hamiltonian = inner_products(*space, basis, source_for(screened_potential(atoms)), basis, context);
    const Rows kinetic = kinetic_matrix(basis, context);
    for (std::size_t i = 0; i < basis.size(); ++i)
        std::ranges::transform(hamiltonian[i], kinetic[i], hamiltonian[i].begin(), std::plus());
    const Rows lowest = lowest_combinations(Matrix::of(hamiltonian), Matrix::of(inner_products(basis, basis, context)),
                                            count + n_spare);
    require_available(count, lowest.size());

    Rows factors(basis.size());
    for (const std::vector<double>& combination : lowest) {
        for (std::size_t i = 0; i < basis.size(); ++i) factors[i].push_back(combination[i]);
    }
    return combine(*space, basis, factors, context);
}

std::vector<Field> initial_guess(const SpacePtr& space, const MoleculeData& molecule, int count, Context& context) {
    if (!molecule.orbitals.empty())
        return orthonormalize(*space, most_occupied(space, molecule, Spin::total, count, context), context);
    Accuracy accuracy = space->accuracy;
    accuracy.tolerance = std::max(accuracy.tolerance, tuning::molecule::rough_tolerance);
    const SpacePtr rough = make_space(space->geometry, accuracy);
    return orthonormalize(*rough, lowest_of_free_atoms(rough, molecule.atoms, count, 0, context), context);
}

}  // namespace greenleaf::internal::chemistry
