#include "bindings/descriptions.hpp"
#include "facade/esp.hpp"
#include "facade/points.hpp"
#include "facade/scf.hpp"
#include "facade/starting_orbitals.hpp"
#include "job/report/report.hpp"
#include "spec/json.hpp"
#include "spec/read_function.hpp"
#include "spec/read_molecule.hpp"
#include "spec/read_outputs.hpp"
#include "spec/read_scf.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

/// A row of coefficients for each orbital, the occupations and the energies.
using OrbitalArrays = std::array<std::vector<double>, 3>;

MoleculeData from_orbitals(const Entry& basis, std::span<const OrbitalArrays> spins, const Call& call) {
    MoleculeData given = read_basis(basis);
    for (std::size_t spin = 0; spin < spins.size(); ++spin) {
        const auto& [rows, occupations, energies] = spins[spin];
        (spin == 0 ? given.orbitals : given.beta_orbitals) = orbitals_in_rows(rows, occupations, energies);
    }
    return facade::checked_molecule(std::move(given), call);
}

MoleculeData from_density(const Entry& basis, const Rows& density, const Rows& beta_density, const Call& call) {
    return facade::molecule_with_density(read_basis(basis), density, beta_density, call);
}

MoleculeData from_molecule_file(const std::string& file, const Entry& options, const Call& call) {
    return facade::read_molecule(file, read_file_options(options), call);
}

RecipePtr part_of(const MoleculeData& molecule, const Entry& choice, const Call& call) {
    if (const auto cavity = choice.find("cavity")) return facade::cavity_around(molecule.atoms, read_cavity(*cavity));
    return facade::from_molecule(molecule, read_molecule_part(choice), call);
}

/// The atoms, shells and orbitals as plain values, in the layout that pickles keep.
py::object contents_of(const MoleculeData& molecule) {
    py::list atoms;
    py::list shells;
    py::list spins;
    for (const Atom& atom : molecule.atoms) atoms.append(py::make_tuple(atom.number, atom.at, atom.charge));
    for (const Shell& shell : molecule.shells)
        shells.append(
            py::make_tuple(shell.atom, shell.angular_momentum, shell.exponents, shell.coefficients, shell.spherical));
    for (const std::vector<Orbital>* orbitals : {&molecule.orbitals, &molecule.beta_orbitals}) {
        py::list own;
        for (const Orbital& orbital : *orbitals)
            own.append(py::make_tuple(orbital.coefficients, orbital.occupation, orbital.energy));
        if (!orbitals->empty()) spins.append(own);
    }
    return py::make_tuple(atoms, shells, spins);
}

using PlainOrbitals = std::vector<std::pair<std::vector<double>, double>>;

/// The rest of what a molecule's file gave, likewise.
using Findings = std::tuple<std::array<PlainOrbitals, 2>, std::optional<double>, std::optional<Frame>, std::string,
                            double, std::string>;

Findings findings_of(const MoleculeData& molecule) {
    std::array<PlainOrbitals, 2> natural;
    for (const Orbital& one : molecule.natural) natural[0].emplace_back(one.coefficients, one.occupation);
    for (const Orbital& one : molecule.beta_natural) natural[1].emplace_back(one.coefficients, one.occupation);
    return {natural, molecule.charge, molecule.cell, molecule.remarks, molecule.uncertainty, molecule.why_uncertain};
}

void restore_findings(MoleculeData& molecule, const Findings& findings) {
    std::array<PlainOrbitals, 2> natural;
    std::tie(natural, molecule.charge, molecule.cell, molecule.remarks, molecule.uncertainty, molecule.why_uncertain) =
        findings;
    for (const auto& [coefficients, occupation] : natural[0]) molecule.natural.push_back({coefficients, occupation});
    for (const auto& [coefficients, occupation] : natural[1])
        molecule.beta_natural.push_back({coefficients, occupation});
}

auto esp_of(const RecipePtr& density, const std::optional<RecipePtr>& environment, const ArrayView& rows,
            const Entry& output, const Call& call) {
    const auto request = output.is_object() ? std::optional(read_output(output, {})) : std::nullopt;
    EspResult found = facade::electrostatic_potential(density, environment.value_or(nullptr),
                                                      points_in_rows(rows.values, 3), request, call);
    return std::tuple(Doubles{std::move(found.values)}, found.estimate, found.warnings);
}

auto state_of(Caller& caller, const MoleculeData& molecule, const Entry& given, const py::object& on_step) {
    const ScfOutcome state = caller.run([&](const Call& call) {
        ScfOptions options = read_scf_options(given, given);
        options.on_step = [&](const ScfStep& step) {
            caller.ask([&] { on_step(step.number, step.energy, step.error_estimate); });
        };
        return facade::self_consistent(molecule, options, call);
    });
    return std::tuple(to_text(properties_as_json(state.properties)), state.properties.warnings, state.density,
                      state.spin_density, state.orbitals);
}

}  // namespace

void bind_molecules(py::module_& module) {
    using Data = const MoleculeData&;
    py::class_<MoleculeData>(module, "Molecule")
        .def_static("from_orbitals", with_caller(from_orbitals))
        .def_static("from_density", with_caller(from_density))
        .def_static("read", with_caller(from_molecule_file))
        .def("contents", contents_of)
        .def("findings", findings_of)
        .def("restore_findings", restore_findings)
        .def("description", [](Data molecule) { return describe(molecule); })
        .def("n_electrons", [](Data molecule) { return n_electrons(molecule); })
        .def("nuclear_repulsion", [](Data molecule) { return nuclear_repulsion(molecule.atoms); })
        .def("domain", [](Data molecule) { return python_of(domain_as_json(facade::domain_for(molecule))); })
        .def("as_density",
             [](Data molecule, const Field& density) { return facade::density_among(molecule.atoms, density); })
        .def("nuclear_potential", facade::nuclear_potential);
    module.def("scf", state_of);
    module.def("molecule_part", with_caller(part_of));
    module.def("starting_orbitals", with_caller(facade::starting_orbitals));
    module.def("esp", with_caller(esp_of));
}

}  // namespace greenleaf::internal::python
