#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

// The Green's functions of a self-consistent step. They are applied once, with no pilot run and no second try, and
// their errors are weighed by what they do to the energy. Each `budget` is such an error, in hartree.

namespace greenleaf::internal::scf {

class Coulomb {
public:
    explicit Coulomb(const SpacePtr& space);

    /// The product of two orbitals, as far as its Coulomb energy needs it.
    [[nodiscard]] Field pair_density(const Field& first, const Field& second, double budget, Context& context) const;

    /// The potential, which is accurate where `density` has leaves, and to the root of the budget elsewhere. The
    /// details that it leaves out have the part `finer` of the budget as their own energy.
    [[nodiscard]] Field operator()(const Field& density, double budget, Context& context, double finer = 1) const;

private:
    [[nodiscard]] CostModel costs_in_density(double budget) const;

    Workspace workspace_;
};

/// `space` in the H1 norm, with the error in an orbital that adds `budget` to its kinetic energy as its tolerance.
SpacePtr kinetic_space(const SpaceData& space, double budget);

/// The kinetic energy of the polynomials of `field`, without the steps between its leaves.
double kinetic_energy(const Field& field);

/// The inverse of Δ/2 + `shift`, for a negative shift.
class Helmholtz {
public:
    Helmholtz(const SpaceData& space, double shift, double budget);

    /// What the errors of a source cost, and the cost that is allowed.
    [[nodiscard]] const CostModel& costs() const { return workspace_.source_costs; }
    [[nodiscard]] double allowed() const { return allowed_error(*workspace_.space, 0); }

    struct Result {
        Field field;
        double error;  ///< The kinetic energy of its estimated error.
    };
    [[nodiscard]] Result operator()(const Field& source, Context& context) const;

private:
    Workspace workspace_;
    double budget_;
};

}  // namespace greenleaf::internal::scf
