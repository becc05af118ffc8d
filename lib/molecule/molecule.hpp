#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "molecule/cartesian_basis.hpp"

namespace greenleaf::internal::molecule {

/// A wavefunction, or with no shells just its atoms.
struct MoleculeData {
    std::vector<Atom> atoms{};
    std::vector<Shell> shells{};
    std::vector<Orbital> orbitals{};  ///< Those of spin alpha, or if there are no `beta_orbitals` of both spins.
    std::vector<Orbital> beta_orbitals{};
    std::string origin{};  ///< Where it came from, as "a Molden file in ORCA's dialect".

    /// If the density is not that of the orbitals, as a correlated one is not, its own orbitals in the same form.
    std::vector<Orbital> natural{};
    std::vector<Orbital> beta_natural{};

    std::optional<double> charge{};  ///< The net charge, once it is settled.
    std::optional<Frame> cell{};     ///< The lattice vectors of a periodic calculation.
    std::string remarks{};           ///< What was made of the file, each part after a semicolon.
    double uncertainty = 0;          ///< The part of the density that the file's numbers leave open.
    std::string why_uncertain{};
};

// These say what is wrong, to follow a colon in a message, or nothing.

std::optional<std::string> fault_of(const Atom& atom);
std::optional<std::string> fault_of(const Shell& shell, std::size_t n_atoms);
std::optional<std::string> fault_of(const Orbital& orbital, std::size_t n_functions);

/// In bohr. It is far outside real use, and leaves a coordinate eight decimals.
inline constexpr double farthest_point = 1e8;

/// Dense matrices of this size take some gigabytes.
inline constexpr std::size_t most_basis_functions = 20000;

/// The entry of the orbitals' overlap matrix that is furthest from the identity's.
struct Deviation {
    double size = 0;  ///< Relative to the orbitals' coefficients where those are large, since they have few digits.
    double overlap = 0;
    int first = 0;
    int second = 0;
    bool beta = false;
};

/// `overlap` is that of `basis`. If a spin has more than `most` orbitals, only so many are tried, spread evenly.
Deviation deviation_of(const MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap,
                       std::size_t most, Context& context);

/// Makes the orbitals of each spin orthonormal, the most occupied first. Returns how far the occupied ones were off.
double orthonormalise(MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap, Context& context);

/// As "orbital 3 has the norm 1.2".
std::string describe(const Deviation& deviation);

double nuclear_charge(std::span<const Atom> atoms);
double nuclear_repulsion(std::span<const Atom> atoms);

/// Without orbitals, those that give the molecule its charge.
double n_electrons(const MoleculeData& molecule);

/// One line for a summary.
std::string describe(const MoleculeData& molecule);

/// Of electrons that do not fit the nuclei, unless the charge is settled.
std::vector<std::string> warnings_about(const MoleculeData& molecule);

/// The box that reaches `margin` beyond the atoms.
Box box_around(std::span<const Atom> atoms, double margin);

/// The `image_shifts` of a part of a molecule. Throws `InputError` if the cell is so small that there are thousands.
std::vector<Vector> images_of(const Box& extent, const Geometry& geometry);

/// The smallest box that holds both.
Box joined(Box first, const Box& second);

}  // namespace greenleaf::internal::molecule
