#include <nlohmann/json.hpp>
#include "facade/esp.hpp"
#include "facade/points.hpp"
#include "facade/starting_orbitals.hpp"
#include "spec/read_function.hpp"
#include "spec/read_molecule.hpp"
#include "spec/read_outputs.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

/// A row of coefficients for each orbital, the occupations and the energies.
using OrbitalArrays = std::tuple<py::buffer, py::buffer, py::buffer>;

MoleculeData basis_of(const py::dict& description) {
    const Json json = json_of(description, "");
    return read_basis(Entry(json));
}

MoleculeData from_orbitals(Caller& caller, const py::dict& description, const std::vector<OrbitalArrays>& spins) {
    MoleculeData given = basis_of(description);
    for (std::size_t spin = 0; spin < spins.size(); ++spin) {
        const auto& [rows, occupations, energies] = spins[spin];
        (spin == 0 ? given.orbitals : given.beta_orbitals) =
            orbitals_in_rows(ArrayView(rows).values(), ArrayView(occupations).values(), ArrayView(energies).values());
    }
    return caller.run([&](const Call& call) { return facade::checked_molecule(given, call); });
}

MoleculeData from_density(Caller& caller, const py::dict& description, const Rows& density, const Rows& beta_density) {
    const MoleculeData given = basis_of(description);
    return caller.run(
        [&](const Call& call) { return facade::molecule_with_density(given, density, beta_density, call); });
}

HeldRecipe part_of(Caller& caller, const MoleculeData& molecule, const py::dict& choice) {
    const Json json = json_of(choice, "");
    if (const auto cavity = Entry(json).find("cavity"))
        return {facade::cavity_around(molecule.atoms, read_cavity(*cavity))};
    const MoleculePart part = read_molecule_part(Entry(json));
    return caller.run([&](const Call& call) { return HeldRecipe{facade::from_molecule(molecule, part, call)}; });
}

/// All that a molecule is made of, as plain values.
py::tuple contents_of(const MoleculeData& molecule) {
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

/// What was found in a molecule's file beside its contents.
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

py::tuple esp_of(Caller& caller, const HeldRecipe& density, const py::buffer& rows, const py::object& output) {
    const Json json = json_of(output, "");
    const auto request = json.is_null() ? std::nullopt : std::optional(read_output(Entry(json), {}));
    const std::vector<Vector> points = points_in_rows(ArrayView(rows).values(), 3);
    EspValues found = caller.run([&](const Call& call) { return facade::esp(density.data, points, request, call); });
    return py::make_tuple(Doubles{std::move(found.values)}, found.error_estimate, found.warnings);
}

}  // namespace

void bind_molecules(py::module_& module) {
    using Held = const MoleculeData&;
    py::class_<MoleculeData>(module, "Molecule")
        .def_static("from_orbitals", from_orbitals)
        .def_static("from_density", from_density)
        .def_static("read",
                    [](Caller& caller, const std::string& file, const py::dict& choice) {
                        const Json json = json_of(choice, "");
                        const FileOptions options = read_file_options(Entry(json));
                        return caller.run([&](const Call& call) { return facade::read_molecule(file, options, call); });
                    })
        .def("contents", contents_of)
        .def("findings", findings_of)
        .def("restore_findings", restore_findings)
        .def("description", [](Held molecule) { return describe(molecule); })
        .def("n_electrons", [](Held molecule) { return n_electrons(molecule); })
        .def("nuclear_repulsion", [](Held molecule) { return nuclear_repulsion(molecule.atoms); })
        .def("domain", [](Held molecule) { return describe_domain(facade::domain_for(molecule)); })
        .def("nuclear_potential", [](Held molecule) { return HeldRecipe{facade::nuclear_potential(molecule)}; });
    module.def("molecule_part", part_of);
    module.def("starting_orbitals", [](Caller& caller, const HeldSpace& space, Held molecule, int count) {
        return caller.run(
            [&](const Call& call) { return facade::starting_orbitals(space.data, molecule, count, call); });
    });
    module.def("esp", esp_of);
}

}  // namespace greenleaf::internal::python
