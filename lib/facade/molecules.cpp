#include "facade/molecules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "chemistry/molecular_sources.hpp"
#include "chemistry/solvation.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/text.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/cavity.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

// Defaults that the manual states.

/// Outputs reach this many bohr beyond the atoms, which is past the surfaces on which potentials are drawn.
constexpr double view_margin = 5;

/// An orbital that is bound by 0.2 hartree or more has under 1e-10 of its weight beyond this many bohr.
constexpr double orbital_reach = 20;

constexpr double water_permittivity = 78.4;

/// A source's own domain is chosen before the tolerance is known, so it suits this one and all looser ones.
constexpr double any_tolerance = 1e-12;

constexpr std::string_view conventions =
    "check the order of each shell's functions, and that each has the norm 1, as docs/molecules.md describes";

void refuse_if(std::string_view list, std::size_t index, const std::optional<std::string>& fault) {
    if (fault) throw InputError(fmt::format("{}[{}]: {}", list, index, *fault));
}

std::vector<Orbital> orbitals_of_density(const MoleculeData& given, const Rows& density, Context& context) {
    const std::size_t size = n_functions(given.shells);
    const auto fits = [&](const std::vector<double>& row) {
        return row.size() == size && std::ranges::all_of(row, [](double entry) { return std::abs(entry) < 1e30; });
    };
    if (size == 0 || density.size() != size || !std::ranges::all_of(density, fits)) {
        throw InputError(
            fmt::format("give a density matrix of {0} by {0} finite numbers, as the shells have {0} functions", size));
    }
    std::vector<Orbital> orbitals = natural_orbitals(given, density, context);
    for (const Orbital& orbital : orbitals) {
        if (!fault_of(orbital, size)) continue;
        throw InputError(fmt::format("the density matrix puts {:.4g} electrons in one orbital; {}", orbital.occupation,
                                     conventions));
    }
    if (orbitals.empty()) orbitals.push_back({std::vector<double>(size)});
    return orbitals;
}

int number_of(const MoleculeData& molecule, const std::variant<int, Frontier>& orbital, Spin spin) {
    if (const int* number = std::get_if<int>(&orbital)) return *number;
    return std::get<Frontier>(orbital) == Frontier::homo ? homo_of(molecule, spin) : lumo_of(molecule, spin);
}

}  // namespace

RecipePtr total_charge(std::span<const Atom> atoms, const RecipePtr& density) {
    const RecipePtr nuclei = from_gaussians(3, charges_on(atoms, nuclear_exponent, &Atom::charge));
    Recipe sum = *sum_of(std::array{-1.0, 1.0}, std::array{density, nuclei});
    sum.description = density->description + "; with the nuclei";
    sum.extent = density->extent;
    sum.why_periodic = density->why_periodic;
    return shared(std::move(sum));
}

MoleculeData read_molecule(const std::filesystem::path& file, const FileOptions& options, const Call& call) {
    return read_molecule_file(file, options, call.context());
}

void check_basis(const MoleculeData& given) {
    if (given.atoms.empty()) throw InputError("the list of atoms is empty; give at least one");
    for (std::size_t n = 0; n < given.atoms.size(); ++n) refuse_if("atoms", n, fault_of(given.atoms[n]));
    for (std::size_t n = 0; n < given.shells.size(); ++n)
        refuse_if("shells", n, fault_of(given.shells[n], given.atoms.size()));
    if (const std::size_t count = n_functions(given.shells); count > most_basis_functions) {
        throw InputError(fmt::format("the shells have {} functions; give at most {}", count, most_basis_functions));
    }
}

MoleculeData checked_molecule(MoleculeData given, const Call& call) {
    check_basis(given);
    given.origin = "a molecule";
    if (given.orbitals.empty() && given.beta_orbitals.empty() && given.shells.empty()) return given;
    if (given.orbitals.empty() || given.shells.empty()) throw InputError("give both shells and orbitals, or neither");
    const std::size_t size = n_functions(given.shells);
    for (std::size_t n = 0; n < given.orbitals.size(); ++n) refuse_if("orbitals", n, fault_of(given.orbitals[n], size));
    for (std::size_t n = 0; n < given.beta_orbitals.size(); ++n)
        refuse_if("beta_orbitals", n, fault_of(given.beta_orbitals[n], size));
    const CartesianBasis basis(given.atoms, given.shells);
    const Deviation deviation = deviation_of(given, basis, basis.overlap(call.context()), size + 1, call.context());
    if (deviation.size <= most_overlap_error) return given;
    throw InputError(fmt::format("the orbitals are not orthonormal, since {}; {}", describe(deviation), conventions));
}

MoleculeData molecule_with_density(MoleculeData given, const Rows& density, const Rows& beta_density,
                                   const Call& call) {
    check_basis(given);
    given.origin = "a molecule";
    given.orbitals = orbitals_of_density(given, density, call.context());
    if (!beta_density.empty()) given.beta_orbitals = orbitals_of_density(given, beta_density, call.context());
    return given;
}

RecipePtr from_molecule(const MoleculeData& molecule, const MoleculePart& part, const Call& call) {
    const Spin spin = part.spin.value_or(Spin::total);
    if (part.with_nuclei && (part.orbital || spin != Spin::total))
        throw InputError(R"("with_nuclei" is for the whole density; leave "orbital" and "spin" out)");
    if (part.with_nuclei) return total_charge(molecule.atoms, from_molecule(molecule, {}, call));
    const int number = part.orbital ? number_of(molecule, *part.orbital, spin) : 0;
    const MolecularFunction chosen = part.orbital ? MolecularFunction::orbital(molecule, number, spin)
                                                  : MolecularFunction::density(molecule, spin, call.context());
    std::string description = describe(molecule);
    if (part.orbital) description += fmt::format("; {}orbital {}", spin == Spin::beta ? "beta " : "", number);
    const auto make = [chosen](const SpacePtr& space, Context&) {
        if (space->geometry.dimension() == 3) return chosen.prepare(*space);
        throw InputError(
            fmt::format("a molecule is 3D, but the domain is {}D; give three axes, or leave the domain out",
                        space->geometry.dimension()));
    };
    const Box view = box_around(molecule.atoms, view_margin);
    const auto extent = [=](double tolerance) { return chosen.extent(tolerance, view); };
    Recipe recipe{.dimension = 3,
                  .make = make,
                  .geometry = molecule.cell ? Geometry::of_cell(3, {*molecule.cell}, all_periodic)
                                            : Geometry(3, extent(any_tolerance)),
                  .layout = {.atoms = molecule.atoms, .view = view},
                  .description = description,
                  .extent = extent,
                  .why_periodic = molecule.cell ? "the file's [Cell] makes it a periodic calculation's" : ""};
    if (!part.orbital && spin == Spin::total) recipe.nuclei = [atoms = molecule.atoms] { return CountedNuclei{atoms}; };
    return shared(std::move(recipe));
}

RecipePtr nuclear_potential(const MoleculeData& molecule) {
    return from_formula(3, nuclear_attraction(molecule.atoms), {}, {});
}

SourceLayout layout_of(std::span<const Atom> atoms) {
    return {.atoms = {atoms.begin(), atoms.end()}, .view = box_around(atoms, view_margin)};
}

RecipePtr density_among(std::span<const Atom> atoms, const Field& density) {
    if (density.space->geometry.dimension() != 3 || density.space->geometry.given_walls() != Walls{})
        throw InputError("a molecule's density needs a box with three free axes");
    Recipe recipe = *from_function(density);
    recipe.layout = layout_of(atoms);
    recipe.nuclei = [own = recipe.layout.atoms] { return CountedNuclei{own}; };
    return shared(std::move(recipe));
}

Cavity cavity_for(std::span<const Atom> atoms, Cavity cavity) {
    require_in_range(cavity.width > 0, "width", cavity.width, "finite and positive");
    const double factor = cavity.radius_factor.value_or(default_radius_factor);
    require_in_range(factor > 0, "radius_factor", factor, "finite and positive");
    auto& [by_element, by_atom] = cavity.radii;
    if (!by_atom.empty() && (by_atom.size() != atoms.size() || !by_element.empty())) {
        throw InputError(fmt::format("radii: found {}; give one for each of the {} atom(s), or give them by element",
                                     by_atom.size(), atoms.size()));
    }
    for (std::size_t n = by_atom.size(); n < atoms.size(); ++n)
        by_atom.push_back(cavity_radius(atoms[n].number, cavity));
    for (const auto& [symbol, radius] : std::exchange(by_element, {})) {
        const std::optional<int> number = atomic_number(symbol);
        if (!number || symbol.find_first_of("0123456789") != std::string::npos)
            throw InputError(fmt::format(R"(radii: {} is no element; give symbols such as "O")", in_quotes(symbol)));
        for (std::size_t n = 0; n < atoms.size(); ++n) by_atom[n] = atoms[n].number == *number ? radius : by_atom[n];
    }
    for (const double radius : by_atom)
        require_in_range(radius > 0 && radius < 100, "radii", radius, "positive, in ångström");
    return cavity;
}

RecipePtr cavity_around(std::span<const Atom> atoms, const Cavity& cavity) {
    if (atoms.empty())
        throw InputError("a cavity needs atoms; give a source from a Molden, an fchk or a cube file that has some");
    const FloatMode mode;
    const std::vector<Atom> centres(atoms.begin(), atoms.end());
    Cavity medium = cavity_for(atoms, cavity);
    medium.outside = cavity.outside.value_or(water_permittivity);
    medium.inside = cavity.inside.value_or(1);
    require_in_range(true, "outside", *medium.outside, "finite");
    require_in_range(true, "inside", *medium.inside, "finite");
    Recipe recipe{
        3, [=](const SpacePtr& space, Context&) { return Prepared{cavity_source(space->geometry, centres, medium)}; }};
    recipe.as_screening = [=] {
        if (!cavity.outside)
            throw InputError(
                R"(a screening's cavity has no default for "outside"; give the solvent's ε κ², such as 0.35 for 0.15 mol/L of salt in water)");
        return cavity_around(
            centres, {cavity.outside, cavity.inside.value_or(0), cavity.width, cavity.radius_factor, cavity.radii});
    };
    return shared(std::move(recipe));
}

RecipePtr as_screening(const RecipePtr& recipe) {
    return recipe && recipe->as_screening ? recipe->as_screening() : recipe;
}

Geometry domain_for(const MoleculeData& molecule) {
    const FloatMode mode;
    return {3, box_around(molecule.atoms, orbital_reach)};
}

}  // namespace greenleaf::internal::facade
