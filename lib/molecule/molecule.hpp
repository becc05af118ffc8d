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
    std::vector<Orbital> orbitals{};  ///< Of spin alpha, or of both spins if there are no `beta_orbitals`.
    std::vector<Orbital> beta_orbitals{};
    std::string origin{};  ///< Where it came from, as "a Molden file in ORCA's dialect".

    /// The natural orbitals of a density that differs from that of the orbitals above, such as a correlated one.
    std::vector<Orbital> natural{};
    std::vector<Orbital> beta_natural{};

    std::optional<double> charge{};  ///< The net charge, if it is known.
    std::optional<Frame> cell{};     ///< The lattice vectors of a periodic calculation.
    std::string remarks{};           ///< How the file was interpreted, each remark after a semicolon.
    double uncertainty = 0;          ///< The density's relative error from the file's few digits.
    std::string why_uncertain{};
};

// These return what is wrong with their argument, worded to follow a colon, or nothing if it is valid.

std::optional<std::string> fault_of(const Atom& atom);
std::optional<std::string> fault_of(const Shell& shell, std::size_t n_atoms);
std::optional<std::string> fault_of(const Orbital& orbital, std::size_t n_functions);

/// The largest coordinate, in bohr. It is far outside real use, and still has eight decimals.
inline constexpr double farthest_point = 1e8;

/// The overlaps of orbitals may differ from the identity by this. Six decimals give 1e-5, and a wrong convention 1e-3
/// or more, unless the functions that it gets wrong hardly count.
inline constexpr double most_overlap_error = 2e-4;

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

/// `overlap` is that of `basis`. At most `most` orbitals of each spin are checked, spread evenly over the list.
Deviation deviation_of(const MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap,
                       std::size_t most, Context& context);

/// Makes the orbitals of each spin orthonormal, the most occupied first. Returns how far the occupied ones were off.
double orthonormalise(MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap, Context& context);

/// A phrase such as "orbital 3 has the norm 1.2".
std::string describe(const Deviation& deviation);

double nuclear_charge(std::span<const Atom> atoms);
double nuclear_repulsion(std::span<const Atom> atoms);

/// The sum of the occupations or, without orbitals, the number that gives the molecule its charge.
double n_electrons(const MoleculeData& molecule);

/// One line for a summary.
std::string describe(const MoleculeData& molecule);

/// Warns if the number of electrons does not fit the nuclei, unless the charge is known.
std::vector<std::string> warnings_about(const MoleculeData& molecule);

/// The box that reaches `margin` beyond the atoms.
Box box_around(std::span<const Atom> atoms, double margin);

/// The directions in which the atoms spread, from the most to the least. Where they spread alike, x comes before y and
/// z.
Frame principal_axes(std::span<const Atom> atoms);

/// The `image_shifts` of a part of a molecule. Throws `InputError` if the cell is so small that there are thousands.
std::vector<Vector> images_of(const Box& extent, const Geometry& geometry);

}  // namespace greenleaf::internal::molecule
