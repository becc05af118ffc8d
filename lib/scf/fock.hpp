#pragma once

#include <optional>
#include <vector>

#include "greenleaf/basis_set.hpp"
#include "scf/attraction.hpp"
#include "scf/functional.hpp"
#include "scf/greens.hpp"
#include "scf/orbitals.hpp"

namespace greenleaf::internal::scf {

/// What all steps at one order share.
struct System {
    SpacePtr space;
    const std::vector<Atom>& atoms;
    const Functional& functional;
    const std::optional<Solvent>& solvent;
    Context& context;
    Attraction attraction{space, atoms};
    Coulomb coulomb{space};
};

/// The Fock operator's action on a set of one spin.
struct Action {
    Fields pushed;  ///< Each function under the operator without its kinetic part.
    Rows matrix;    ///< The whole operator's matrix.
};

/// The potential of the product of two orbitals of one spin.
struct PairPotential {
    std::size_t first;
    std::size_t second;
    Field potential;
    double energy = 0;  ///< The integral of the product times its potential.
};

/// The energy of some orbitals, and the operator that they make. The energy is that of the orbitals as they are, so
/// their own errors are of second order in it. The errors of the potentials change it by about `budget`.
class Fock {
public:
    Fock(System& system, Orbitals orbitals, double budget);

    [[nodiscard]] const Orbitals& orbitals() const { return orbitals_; }
    [[nodiscard]] double energy() const { return energy_; }
    [[nodiscard]] double reaction_energy() const { return reaction_energy_; }
    [[nodiscard]] const Rows& matrix(std::size_t spin) const { return spins_[spin].action.matrix; }

    /// Hands over the action on the orbitals, which takes as much memory as they do. The matrix stays.
    [[nodiscard]] Action take_action(std::size_t spin) { return {std::move(spins_[spin].action.pushed), matrix(spin)}; }
    [[nodiscard]] Action on_others(std::size_t spin, const Fields& others) const;

    /// The density of all electrons, or of those in one set of orbitals.
    [[nodiscard]] const Field& density() const { return density_; }
    [[nodiscard]] const Field& density(std::size_t spin) const { return spins_[spin].density; }

    [[nodiscard]] double budget() const { return budget_; }

    /// Those that are not negligible, each pair once. There are none without exact exchange.
    [[nodiscard]] const std::vector<PairPotential>& pairs(std::size_t spin) const { return spins_[spin].pairs; }

private:
    struct OfSpin {
        Fields squares;
        Field density;
        Field potential;  ///< All that multiplies an orbital.
        std::vector<PairPotential> pairs;
        Action action;
    };

    void find_densities();
    void find_potentials();
    [[nodiscard]] Fields potentials_of_functional();
    [[nodiscard]] std::pair<std::vector<PairPotential>, double> pair_potentials(const Fields& first,
                                                                                const Fields& second) const;
    [[nodiscard]] Field exchange_on(std::size_t n, const Fields& orbitals, std::span<const PairPotential> pairs,
                                    bool is_symmetric) const;
    [[nodiscard]] Action act(std::size_t spin, const Fields& set, const Fields& shapes,
                             std::span<const PairPotential> pairs, Rows& kinetic) const;

    System& system_;
    Context& context_;
    Orbitals orbitals_;
    double budget_;
    double each_;  ///< The share of the budget for one orbital.
    std::vector<OfSpin> spins_;
    Field density_;

    double energy_ = 0;
    double reaction_energy_ = 0;
};

/// The step of the iteration for one set: each function becomes what the Helmholtz kernel makes of its potential part.
struct Improved {
    Fields set;
    std::vector<double> shifts;
    double error = 0;  ///< The kinetic energy of their estimated errors, each of which is at most about the budget.
};
Improved improved(const Fields& set, Action action, double budget, Context& context);

}  // namespace greenleaf::internal::scf
