#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "greenleaf/basis_set.hpp"
#include "greenleaf/files.hpp"
#include "greenleaf/source.hpp"

// Lengths are in bohr, and energies in hartree.

namespace greenleaf {

namespace internal::molecule {
struct MoleculeData;
}

/// Atoms, and perhaps their orbitals in a Gaussian basis set. It never changes, and copies are cheap.
class GREENLEAF_API Molecule {
public:
    /// The orbitals of each spin must be orthonormal. Without `beta_orbitals` they hold both spins.
    explicit Molecule(std::vector<Atom> atoms, std::vector<Shell> shells = {}, std::vector<Orbital> orbitals = {},
                      std::vector<Orbital> beta_orbitals = {}, const Execution& execution = {});

    /// From a matrix over the shells' functions: that of all electrons or, beside `beta_density`, that of spin alpha.
    static Molecule from_density(std::vector<Atom> atoms, std::vector<Shell> shells,
                                 const std::vector<std::vector<double>>& density,
                                 const std::vector<std::vector<double>>& beta_density = {},
                                 const Execution& execution = {});

    /// From a Molden, an fchk or an XYZ file.
    static Molecule read(const std::filesystem::path& file, const Execution& execution = {});
    static Molecule read(const std::filesystem::path& file, const ReadOptions& options,
                         const Execution& execution = {});

    [[nodiscard]] std::vector<Atom> atoms() const;

    /// One line that says how its file was interpreted.
    [[nodiscard]] std::string description() const;

    /// Without orbitals, those that give the molecule its net charge, which is by default 0.
    [[nodiscard]] double n_electrons() const;
    [[nodiscard]] double nuclear_repulsion() const;

    /// A box with free walls in which bound orbitals have died away.
    [[nodiscard]] Domain<3> domain() const;

    [[nodiscard]] Source<3> density(Spin spin = Spin::total) const;

    /// `function` as the whole density among these nuclei, which `esp` then takes.
    [[nodiscard]] Source<3> as_density(const Function<3>& function) const;

    /// The nuclei, as Gaussians that are point charges beyond one bohr, less the density.
    [[nodiscard]] Source<3> charge() const;

    /// For a `Dielectric`.
    [[nodiscard]] Source<3> cavity(const Cavity& shape = {}) const;

    /// `number` counts from 1.
    [[nodiscard]] Source<3> orbital(int number, Spin spin = Spin::alpha) const;
    [[nodiscard]] Source<3> homo(Spin spin = Spin::alpha) const;
    [[nodiscard]] Source<3> lumo(Spin spin = Spin::alpha) const;

    /// The potential energy of an electron among the nuclei: minus the sum of Z / |x - R|.
    [[nodiscard]] Source<3> nuclear_potential() const;

    /// `count` orthonormal orbitals to start an iteration from, by default one for each pair of electrons. They are the
    /// molecule's most occupied ones or, if it has none, a guess from its free atoms.
    [[nodiscard]] std::vector<Function<3>> starting_orbitals(const Space<3>& space, int count = 0,
                                                             const Execution& execution = {}) const;

private:
    friend internal::Access;
    explicit Molecule(const internal::Handle<internal::molecule::MoleculeData>& data) : data_(data) {}
    internal::Handle<internal::molecule::MoleculeData> data_;
};

struct Esp {
    std::vector<double> values;
    double error_estimate = 0;  ///< At any point.
    std::vector<std::string> warnings;
    std::map<std::string, double> error_parts;  ///< What each stage adds to the estimate.
};

/// The electrostatic potential of nuclei and electrons at `points`. `density` is a molecule's, or a cube file's. The
/// error at every point is at most the execution's `absolute_tolerance`, by default 1e-5. On a nucleus, that one's own
/// term is left out.
GREENLEAF_API Esp esp(const Source<3>& density, const std::vector<Point<3>>& points, const Execution& execution = {});

/// With the potential of an `environment` of point charges added.
GREENLEAF_API Esp esp(const Source<3>& density, const Source<3>& environment, const std::vector<Point<3>>& points,
                      const Execution& execution = {});

/// Writes it as `save` would, by default on a grid around the atoms. The values are those at `options.probes`.
GREENLEAF_API Esp save_esp(const Source<3>& density, const std::filesystem::path& file,
                           const SaveOptions<3>& options = {}, const Execution& execution = {});

}  // namespace greenleaf
