#pragma once

#include <filesystem>
#include <optional>
#include <variant>

#include "facade/sources.hpp"
#include "formats/file_options.hpp"
#include "molecule/molecule.hpp"

namespace greenleaf::internal::facade {

MoleculeData read_molecule(const std::filesystem::path& file, const FileOptions& options, const Call& call);

/// Throws `InputError` unless the atoms and the shells are in range.
void check_basis(const MoleculeData& given);

/// Returns the user's arrays, or throws `InputError` unless they are in range and the orbitals orthonormal.
MoleculeData checked_molecule(MoleculeData given, const Call& call);

/// The molecule with a density matrix over its shells' functions. `density` is that of all electrons or, if
/// `beta_density` has rows, of spin alpha.
MoleculeData molecule_with_density(MoleculeData given, const Rows& density, const Rows& beta_density, const Call& call);

enum class Frontier { homo, lumo };

/// Selects a molecule's density, or one orbital by its number or as the HOMO or the LUMO.
struct MoleculePart {
    std::optional<std::variant<int, Frontier>> orbital{};
    std::optional<Spin> spin{};
    bool with_nuclei = false;  ///< Selects the total charge, which is the nuclei's less the density.
};

RecipePtr from_molecule(const MoleculeData& molecule, const MoleculePart& part, const Call& call);

/// An electron's potential energy among the nuclei, which is minus the sum of Z / |x - R|.
RecipePtr nuclear_potential(const MoleculeData& molecule);

/// The nuclei, as Gaussians that are point charges beyond one bohr, less their `density`.
RecipePtr total_charge(std::span<const Atom> atoms, const RecipePtr& density);

/// The atoms, and the part of space around them that outputs show by default.
SourceLayout layout_of(std::span<const Atom> atoms);

/// A function as the whole density of a molecule with these atoms, as the electrostatic potential needs it.
RecipePtr density_among(std::span<const Atom> atoms, const Field& density);

/// `cavity` with a radius for each atom. Throws `InputError` for a number out of range.
Cavity cavity_for(std::span<const Atom> atoms, Cavity cavity);

RecipePtr cavity_around(std::span<const Atom> atoms, const Cavity& cavity);

/// `recipe` for use as a screening. A cavity then defaults to 0 inside, and has no default outside.
RecipePtr as_screening(const RecipePtr& recipe);

/// A box with free walls in which the molecule's bound orbitals have decayed.
Geometry domain_for(const MoleculeData& molecule);

}  // namespace greenleaf::internal::facade
