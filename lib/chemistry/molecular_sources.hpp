#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "function/sources/gaussian_source.hpp"
#include "function/sources/prepared.hpp"
#include "molecule/expansion.hpp"

namespace greenleaf::internal::chemistry {

/// A density or an orbital of a molecule, which can become a source in any 3D space. Copies share their data.
class MolecularFunction {
public:
    /// Both throw `InputError` if the molecule lacks what is asked for. Orbitals are numbered from 1.
    static MolecularFunction density(const MoleculeData& molecule, Spin spin, Context& context);
    static MolecularFunction orbital(const MoleculeData& molecule, int number, Spin spin);

    /// The sum over its periodic images. It warns if walls cut the molecule off, or if the file has too few digits.
    [[nodiscard]] Prepared prepare(const SpaceData& space) const;

    /// `least`, enlarged until what lies outside is negligible at the relative `tolerance`.
    [[nodiscard]] Box extent(double tolerance, const Box& least) const;

private:
    MolecularFunction(const MoleculeData& molecule, GaussianExpansion expansion, Warnings warnings);

    std::shared_ptr<const GaussianExpansion> expansion_;
    Warnings warnings_;
    double uncertainty_;
    std::string why_uncertain_;
};

/// A Gaussian with the given `exponent` on each atom, whose integral is `charge_of` that atom.
std::vector<Bump> charges_on(std::span<const Atom> atoms, double exponent,
                             const std::function<double(const Atom&)>& charge_of);

/// The formula for an electron's potential energy among the nuclei, which is minus the sum of Z / |x - R|.
std::string nuclear_attraction(std::span<const Atom> atoms);

/// The cavity around the atoms and all their periodic images. Its values inside and outside must both be set.
Source cavity_source(const Geometry& geometry, std::span<const Atom> atoms, const Cavity& cavity);

}  // namespace greenleaf::internal::chemistry
