#include "chemistry/molecular_sources.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "formula/formula.hpp"
#include "molecule/cavity.hpp"
#include "molecule/nuclei.hpp"
#include "molecule/orbital_source.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {

MolecularFunction::MolecularFunction(const MoleculeData& molecule, GaussianExpansion expansion, Warnings warnings)
    : expansion_(std::make_shared<const GaussianExpansion>(std::move(expansion))),
      warnings_(std::move(warnings)),
      uncertainty_(molecule.uncertainty),
      why_uncertain_(molecule.why_uncertain) {}

MolecularFunction MolecularFunction::density(const MoleculeData& molecule, Spin spin, Context& context) {
    const CartesianBasis basis(molecule.atoms, molecule.shells);
    const Squares squares = density_of(molecule, basis, spin, context);
    Warnings warnings = warnings_about(molecule);
    add_warnings(warnings, squares.warnings);
    return {molecule, expand_density(basis, squares, context), warnings};
}

MolecularFunction MolecularFunction::orbital(const MoleculeData& molecule, int number, Spin spin) {
    const CartesianBasis basis(molecule.atoms, molecule.shells);
    return {molecule, expand_orbital(basis, basis.convert(orbital_of(molecule, number, spin).coefficients)), {}};
}

Prepared MolecularFunction::prepare(const SpaceData& space) const {
    Prepared prepared = orbital_source(space, expansion_);
    add_caveats(prepared, {{}, warnings_, {}, uncertainty_});
    if (uncertainty_ > space.accuracy.tolerance) {
        prepared.warnings.push_back(fmt::format(
            "the molecule's file fixes it only to about {:.1g} of its size, which is over the tolerance: {}",
            uncertainty_, why_uncertain_));
    }
    return prepared;
}

Box MolecularFunction::extent(double tolerance, const Box& least) const {
    if (expansion_->primitives.empty()) return least;
    return joined(least, box_holding(*expansion_, expansion_->primitives, tuning::molecule::screening * tolerance));
}

std::vector<Bump> charges_on(std::span<const Atom> atoms, double exponent,
                             const std::function<double(const Atom&)>& charge_of) {
    std::vector<Bump> bumps;
    for (const Atom& atom : atoms)
        bumps.push_back({atom.at, exponent, charge_of(atom) * std::pow(exponent / std::numbers::pi, 1.5)});
    return bumps;
}

std::string nuclear_attraction(std::span<const Atom> atoms) {
    std::string text = "0";
    for (const Atom& atom : atoms) {
        if (atom.charge != 0) text += fmt::format(" - ({})/{}", atom.charge, distance_formula(atom));
    }
    return text;
}

Source cavity_source(const Geometry& geometry, std::span<const Atom> atoms, const Cavity& cavity) {
    return formula::formula_source({cavity_formula(atoms, cavity, geometry), {}, 3}, {}, geometry.box());
}

}  // namespace greenleaf::internal::chemistry
