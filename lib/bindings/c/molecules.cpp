#include <algorithm>

#include "bindings/c/arguments.hpp"
#include "facade/esp.hpp"
#include "facade/scf.hpp"
#include "facade/starting_orbitals.hpp"
#include "spec/keys.hpp"
#include "spec/read_function.hpp"
#include "spec/read_molecule.hpp"
#include "spec/read_outputs.hpp"
#include "spec/read_scf.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

namespace {

/// The basis is checked first, since its shells say how long the caller's arrays are.
MoleculeData basis_argument(const char* basis) {
    MoleculeData molecule = read_basis(Entry(json_argument(basis, "basis"), "basis"));
    facade::check_basis(molecule);
    return molecule;
}

template <class MakeDensity>
greenleaf_status give_esp(const MakeDensity& make_density, size_t n_points, const double* points, const char* options,
                          double* values, greenleaf_report** report) {
    write_if_wanted(report, nullptr);
    return status_of([&] {
        const Options chosen = Options::with_execution(options, {"output", "environment"});
        const auto output = chosen.find("output");
        const Call call(chosen.execution());
        const EspResult found = facade::electrostatic_potential(
            make_density(call), read_environment(chosen.entry(), {}), points_argument(3, n_points, points, values),
            output ? std::optional(read_output(*output, {})) : std::nullopt, call);
        std::ranges::copy(found.values, values);
        const auto& [total, parts] = found.estimate;
        const Json json{{"error_estimate", total},
                        {"error_parts", Json::object_t(parts.begin(), parts.end())},
                        {"warnings", found.warnings}};
        if (report != nullptr) *report = new_handle<greenleaf_report>(json);
    });
}

}  // namespace

greenleaf_status greenleaf_molecule_read(const char* path, const char* options, greenleaf_molecule** molecule) {
    return give_handle(molecule, [&] {
        const Options chosen = Options::with_execution(options, {"charge", "nuclear_charges", "density", "units"});
        return facade::read_molecule(required(path, "path"), read_file_options(chosen.entry()), chosen.execution());
    });
}

greenleaf_status greenleaf_n_functions(const char* basis, int* n_functions) {
    return give_number(n_functions, "n_functions", [&] { return molecule::n_functions(basis_argument(basis).shells); });
}

greenleaf_status greenleaf_molecule_create(const char* basis, size_t n_orbitals, size_t n_beta,
                                           const double* coefficients, const double* occupations, const char* options,
                                           greenleaf_molecule** molecule) {
    return give_handle(molecule, [&] {
        MoleculeData given = basis_argument(basis);
        const std::size_t size = n_functions(given.shells);
        for (const std::size_t count : {n_orbitals, n_beta})
            count_argument(std::max<std::size_t>(count, 1), "orbitals");
        const auto orbitals_from = [&](std::size_t first, std::size_t count) {
            return orbitals_in_rows({required(coefficients, "coefficients") + first * size, count * size},
                                    {required(occupations, "occupations") + first, count}, {});
        };
        if (n_orbitals > 0) given.orbitals = orbitals_from(0, n_orbitals);
        if (n_beta > 0) given.beta_orbitals = orbitals_from(n_orbitals, n_beta);
        return facade::checked_molecule(std::move(given), execution_of(options));
    });
}

greenleaf_status greenleaf_molecule_from_density(const char* basis, const double* density, const double* beta_density,
                                                 const char* options, greenleaf_molecule** molecule) {
    return give_handle(molecule, [&] {
        const MoleculeData given = basis_argument(basis);
        const std::size_t size = n_functions(given.shells);
        const Rows first = matrix_in_rows({required(density, "density"), size * size}, size);
        const Rows beta = beta_density != nullptr ? matrix_in_rows({beta_density, size * size}, size) : Rows();
        return facade::molecule_with_density(given, first, beta, execution_of(options));
    });
}

greenleaf_status greenleaf_molecule_properties(const greenleaf_molecule* molecule, double* n_electrons,
                                               double* nuclear_repulsion, double* lower, double* upper) {
    return status_of([&] {
        const MoleculeData& data = held(molecule);
        const Box box = facade::domain_for(data).box();
        write_if_wanted(n_electrons, internal::molecule::n_electrons(data));
        write_if_wanted(nuclear_repulsion, internal::molecule::nuclear_repulsion(data.atoms));
        if (lower != nullptr) std::ranges::copy(box.lower, lower);
        if (upper != nullptr) std::ranges::copy(box.upper, upper);
    });
}

greenleaf_status greenleaf_molecule_atoms(const greenleaf_molecule* molecule, greenleaf_report** report) {
    return give_handle(report, [&] {
        Json table = Json::object();
        for (const Atom& atom : held(molecule).atoms) {
            table["number"].push_back(atom.number);
            table["at"].push_back(atom.at);
            table["charge"].push_back(atom.charge);
        }
        return table;
    });
}

greenleaf_status greenleaf_molecule_description(const greenleaf_molecule* molecule, const char** text) {
    return give_text(molecule, text, [](const MoleculeData& data) { return describe(data); });
}

greenleaf_status greenleaf_molecule_source(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source) {
    return give_handle(source, [&] {
        const Options chosen = Options::with_execution(options, {"orbital", "spin", "with_nuclei"});
        const MoleculePart part = read_molecule_part(chosen.entry());
        return HeldSource{facade::from_molecule(held(molecule), part, chosen.execution())};
    });
}

greenleaf_status greenleaf_molecule_cavity(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source) {
    return give_handle(source, [&] {
        const Cavity shape = read_cavity(Options(options, keys::cavity()).entry());
        return HeldSource{facade::cavity_around(held(molecule).atoms, shape)};
    });
}

greenleaf_status greenleaf_molecule_nuclear_potential(const greenleaf_molecule* molecule, greenleaf_source** source) {
    return give_handle(source, [&] { return HeldSource{facade::nuclear_potential(held(molecule))}; });
}

greenleaf_status greenleaf_molecule_starting_orbitals(const greenleaf_molecule* molecule, const greenleaf_space* space,
                                                      size_t count, const char* options,
                                                      greenleaf_function** orbitals) {
    return give_functions(orbitals, count, [&] {
        return facade::starting_orbitals(held(space), held(molecule), static_cast<int>(count), execution_of(options));
    });
}

greenleaf_status greenleaf_molecule_esp(const greenleaf_molecule* molecule, size_t n_points, const double* points,
                                        const char* options, double* values, greenleaf_report** report) {
    const auto density = [&](const Call& call) { return facade::from_molecule(held(molecule), {}, call); };
    return give_esp(density, n_points, points, options, values, report);
}

greenleaf_status greenleaf_esp(const greenleaf_source* density, size_t n_points, const double* points,
                               const char* options, double* values, greenleaf_report** report) {
    const auto recipe = [&](const Call& /*call*/) { return held(density, "density").recipe; };
    return give_esp(recipe, n_points, points, options, values, report);
}

greenleaf_status greenleaf_molecule_as_density(const greenleaf_molecule* molecule, const greenleaf_function* function,
                                               greenleaf_source** source) {
    return give_handle(source, [&] { return HeldSource{facade::density_among(held(molecule).atoms, held(function))}; });
}

greenleaf_status greenleaf_scf(const greenleaf_molecule* molecule, size_t n_orbitals, const char* options,
                               greenleaf_report** report, greenleaf_function** density,
                               greenleaf_function** spin_density, greenleaf_function** orbitals) {
    return give_handle(report, [&] {
        const FunctionSlots total(density, 1);
        const FunctionSlots difference(spin_density, 1);
        const FunctionSlots emptied(n_orbitals > 0 ? orbitals : nullptr, n_orbitals);
        const Options chosen = Options::with_execution(options, scf_keys());
        const ScfOutcome state = facade::self_consistent(
            held(molecule), read_scf_options(chosen.entry(), chosen.entry()), chosen.execution());
        Fields all;
        for (const Fields& of_spin : state.orbitals) all.insert(all.end(), of_spin.begin(), of_spin.end());
        Json json = properties_as_json(state.properties);
        json["warnings"] = state.properties.warnings;
        total.fill({state.density});
        difference.fill({state.spin_density});
        FunctionSlots(n_orbitals > 0 ? orbitals : nullptr, std::min(n_orbitals, all.size())).fill(all);
        return json;
    });
}
