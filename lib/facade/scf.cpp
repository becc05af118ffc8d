#include "facade/scf.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/solvation.hpp"
#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/text.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "scf/functional.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

/// In hartree. Rounding allows no less for krypton, and more would save no time.
constexpr double tightest_scf_tolerance = 1e-7;
constexpr double default_scf_tolerance = 1e-5;
constexpr double loosest_scf_tolerance = 1e-2;

/// Beyond krypton, relativity changes even the valence by more than any of these tolerances.
constexpr int heaviest_element = 36;

/// In bohr. The shortest bond, in H₂, is over four times as long.
constexpr double nearest_nuclei = 0.3;

/// In bohr. A geometry is near that of saved orbitals while their box has about its own margin around it.
constexpr double farthest_move = 5;

/// Ghost atoms only carry basis functions, so they are left out. Cores that a file left out are put back.
std::vector<Atom> all_electron_atoms(const MoleculeData& molecule) {
    std::vector<Atom> atoms;
    for (const Atom& atom : molecule.atoms) {
        const auto number = &atom - molecule.atoms.data() + 1;
        if (atom.charge == 0) continue;
        if (atom.number < 1 || atom.number > heaviest_element)
            throw InputError(
                fmt::format("atom {} is {}; give elements from H to Kr", number, element_symbol(atom.number)));
        for (const Atom& other : std::span(molecule.atoms).first(number - 1)) {
            const double distance = length_of(moved(atom.at, -1, other.at));
            if (other.charge == 0 || distance >= nearest_nuclei) continue;
            throw InputError(
                fmt::format("atoms {} and {} are on top of each other, {:.2g} bohr apart; check for a "
                            "repeated line, and the unit of length",
                            &other - molecule.atoms.data() + 1, number, distance));
        }
        atoms.push_back({atom.number, static_cast<double>(atom.number), atom.at});
    }
    if (atoms.empty()) throw InputError("the molecule has only ghost atoms; give at least one nucleus");
    return atoms;
}

/// The electrons of spin alpha less those of spin beta in the molecule's orbitals.
int unpaired_in(const MoleculeData& molecule) {
    double unpaired = 0;
    for (const Orbital& orbital : molecule.orbitals)
        unpaired +=
            molecule.beta_orbitals.empty() ? (std::lround(orbital.occupation) == 1 ? 1 : 0) : orbital.occupation;
    for (const Orbital& orbital : molecule.beta_orbitals) unpaired -= orbital.occupation;
    return static_cast<int>(std::lround(std::abs(unpaired)));
}

std::vector<int> counts_of(const MoleculeData& molecule, std::span<const Atom> atoms, const ScfOptions& options) {
    const double own = nuclear_charge(molecule.atoms) - n_electrons(molecule);
    if (!options.charge && std::abs(own - std::round(own)) > tuning::formats::same_count)
        throw InputError(fmt::format("charge: the molecule's is {:g}; give a whole number", own));
    const double charge = options.charge.value_or(std::lround(own));
    const double n_protons = nuclear_charge(atoms);
    // No nucleus binds more than two further electrons.
    const double most_negative = -2 * static_cast<double>(atoms.size());
    if (charge >= n_protons || charge < most_negative)
        throw InputError(fmt::format("charge: found {:g}; for these atoms give from {:g} to {:g}", charge,
                                     most_negative, n_protons - 1));
    const auto count = static_cast<int>(n_protons - charge);
    const int usual = (unpaired_in(molecule) + count) % 2 == 0 ? std::min(unpaired_in(molecule), count) : count % 2;
    const int unpaired = options.multiplicity == 0 ? usual : options.multiplicity - 1;
    if (unpaired < 0 || unpaired > count || (count - unpaired) % 2 != 0) {
        throw InputError(
            fmt::format("multiplicity: {} is impossible for {} electron(s), at the charge {:g}; give an {} "
                        "number up to {}",
                        options.multiplicity, count, charge, count % 2 == 0 ? "odd" : "even", count + 1));
    }
    return unpaired == 0 ? std::vector{count / 2} : std::vector{(count + unpaired) / 2, (count - unpaired) / 2};
}

Fields saved_orbitals(const ScfProblem& problem, const Box& needed, Context& context) {
    const std::filesystem::path& file = problem.options.start;
    Fields saved = decode_glf(read_file(file, max_data_bytes, &context), file.string(), context, Contents::orbitals);
    const int count = problem.counts.front() + (problem.counts.size() > 1 ? problem.counts.back() : 0);
    if (std::ssize(saved) != count) {
        throw InputError(fmt::format("{}: it has {} orbital(s), but this charge and multiplicity need {}; leave it out",
                                     file.string(), saved.size(), count));
    }
    const Geometry& geometry = saved.front().space->geometry;
    if (geometry.dimension() != 3 || geometry.given_walls() != Walls{} ||
        !encloses(enlarged(geometry.box(), farthest_move), needed)) {
        throw InputError(fmt::format("{}: its orbitals are those of a geometry over {} bohr away; leave it out",
                                     file.string(), farthest_move));
    }
    return saved;
}

}  // namespace

ScfProblem pose_scf(const MoleculeData& molecule, const ScfOptions& options, const Accuracy& accuracy,
                    const std::optional<Box>& needed, const Call& call) {
    if (molecule.cell) throw InputError("the molecule's file has a periodic cell, and scf is for a molecule alone");
    const std::vector<Atom> atoms = all_electron_atoms(molecule);
    // GCC 12 destroys a nested aggregate twice if a later initialiser throws, so this comes first.
    const std::vector<int> counts = counts_of(molecule, atoms, options);
    ScfProblem problem{{atoms},
                       counts,
                       options,
                       accuracy.absolute_tolerance == 0 ? default_scf_tolerance : accuracy.absolute_tolerance};
    require_in_range(problem.tolerance >= tightest_scf_tolerance && problem.tolerance <= loosest_scf_tolerance,
                     "absolute_tolerance", problem.tolerance,
                     fmt::format("from {:g} to {:g} hartree", tightest_scf_tolerance, loosest_scf_tolerance));
    require_in_range(options.max_steps > 0, "max_steps", options.max_steps, "at least 1");
    naming("method", [&] { return Functional(printable(options.method), 1); });
    if (options.forces && atoms.size() < molecule.atoms.size())
        throw InputError("forces: ghost atoms have none, and no use without a basis set; leave them out");
    if (options.solvent) {
        if (options.forces) throw InputError("forces: they are not known in a solvent; leave one of the two out");
        problem.options.solvent = naming("solvent", [&] { return solvent_for(atoms, *options.solvent); });
    }

    // The file's orbitals are the best guess, if they are those of this state.
    const int count = problem.counts.front() + problem.counts.back();
    if (atoms.size() == molecule.atoms.size() && nuclear_charge(atoms) == nuclear_charge(molecule.atoms) &&
        std::lround(n_electrons(molecule)) == count &&
        unpaired_in(molecule) == problem.counts.front() - problem.counts.back() &&
        std::ssize(molecule.orbitals) >= problem.counts.front())
        problem.molecule = molecule;

    Box box = box_for_scf(atoms);
    if (!options.start.empty()) {
        problem.start = naming("start", [&] { return saved_orbitals(problem, box, call.context()); });
        box = problem.start.front().space->geometry.box();
    } else if (needed) {
        box = joined(box, *needed);
    }
    problem.space = space_for_scf(box, atoms, problem.tolerance, {.max_memory_gb = accuracy.max_memory_gb});
    if (options.save.empty()) return problem;
    if (format_of(options.save) != FileFormat::glf) refuse("save", "give a name that ends in .glf");
    naming("save", [&] { require_writable(options.save); });
    problem.keep = [file = options.save](const Fields& orbitals) {
        write_file(file, encode_glf(orbitals, Contents::orbitals));
    };
    return problem;
}

ScfOutcome solve_scf(const ScfProblem& problem, const Call& call) {
    return scf::solve_scf(problem, call.context_for(*problem.space));
}

ScfOutcome self_consistent(const MoleculeData& molecule, const ScfOptions& options, const Call& call) {
    const Execution& execution = call.context().execution();
    if (execution.tolerance != 0) throw InputError("tolerance: scf takes an absolute_tolerance, in hartree");
    return facade::solve_scf(
        pose_scf(molecule, options, {.absolute_tolerance = execution.absolute_tolerance}, {}, call), call);
}

}  // namespace greenleaf::internal::facade
