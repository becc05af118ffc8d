#include "molecule/occupations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/eigenpairs.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::molecule {
namespace {

/// An eigenvalue under this fraction of the largest is rounding noise.
constexpr double least_eigenvalue = 1e-14;

/// Occupations are written with two decimals or more.
constexpr double whole_within = 1e-3;

void require_orbitals(const MoleculeData& molecule) {
    if (!molecule.orbitals.empty()) return;
    throw InputError("the molecule has atoms but no orbitals; give a Molden or an fchk file, or the orbitals' arrays");
}

bool has_whole_occupations(const MoleculeData& molecule) {
    return std::ranges::all_of(molecule.orbitals, [](const Orbital& orbital) {
        return std::abs(orbital.occupation - std::round(orbital.occupation)) <= whole_within;
    });
}

const std::vector<Orbital>& orbitals_of(const MoleculeData& molecule, Spin spin) {
    require_orbitals(molecule);
    if (spin == Spin::difference)
        throw InputError("the spin difference is for densities; an orbital's is alpha or beta");
    return spin == Spin::beta && !molecule.beta_orbitals.empty() ? molecule.beta_orbitals : molecule.orbitals;
}

/// The occupations of the `orbitals_of` one spin. In restricted orbitals, unpaired electrons have the spin alpha.
std::vector<double> occupations_of(const MoleculeData& molecule, bool beta) {
    const bool restricted = molecule.beta_orbitals.empty();
    const bool whole = has_whole_occupations(molecule);
    std::vector<double> occupations;
    for (const Orbital& orbital : orbitals_of(molecule, beta ? Spin::beta : Spin::alpha)) {
        const double alpha = whole ? std::min(orbital.occupation, 1.0) : orbital.occupation / 2;
        occupations.push_back(!restricted ? orbital.occupation : beta ? orbital.occupation - alpha : alpha);
    }
    return occupations;
}

/// Rewrites the sum of weights(i, j) v_i v_j as squares of orthonormal combinations of the v, whose inner `products`
/// are given.
Squares diagonalised(const Matrix& weights, const Matrix& products) {
    const auto [values, axes] = eigenpairs_of(products);
    const int size = products.size();
    Matrix root(size);
    Matrix inverse_root(size);
    for (int n = 0; n < size; ++n) {
        if (!(values[n] > least_eigenvalue * values.back())) continue;
        for (int i = 0; i < size; ++i) {
            root(i, n) = axes(i, n) * std::sqrt(values[n]);
            inverse_root(i, n) = axes(i, n) / std::sqrt(values[n]);
        }
    }
    const Eigenpairs natural = eigenpairs_of(root.transposed() * weights * root);
    const Matrix factors = (inverse_root * natural.vectors).transposed();
    Squares squares;
    for (int n = size - 1; n >= 0; --n) {
        if (std::abs(natural.values[n]) <= least_eigenvalue * size) continue;
        squares.vectors.emplace_back(&factors(n, 0), &factors(n, 0) + size);
        squares.weights.push_back(natural.values[n]);
    }
    return squares;
}

Squares without_cancelling(const Squares& given, const CartesianBasis& basis, Context& context) {
    Matrix weights(static_cast<int>(given.weights.size()));
    for (int n = 0; n < weights.size(); ++n) weights(n, n) = given.weights[n];
    Squares natural = diagonalised(weights, products_under(basis.overlap(context), given.vectors, context));
    for (std::vector<double>& factors : natural.vectors) {
        std::vector<double> sum(basis.size());
        for (std::size_t n = 0; n < factors.size(); ++n) {
            for (std::size_t f = 0; f < sum.size(); ++f) sum[f] += factors[n] * given.vectors[n][f];
        }
        factors = std::move(sum);
    }
    return natural;
}

int frontier_of(const MoleculeData& molecule, Spin spin, bool occupied) {
    const std::vector<Orbital>& orbitals = orbitals_of(molecule, spin);
    const std::vector<double> occupations = occupations_of(molecule, spin == Spin::beta);
    int found = -1;
    for (int n = 0; n < std::ssize(orbitals); ++n) {
        if ((occupations[n] >= 0.5) != occupied) continue;
        // Among equal energies, as natural orbitals have, the file's order decides.
        if (found < 0 || (orbitals[n].energy >= orbitals[found].energy) == occupied) found = n;
    }
    if (found >= 0) return found + 1;
    throw InputError(
        fmt::format("there is no {} orbital of this spin; write the file with all orbitals, or give a number",
                    occupied ? "occupied" : "unoccupied"));
}

}  // namespace

Squares density_of(const MoleculeData& molecule, const CartesianBasis& basis, Spin spin, Context& context) {
    const bool restricted = molecule.beta_orbitals.empty();
    const auto require_spins = [&](bool is_open_shell) {
        if (spin == Spin::total || !is_open_shell) return;
        throw InputError(R"(the density is an open shell's, but does not say how its spins differ; leave "spin" out)");
    };
    if (!molecule.natural.empty()) {
        const auto count = [&](bool beta) {
            const std::vector<double> all = occupations_of(molecule, beta);
            return std::lround(std::accumulate(all.begin(), all.end(), 0.0));
        };
        require_spins(molecule.beta_natural.empty() && count(false) != count(true));
        return density_of({.orbitals = molecule.natural, .beta_orbitals = molecule.beta_natural}, basis, spin, context);
    }
    const double of_alpha = spin == Spin::beta ? 0 : 1;
    const double of_beta = spin == Spin::alpha ? 0 : spin == Spin::difference ? -1 : 1;
    const std::vector<double> alphas = occupations_of(molecule, false);
    const std::vector<double> betas = occupations_of(molecule, true);
    Squares squares;
    const auto add = [&](const Orbital& orbital, double weight) {
        if (weight == 0) return;
        squares.vectors.push_back(basis.convert(orbital.coefficients));
        squares.weights.push_back(weight);
    };
    for (std::size_t n = 0; n < alphas.size(); ++n)
        add(molecule.orbitals[n], of_alpha * alphas[n] + (restricted ? of_beta * betas[n] : 0));
    for (std::size_t n = 0; n < molecule.beta_orbitals.size(); ++n) add(molecule.beta_orbitals[n], of_beta * betas[n]);
    if (spin == Spin::difference && !restricted) return without_cancelling(squares, basis, context);
    if (spin != Spin::total && restricted && !has_whole_occupations(molecule)) {
        require_spins(std::lround(n_electrons(molecule)) % 2 != 0);
        squares.warnings.emplace_back(
            "the orbitals have fractional occupations and no spin, so each spin was given half, as in a singlet");
    }
    return squares;
}

const Orbital& orbital_of(const MoleculeData& molecule, int number, Spin spin) {
    const std::vector<Orbital>& orbitals = orbitals_of(molecule, spin);
    if (number >= 1 && number <= std::ssize(orbitals)) return orbitals[number - 1];
    throw InputError(fmt::format("there is no orbital {}; give a number from 1 to {}", number, orbitals.size()));
}

int homo_of(const MoleculeData& molecule, Spin spin) {
    return frontier_of(molecule, spin, true);
}

int lumo_of(const MoleculeData& molecule, Spin spin) {
    return frontier_of(molecule, spin, false);
}

std::vector<Orbital> natural_orbitals(const MoleculeData& molecule, const Rows& density, Context& context) {
    const CartesianBasis basis(molecule.atoms, molecule.shells);
    Rows functions;
    Matrix symmetric(static_cast<int>(density.size()));
    for (int i = 0; i < symmetric.size(); ++i) {
        std::vector<double> unit(density.size());
        unit[i] = 1;
        functions.push_back(basis.convert(unit));
        for (int j = 0; j < symmetric.size(); ++j) symmetric(i, j) = (density[i][j] + density[j][i]) / 2;
    }
    Squares natural = diagonalised(symmetric, products_under(basis.overlap(context), functions, context));
    std::vector<Orbital> orbitals;
    for (std::size_t n = 0; n < natural.weights.size(); ++n)
        orbitals.push_back({std::move(natural.vectors[n]), natural.weights[n]});
    return orbitals;
}

}  // namespace greenleaf::internal::molecule
