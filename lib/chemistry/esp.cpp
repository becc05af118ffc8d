#include "chemistry/esp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "chemistry/molecular_sources.hpp"
#include "function/error/judge.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {
namespace {

/// The density in `space`. The electrons that a grid misses are put back, mostly around the heavy nuclei.
Prepared completed_density(const SpacePtr& space, const ElectronDensity& density, double tolerance, Context& context) {
    Prepared prepared = density.prepare(space, context);
    double squares = 0;
    for (const Atom& atom : density.atoms) squares += atom.charge * atom.charge;
    if (std::abs(density.missed) <= tolerance || squares == 0) return prepared;
    const auto share_of = [&](const Atom& atom) { return density.missed * atom.charge * atom.charge / squares; };
    const std::vector<Bump> missed = charges_on(density.atoms, tuning::molecule::missed_exponent, share_of);
    SumSource sum;
    add_term(sum, 1, prepared.source);
    add_term(sum, 1, gaussian_source(space->geometry, missed, Norm::max));
    prepared.source = std::make_shared<const SumSource>(std::move(sum));
    return prepared;
}

/// The error that a grid's missing electrons and coarseness cause in a potential of the height `peak`, or 0 if that is
/// within the tolerance.
double error_of_grid(double missed, const Prepared& prepared, double peak, double tolerance) {
    double error = std::abs(missed);
    for (const Coarseness& coarse : prepared.coarse) error = std::max(error, std::min(1.0, coarse.smoothed(0)) * peak);
    return error > tolerance ? error : 0;
}

/// Adds the density's own errors to the estimate of `potential`, and its warnings. A coarse grid's warning is replaced
/// by one that gives the error in hartree.
Field with_errors_of_density(Field potential, Prepared prepared, double missed, double tolerance) {
    Accounting accounting = *potential.accounting;
    if (prepared.uncertainty > 0) accounting.ledger.book("file", prepared.uncertainty * accounting.size);
    for (const Coarseness& coarse : prepared.coarse) std::erase(prepared.warnings, coarse.warning);
    if (const double error = error_of_grid(missed, prepared, accounting.size, tolerance); error > 0) {
        accounting.ledger.book("grid", error);
        prepared.warnings.push_back(fmt::format(
            "the grid is too coarse for the cores or too small for the tails: it holds {:.1g} electrons too {}, which "
            "were made up for at the nuclei. The potential may be off by {:.1g} hartree near those, and by less "
            "outside the molecule; a Molden or an fchk file has no such error",
            std::abs(missed), missed > 0 ? "few" : "many", error));
    }
    potential.accounting = std::make_shared<const Accounting>(std::move(accounting));
    return with_warnings(std::move(potential), prepared.warnings);
}

}  // namespace

double expected_peak(std::span<const Atom> atoms) {
    // The electrons' potential at the nucleus of a Thomas-Fermi atom is this times Z^(4/3).
    constexpr double thomas_fermi = 1.8;
    double peak = 1;
    for (const Atom& atom : atoms) {
        double sum = thomas_fermi * std::pow(std::abs(atom.charge), 4.0 / 3);
        for (const Atom& other : atoms) {
            if (&other != &atom) sum += std::abs(other.charge) / std::max(1.0, length_of(moved(other.at, -1, atom.at)));
        }
        peak = std::max(peak, sum);
    }
    return peak;
}

Box box_for_molecule(Box needed, std::span<const Atom> atoms) {
    using tuning::molecule::on_plane;
    for (int axis = 0; axis < 3; ++axis) {
        const double side = needed.upper[axis] - needed.lower[axis];
        const auto is_central = [&](const Atom& atom) {
            return std::abs(atom.at[axis] - centre_of(needed)[axis]) < on_plane * side;
        };
        if (2 * std::ranges::count_if(atoms, is_central) > std::ssize(atoms)) needed.upper[axis] += side / 6;
    }
    return needed;
}

Box box_for_grid(Box grid, const Box& needed) {
    for (int axis = 0; axis < 3; ++axis) {
        if (needed.lower[axis] >= grid.lower[axis] && needed.upper[axis] <= grid.upper[axis]) continue;
        const double quarter = (grid.upper[axis] - grid.lower[axis]) / 4;
        grid.lower[axis] -= quarter * std::ceil((grid.lower[axis] - needed.lower[axis]) / quarter);
        const double n_quarters = (needed.upper[axis] - grid.lower[axis]) / quarter;
        grid.upper[axis] = grid.lower[axis] + quarter * std::exp2(std::floor(std::log2(n_quarters)) + 1);
    }
    return grid;
}

SpacePtr space_for_potential(const Box& box, Accuracy accuracy, std::span<const Atom> atoms) {
    // The relative tolerance chooses the order and screens the density. It allows no more error than the absolute one
    // unless the potential is higher than expected.
    accuracy.tolerance = std::max(accuracy.absolute_tolerance / expected_peak(atoms), 1e-14);
    accuracy.norm = Norm::max;
    return make_space(Geometry(3, box), accuracy);
}

ElectronPotential electron_potential(const SpacePtr& space, const ElectronDensity& density, bool with_gradient,
                                     Context& context) {
    const double tolerance = space->accuracy.absolute_tolerance;
    const double expected = expected_peak(density.atoms);
    Prepared prepared = completed_density(space, density, tolerance, context);

    // Resolving a grid far beyond its own error would only follow the ringing of its spline.
    const double useful = tuning::negligible * error_of_grid(density.missed, prepared, expected, tolerance);
    const double target = std::max(tolerance, std::min(tuning::molecule::rough_tolerance, useful));

    // The judge allows the error `target` however high the potential turns out to be.
    SpaceData judged = *with_tolerances(*space, target, target);
    judged.accuracy.peak = 1;
    std::optional<Convolution> coulomb;
    ElectronPotential potential;
    const auto try_with = [&](double budget) {
        const SpacePtr working = with_tolerances(*space, budget / expected, budget);
        if (budget < tolerance) prepared = completed_density(working, density, tolerance, context);
        coulomb.emplace(working, KernelSpec{"coulomb", {}, -1});
        potential.solution = coulomb->solve({&prepared.source, 1}, context);
        const Accounting& accounting = *potential.solution.results.front().accounting;
        return Trial{.ledger = accounting.ledger,
                     .size = accounting.size,
                     .results = potential.solution.results,
                     .obstacle = fmt::format("the electrons' potential reaches {:.1e} hartree, so rounding exceeds the "
                                             "tolerance. Check the basis set's exponents",
                                             accounting.size)};
    };
    const Field accepted = Judge(judged, 1, Role::iteration).settle(expected, try_with).front();
    potential.solution.results = {with_errors_of_density(accepted, prepared, density.missed, tolerance)};
    if (with_gradient) potential.gradient = coulomb->gradient({&prepared.source, 1}, context);
    return potential;
}

}  // namespace greenleaf::internal::chemistry
