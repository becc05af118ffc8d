#include "greenleaf/molecule.hpp"

#include "bindings/cpp/access.hpp"
#include "bindings/cpp/read_options.hpp"
#include "facade/scf.hpp"
#include "facade/solvation.hpp"
#include "facade/starting_orbitals.hpp"
#include "greenleaf/scf.hpp"

namespace greenleaf {

Molecule::Molecule(std::vector<Atom> atoms, std::vector<Shell> shells, std::vector<Orbital> orbitals,
                   std::vector<Orbital> beta_orbitals, const Execution& execution)
    : data_(internal::frozen(facade::checked_molecule(
          {std::move(atoms), std::move(shells), std::move(orbitals), std::move(beta_orbitals)}, execution))) {}

Molecule Molecule::from_density(std::vector<Atom> atoms, std::vector<Shell> shells,
                                const std::vector<std::vector<double>>& density,
                                const std::vector<std::vector<double>>& beta_density, const Execution& execution) {
    return Molecule(internal::Handle(internal::frozen(
        facade::molecule_with_density({std::move(atoms), std::move(shells)}, density, beta_density, execution))));
}

Molecule Molecule::read(const std::filesystem::path& file, const Execution& execution) {
    return read(file, ReadOptions(), execution);
}

Molecule Molecule::read(const std::filesystem::path& file, const ReadOptions& options, const Execution& execution) {
    return Molecule(
        internal::Handle(internal::frozen(facade::read_molecule(file, internal::file_options_of(options), execution))));
}

std::vector<Atom> Molecule::atoms() const {
    return data_.get()->atoms;
}

std::string Molecule::description() const {
    const internal::FloatMode mode;
    return describe(*data_.get());
}

double Molecule::n_electrons() const {
    const internal::FloatMode mode;
    return internal::n_electrons(*data_.get());
}

double Molecule::nuclear_repulsion() const {
    const internal::FloatMode mode;
    return internal::nuclear_repulsion(data_.get()->atoms);
}

Domain<3> Molecule::domain() const {
    return internal::as_domain<3>(facade::domain_for(*data_.get()));
}

Source<3> Molecule::density(Spin spin) const {
    return as_source<3>(facade::from_molecule(*data_.get(), {.spin = spin}, Execution{}));
}

Source<3> Molecule::charge() const {
    return as_source<3>(facade::from_molecule(*data_.get(), {.with_nuclei = true}, Execution{}));
}

Source<3> Molecule::cavity(const Cavity& shape) const {
    return as_source<3>(facade::cavity_around(data_.get()->atoms, shape));
}

Source<3> Molecule::orbital(int number, Spin spin) const {
    return as_source<3>(facade::from_molecule(*data_.get(), {number, spin}, Execution{}));
}

Source<3> Molecule::homo(Spin spin) const {
    return as_source<3>(facade::from_molecule(*data_.get(), {facade::Frontier::homo, spin}, Execution{}));
}

Source<3> Molecule::lumo(Spin spin) const {
    return as_source<3>(facade::from_molecule(*data_.get(), {facade::Frontier::lumo, spin}, Execution{}));
}

Source<3> Molecule::nuclear_potential() const {
    return as_source<3>(facade::nuclear_potential(*data_.get()));
}

std::vector<Function<3>> Molecule::starting_orbitals(const Space<3>& space, int count,
                                                     const Execution& execution) const {
    return as_functions<3>(facade::starting_orbitals(Access::data(space), *data_.get(), count, execution));
}

Source<3> Molecule::as_density(const Function<3>& function) const {
    return as_source<3>(facade::density_among(data_.get()->atoms, field_of(function)));
}

Solvent Solvent::named(std::string_view name) {
    return facade::solvent_named(name);
}

ScfResult scf(const Molecule& molecule, const ScfOptions& options, const Execution& execution) {
    const facade::ScfOutcome state = facade::self_consistent(*Access::data(molecule), options, execution);
    return {state.properties, as_function<3>(state.density), as_function<3>(state.spin_density),
            as_functions<3>(state.orbitals.front()),
            as_functions<3>(state.orbitals.size() > 1 ? state.orbitals.back() : facade::Fields())};
}

}  // namespace greenleaf
