#include "molecule/cores.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "tasks/graph.hpp"

namespace greenleaf::internal::molecule {
namespace {

/// The numbers of electrons that effective cores can replace.
constexpr std::array closed_cores{2, 10, 18, 28, 36, 46, 54, 60, 68, 78, 86};

/// A squared overlap with the 1s orbital is about 0.95 for a core orbital, and under 0.15 for valence ones.
constexpr double core_overlap = 0.4;

/// An open f shell may be a part of the core.
bool has_open_f_shell(int number) {
    return (number > 57 && number < 72) || (number > 89 && number < 104);
}

/// The exponent of the 1s orbital, by Slater's rules.
double core_decay(int number) {
    return std::max(1.0, number - 0.3);
}

/// The Gaussian that is most like the 1s orbital.
Shell core_shell(int atom, int number) {
    return {atom, 0, true, {0.271 * core_decay(number) * core_decay(number)}, {1}};
}

}  // namespace

bool is_valence_charge(int number, double charge) {
    const bool has_f_in_core = has_open_f_shell(number) && (charge == 3 || (charge >= 10 && charge <= 14));
    return has_f_in_core || std::ranges::count(closed_cores, number - charge) > 0;
}

std::optional<double> valence_charge_near(int number, double population) {
    constexpr double most_partial_charge = 3;  // This is half of the least difference between two cores.
    if (number <= closed_cores[1]) return number - closed_cores[0];
    for (const int core : closed_cores) {
        const bool is_clear = core < number && (core == 28 || core == 60 || !has_open_f_shell(number));
        if (is_clear && std::abs(number - core - population) < most_partial_charge) return number - core;
    }
    return std::nullopt;
}

double least_valence_charge(int number) {
    const auto* next = std::ranges::lower_bound(closed_cores, number);
    return next == closed_cores.begin() ? number : number - *(next - 1);
}

double core_density(int number, double distance) {
    return 2 * std::pow(core_decay(number), 3) / std::numbers::pi * std::exp(-2 * core_decay(number) * distance);
}

bool has_core_function(std::span<const Shell> shells, int atom, int number) {
    const double own = core_shell(atom, number).exponents.front();
    return std::ranges::any_of(shells, [&](const Shell& shell) {
        if (shell.atom != atom || shell.angular_momentum != 0) return false;
        double overlap = 0;
        for (std::size_t p = 0; p < shell.exponents.size(); ++p) {
            const double other = shell.exponents[p];
            overlap += shell.coefficients[p] * std::pow(2 * std::sqrt(own * other) / (own + other), 1.5);
        }
        return std::pow(overlap / contraction_norm(shell), 2) > core_overlap;
    });
}

std::vector<AtomsShare> shares_of_atoms(const MoleculeData& molecule, Context& context) {
    const std::size_t n_atoms = molecule.atoms.size();
    std::vector<Shell> shells = molecule.shells;
    for (std::size_t n = 0; n < n_atoms; ++n)
        shells.push_back(core_shell(static_cast<int>(n), molecule.atoms[n].number));
    const CartesianBasis basis(molecule.atoms, shells);
    const Matrix overlap = basis.overlap(context);
    std::vector<AtomsShare> shares(n_atoms);
    for (const std::vector<Orbital>* orbitals : {&molecule.orbitals, &molecule.beta_orbitals}) {
        Rows vectors;
        std::vector<double> occupations;
        for (Orbital orbital : *orbitals) {
            if (orbital.occupation == 0) continue;
            orbital.coefficients.resize(orbital.coefficients.size() + n_atoms);
            vectors.push_back(basis.convert(orbital.coefficients));
            occupations.push_back(orbital.occupation);
        }
        for_each_index(context, "populations", n_atoms, [&](std::size_t atom) {
            double core = 0;
            for (std::size_t s = 0; s < shells.size(); ++s) {
                if (shells[s].atom != static_cast<int>(atom)) continue;
                const CartesianBasis::Group& group = basis.groups()[s];
                for (int f = group.first; f < group.first + std::ssize(group.powers); ++f) {
                    for (std::size_t n = 0; n < vectors.size(); ++n) {
                        const double along =
                            std::transform_reduce(vectors[n].begin(), vectors[n].end(), &overlap(f, 0), 0.0);
                        shares[atom].population += occupations[n] * vectors[n][f] * along;
                        if (s >= molecule.shells.size()) core += std::min(occupations[n], 1.0) * along * along;
                    }
                }
            }
            shares[atom].has_core = shares[atom].has_core || core > core_overlap;
        });
    }
    return shares;
}

}  // namespace greenleaf::internal::molecule
