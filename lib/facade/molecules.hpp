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

/// The user's arrays, once they are known to be in range and the orbitals orthonormal.
MoleculeData checked_molecule(MoleculeData given, const Call& call);

/// From a matrix over the shells' functions: that of all electrons or, if `beta_density` has rows, of spin alpha.
MoleculeData molecule_with_density(MoleculeData given, const Rows& density, const Rows& beta_density, const Call& call);

enum class Frontier { homo, lumo };

/// A density, or else the orbital with that number or place.
struct MoleculePart {
    std::optional<std::variant<int, Frontier>> orbital{};
    std::optional<Spin> spin{};
    bool with_nuclei = false;  ///< The charge of the nuclei, less the density.
};

RecipePtr from_molecule(const MoleculeData& molecule, const MoleculePart& part, const Call& call);

/// What an electron feels: minus the sum of Z / |x - R|.
RecipePtr nuclear_potential(const MoleculeData& molecule);

RecipePtr cavity_around(std::span<const Atom> atoms, const Cavity& cavity);

/// `recipe`, but for a cavity with the defaults of a screening: 0 inside, and none outside.
RecipePtr as_screening(const RecipePtr& recipe);

/// A box with free walls in which the molecule's bound orbitals have died away.
Geometry domain_for(const MoleculeData& molecule);

}  // namespace greenleaf::internal::facade
