#include "scf/scf.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "chemistry/starting_orbitals.hpp"
#include "function/calculus/calculus.hpp"
#include "function/error/judge.hpp"
#include "function/orders.hpp"
#include "function/sets/combinations.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "scf/aufbau.hpp"
#include "scf/forces.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// In bohr. An orbital that is bound by 0.01 hartree has under 1e-7 of its weight beyond this distance. Each doubling
/// costs only one level of a few boxes.
constexpr double margin_of_box = 60;

/// A step gains at least this part of the energy that is left to gain.
constexpr double least_gain = 0.3;

/// The errors of a step are this part of what the last one gained.
constexpr double budget_per_gain = 0.1;

/// Anderson's method mixes this many steps, which it keeps to this part of their size.
constexpr double precision_of_history = 0.03;
constexpr std::size_t n_mixed_steps = 6;

/// The fastest order for water and argon lies on this line in the energy's digits.
constexpr std::array order_line{4.5, 0.9};

/// In hartree. The occupations are settled to this error times the root of the energy's size.
constexpr double rough_error = 5e-4;

/// The errors of about this many electrons' orbitals meet in the force on one atom.
constexpr double electrons_per_force = 10;

/// In atomic units. A force errs by up to this times the root of the energy that those have left to gain, even if it
/// has hardly changed in the last step.
constexpr double force_per_root = 0.2;

/// The iteration has stalled if its error has not halved in this many steps.
constexpr int most_idle_steps = 30;

/// The empty orbitals that are followed to see whether one lies under an occupied one. They span a p shell and an s.
constexpr int n_empty_orbitals = 4;

/// In hartree. Orbital energies of the rough stage that are closer than this count as equal.
constexpr double equal_energies = 3e-3;

/// About the size of the total energy, by Thomas and Fermi.
double energy_scale(std::span<const Atom> atoms) {
    double energy = 0;
    for (const Atom& atom : atoms) energy += 0.6 * std::pow(atom.charge, 7.0 / 3);
    return energy;
}

/// The fastest order, which is lower than an operator's since the energy is of second order in most errors.
int order_for(std::span<const Atom> atoms, double tolerance) {
    const double n_digits = std::log10(energy_scale(atoms) / tolerance);
    return std::max(tuning::order::range.front(),
                    static_cast<int>(std::lround(order_line[0] + order_line[1] * n_digits)));
}

/// The error that is left in some numbers, to judge by their change in the last step.
double error_from(std::span<const double> first, std::span<const double> second) {
    if (first.size() != second.size()) return HUGE_VAL;
    double largest = 0;
    for (std::size_t n = 0; n < first.size(); ++n) largest = std::max(largest, std::abs(first[n] - second[n]));
    return largest * (1 - least_gain) / least_gain;
}

class SelfConsistency {
public:
    SelfConsistency(const ScfProblem& problem, Context& context)
        : problem_(problem),
          atoms_(problem.molecule.atoms),
          context_(context),
          functional_(problem.options.method, static_cast<int>(problem.counts.size())),
          rough_tolerance_(std::max(problem.tolerance, rough_error * std::sqrt(energy_scale(atoms_)))),
          n_electrons_(problem.counts.front() + problem.counts.back()) {}

    ScfOutcome run() {
        work_at(order_for(atoms_, rough_tolerance_));
        guesses_ = lowest_of_free_atoms(guess_space(), atoms_, problem_.counts.front(), n_empty_orbitals, context_);
        if (problem_.start.empty()) settle_occupations();
        if (lowest_gap_ >= tuning::negligible) guesses_.clear();
        const Orbitals first = problem_.start.empty() ? next_ : by_spin(problem_.start, problem_.counts);
        work_at(problem_.space->accuracy.order);
        start_from(first, problem_.start.empty() ? budget_ : budget_per_gain * problem_.tolerance);

        SpaceData judged = *space_for(*problem_.space, Norm::max, 0, problem_.tolerance);
        judged.accuracy.peak = 0;
        const Trial trial = Judge(judged, 1, Role::iteration).decide(0, [&](double budget) {
            converge(budget, true);
            return Trial{.ledger = ledger_, .size = std::abs(now_.energy), .subject = "the energy"};
        });
        accelerator_ = Accelerator(n_mixed_steps);
        next_.clear();
        if (lowest_gap_ < tuning::negligible) lowest_gap_ = frontier().second;
        return outcome_of(trial.ledger);
    }

private:
    [[nodiscard]] SpacePtr guess_space() const {
        return with_tolerances(*system_->space, tuning::molecule::rough_tolerance, 0);
    }

    void work_at(int order) {
        fock_.reset();
        const auto space = std::make_shared<const SpaceData>(with_order(*problem_.space, order));
        system_.emplace(System{space, atoms_, functional_, problem_.options.solvent, context_});
    }

    [[nodiscard]] Fields in_working_space(Fields set) const {
        for_each_index(context_, "orbitals", set.size(),
                       [&](std::size_t n) { set[n] = at_order_of(system_->space, set[n], context_); });
        return set;
    }

    /// Pruning in this space costs all orbitals together `share` of the budget.
    [[nodiscard]] SpacePtr pruning_space(double share) const {
        return kinetic_space(*system_->space, share * budget_ / n_electrons_);
    }

    void start_from(const Orbitals& orbitals, double budget) {
        budget_ = budget;
        next_ = orbitals;
        for (Fields& set : next_) {
            if (set.empty()) continue;
            set = in_working_space(set);
            if (atoms_.size() > 1) set = combine(*pruning_space(1), set, localising_rotation(set, context_), context_);
            set = orthonormalize(*pruning_space(tuning::negligible), set, context_);
        }
        accelerator_ = Accelerator(n_mixed_steps, precision_of_history);
    }

    [[nodiscard]] Orbitals first_guess() const {
        const MoleculeData& molecule = problem_.molecule;
        Orbitals orbitals;
        for (const int count : problem_.counts) {
            const Spin spin = orbitals.empty() || molecule.beta_orbitals.empty() ? Spin::alpha : Spin::beta;
            orbitals.push_back(molecule.orbitals.empty() || count == 0
                                   ? Fields(guesses_.begin(), guesses_.begin() + count)
                                   : most_occupied(guess_space(), molecule, spin, count, context_));
        }
        return orbitals;
    }

    /// The orbitals with the lowest empty one in place of the highest occupied, and the gap between those two.
    [[nodiscard]] std::pair<Orbitals, double> frontier() const {
        std::pair<Orbitals, double> lowest{{}, HUGE_VAL};
        const Fields guesses = in_working_space(guesses_);
        for (std::size_t spin = 0; spin < problem_.counts.size(); ++spin) {
            const Fields own(guesses.begin(),
                             guesses.begin() + std::min<std::ptrdiff_t>(std::ssize(guesses),
                                                                        problem_.counts[spin] + n_empty_orbitals));
            const std::optional<EmptyOrbital> empty =
                lowest_empty(*fock_, spin, own, tuning::negligible * equal_energies, context_);
            if (!empty || empty->gap >= lowest.second) continue;
            lowest = {fock_->orbitals(), empty->gap};
            if (empty->gap > 0) continue;
            lowest.first[spin] = canonical_orbitals(spin);
            lowest.first[spin].back() = empty->orbital;
        }
        return lowest;
    }

    /// Converges roughly, and moves an electron down for as long as an empty orbital lies lower and the energy falls.
    void settle_occupations() {
        const double first_budget = rough_tolerance_ / least_gain;
        start_from(first_guess(), first_budget);
        converge(rough_tolerance_, false);
        for (;;) {
            Orbitals swapped;
            std::tie(swapped, lowest_gap_) = frontier();
            if (lowest_gap_ > -equal_energies) return;
            const Orbitals before = next_;
            const double energy = now_.energy;
            start_from(swapped, first_budget);
            converge(rough_tolerance_, false);
            if (now_.energy < energy - rough_tolerance_) continue;
            if (now_.energy > energy) next_ = before;
            return;
        }
    }

    [[nodiscard]] Fields canonical_orbitals(std::size_t spin) const {
        const Fields& set = fock_->orbitals()[spin];
        if (set.empty()) return {};
        return combine(*pruning_space(tuning::negligible), set, canonical_of(fock_->matrix(spin)).rotation, context_);
    }

    /// Improves the orbitals, books the error of their energy, and returns the energy that the improvement gains.
    double step() {
        fock_.reset();
        fock_.emplace(*system_, std::move(next_), budget_);
        const Orbitals& orbitals = fock_->orbitals();
        const double occupation = occupation_of(orbitals);
        next_ = orbitals;
        double gain = 0;
        double unresolved = 0;
        for (std::size_t spin = 0; spin < orbitals.size(); ++spin) {
            if (orbitals[spin].empty()) continue;
            const Improved better =
                improved(orbitals[spin], fock_->take_action(spin), budget_ / n_electrons_, context_);
            next_[spin] = orthonormalize(*pruning_space(tuning::negligible), better.set, context_);
            std::vector<double> gains(better.set.size());
            for_each_index(context_, "residuals", gains.size(), [&](std::size_t n) {
                const Field change = plus(next_[spin][n], -1, orbitals[spin][n], context_);
                gains[n] = kinetic_energy(change) - better.shifts[n] * dot(change, change);
            });
            gain += occupation * std::accumulate(gains.begin(), gains.end(), 0.0);
            unresolved += occupation * better.error;
        }
        const double change = std::abs(fock_->energy() - std::exchange(now_.energy, fock_->energy()));
        ledger_ = Ledger(Norm::max);
        ledger_.book("iteration", std::max(gain / least_gain, change / tuning::safety));
        ledger_.book("orbitals", unresolved);
        ledger_.book("potentials", budget_);

        const Fields mixed = accelerator_.next(*pruning_space(1), all_of(orbitals), all_of(next_), context_);
        next_ = by_spin(mixed, problem_.counts);
        for (Fields& set : next_) {
            if (!set.empty()) set = orthonormalize(*pruning_space(tuning::negligible), set, context_);
        }
        return gain;
    }

    /// Sets the properties of the last step, with their change since the step before as their error. Returns whether
    /// those errors are small enough.
    bool measure(double tolerance) {
        const ScfProperties before = now_;
        now_.orbital_energies = canonical_of(fock_->matrix(0)).energies;
        if (problem_.counts.size() > 1) now_.beta_orbital_energies = canonical_of(fock_->matrix(1)).energies;
        now_.orbital_energy_error = std::max(error_from(now_.orbital_energies, before.orbital_energies),
                                             error_from(now_.beta_orbital_energies, before.beta_orbital_energies));
        const std::array<Field, 3> coordinates = coordinates_in(system_->space, context_);
        for (int axis = 0; axis < 3; ++axis) now_.dipole[axis] = -dot(coordinates[axis], fock_->density());
        // Far from the origin, the least error in the density's norm would show in the dipole.
        now_.dipole = stretched(now_.dipole, n_electrons_ / integral(fock_->density()));
        for (const Atom& atom : atoms_) now_.dipole = moved(now_.dipole, atom.charge, atom.at);
        now_.dipole_error = error_from(now_.dipole, before.dipole);

        // A step can change a property little by chance, so none is taken for better than the orbitals' own error.
        const double least = std::sqrt(ledger_.total()) * tuning::negligible;
        now_.orbital_energy_error = std::max(now_.orbital_energy_error, least);
        now_.dipole_error = std::max(now_.dipole_error, least);
        const bool are_met =
            std::max(now_.orbital_energy_error, now_.dipole_error) <= tolerance_of_properties(tolerance);
        if (!problem_.options.forces || !are_met || ledger_.total() > tuning::minor * tolerance)
            return are_met && !problem_.options.forces;

        const Forces forces = forces_of(*system_, *fock_);
        now_.forces = forces.on_atoms;
        const double left = ledger_["iteration"] * std::min(1.0, electrons_per_force / n_electrons_);
        now_.force_error = before.forces.empty() ? HUGE_VAL : std::max(forces.error, force_per_root * std::sqrt(left));
        for (std::size_t n = 0; n < before.forces.size(); ++n)
            now_.force_error = std::max(now_.force_error, error_from(now_.forces[n], before.forces[n]));
        return now_.force_error <= tolerance_of_forces(tolerance);
    }

    /// Takes steps until the energy is within `tolerance`, and the other properties within theirs if it `is_final`.
    void converge(double tolerance, bool is_final) {
        // A force is of first order in the errors that the energy has to the second, but only in those near its atom.
        const bool has_forces = is_final && problem_.options.forces;
        const double for_forces =
            std::clamp(n_electrons_ / electrons_per_force, 1.0, 1 / tuning::negligible) * tuning::negligible;
        double floor = budget_per_gain * tolerance * (has_forces ? for_forces : 1);
        double best = HUGE_VAL;
        for (int n_idle_steps = 0;;) {
            const double gain = step();
            const bool are_met = measure(is_final ? tolerance : 0) || !is_final;
            now_.error_estimate = ledger_.total();
            ++now_.n_iterations;
            if (problem_.keep) problem_.keep(all_of(next_));
            if (problem_.options.on_step)
                problem_.options.on_step({now_.n_iterations, now_.energy, now_.error_estimate});
            if (now_.error_estimate <= tolerance && are_met) {
                budget_ = std::min(budget_, std::max(budget_per_gain * gain, budget_per_gain * problem_.tolerance));
                return;
            }

            n_idle_steps = tuning::safety * gain < best ? (best = gain, 0) : n_idle_steps + 1;
            if (now_.n_iterations >= problem_.options.max_steps || n_idle_steps > most_idle_steps ||
                !std::isfinite(gain))
                refuse();
            // Once the steps' own errors hide what is left to gain, only smaller ones show more.
            if (gain < tuning::minor * floor)
                floor = std::max(tuning::minor * floor, std::pow(tuning::negligible, 4) * tolerance);
            budget_ = std::min(budget_, std::max(budget_per_gain * gain, floor));
        }
    }

    [[nodiscard]] double highest_energy() const {
        const std::vector<double>& beta = now_.beta_orbital_energies;
        return std::max(now_.orbital_energies.back(), beta.empty() ? -HUGE_VAL : beta.back());
    }

    /// The energy that the walls cut off the slowest orbital's tail.
    [[nodiscard]] double energy_of_tail() const {
        const double decay = 2 * std::sqrt(std::max(0.0, -2 * highest_energy())) * margin_of_box;
        return decay > 1 ? -highest_energy() * decay * decay * std::exp(-decay) : HUGE_VAL;
    }

    void require_bound() const {
        if (energy_of_tail() <= tuning::negligible * problem_.tolerance) return;
        throw ToleranceError(fmt::format(
            "the highest orbital has the energy {:+.3f} hartree, so its electron is not bound, and without a basis set "
            "to hold it the state has no limit. Local and gradient functionals bind few anions; use hf, a hybrid with "
            "more exact exchange, or a solvent",
            highest_energy()));
    }

    [[noreturn]] void refuse() const {
        const bool is_cut_short = now_.n_iterations >= problem_.options.max_steps;
        if (!is_cut_short || now_.n_iterations > most_idle_steps) require_bound();
        throw ToleranceError(fmt::format(
            "the orbitals have not converged in {} steps: the energy is {:.8f} hartree, to about {:.1g}. {}",
            now_.n_iterations, now_.energy, now_.error_estimate,
            is_cut_short ? R"(Raise "max_steps", and go on from the orbitals with "save" and "start")"
                         : "The steps gain no more, as happens where the highest occupied and the lowest empty orbital "
                           "are close. Check the geometry's unit and the multiplicity, start from another program's "
                           "orbitals in a Molden or an fchk file, or try a hybrid functional"));
    }

    [[nodiscard]] ScfOutcome outcome_of(const Ledger& ledger) {
        require_bound();
        if (lowest_gap_ < -equal_energies) {
            now_.warnings.push_back(
                fmt::format("the state is not the lowest in its own orbital energies: an empty orbital lies {:.3f} "
                            "hartree under an "
                            "occupied one. Try another multiplicity, or start from another program's orbitals",
                            -lowest_gap_));
        }
        now_.reaction_energy = fock_->reaction_energy();
        now_.multiplicity = problem_.counts.front() - problem_.counts.back() + 1;
        now_.charge = static_cast<int>(std::lround(nuclear_charge(atoms_) - n_electrons_));
        ScfOutcome outcome{
            now_,
            ledger,
            in_space(problem_.space, fock_->density()),
            in_space(problem_.space, plus(fock_->density(0), -1, fock_->density(problem_.counts.size() - 1), context_)),
            {}};
        for (std::size_t spin = 0; spin < problem_.counts.size(); ++spin) {
            for (Field& orbital : outcome.orbitals.emplace_back(canonical_orbitals(spin)))
                orbital.space = problem_.space;
        }
        return outcome;
    }

    const ScfProblem& problem_;
    const std::vector<Atom>& atoms_;
    Context& context_;
    Functional functional_;
    double rough_tolerance_;
    double n_electrons_;
    Fields guesses_;  ///< The lowest states of the free atoms' potential.

    std::optional<System> system_;
    std::optional<Fock> fock_;  ///< That of the last step.
    Orbitals next_;
    Accelerator accelerator_{n_mixed_steps};
    double budget_ = 0;
    Ledger ledger_{Norm::max};
    ScfProperties now_;
    double lowest_gap_ = 0;
};

}  // namespace

/// A nucleus at three sevenths of a side is never near a box's face, where it would need small boxes on both sides.
Box box_for_scf(std::span<const Atom> atoms) {
    const Box around = box_around(atoms, margin_of_box);
    const double side = longest_side(around) * 7 / 6;
    const Vector lower = moved(centre_of(around), -side * 3 / 7, {1, 1, 1});
    return {lower, moved(lower, side, {1, 1, 1})};
}

SpacePtr space_for_scf(const Box& box, std::span<const Atom> atoms, double tolerance, Accuracy accuracy) {
    accuracy.tolerance = tuning::negligible * std::sqrt(tolerance);
    accuracy.absolute_tolerance = 0;
    accuracy.order = order_for(atoms, tolerance);
    return make_space(Geometry(3, box), accuracy);
}

double tolerance_of_properties(double tolerance) {
    return std::sqrt(tolerance) / 2;
}

double tolerance_of_forces(double tolerance) {
    return std::sqrt(tolerance) / 50;
}

ScfOutcome solve_scf(const ScfProblem& problem, Context& context) {
    return SelfConsistency(problem, context).run();
}

}  // namespace greenleaf::internal::scf
