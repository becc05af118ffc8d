#include <algorithm>

#include <nlohmann/json.hpp>
#include "bindings/c/arguments.hpp"
#include "bindings/c/status.hpp"
#include "facade/esp.hpp"
#include "facade/starting_orbitals.hpp"
#include "spec/keys.hpp"
#include "spec/read_function.hpp"
#include "spec/read_molecule.hpp"
#include "spec/read_outputs.hpp"

namespace greenleaf::internal::c {
namespace {

/// It is checked before its shells say how long the caller's arrays are.
MoleculeData basis_argument(const char* basis) {
    const Json json = json_argument(basis, "basis");
    MoleculeData molecule = read_basis(Entry(json, "basis"));
    facade::check_basis(molecule);
    return molecule;
}

}  // namespace
}  // namespace greenleaf::internal::c

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_molecule_read(const char* path, const char* options, greenleaf_molecule** molecule) {
    return status_of([&] {
        const Slot slot(molecule, "molecule");
        const Options chosen(options, Options::execution_keys({"charge", "nuclear_charges", "density", "units"}));
        slot.fill(facade::read_molecule(required(path, "path"), read_file_options(chosen.entry()), chosen.execution()));
    });
}

greenleaf_status greenleaf_molecule_create(const char* basis, size_t n_orbitals, size_t n_beta,
                                           const double* coefficients, const double* occupations, const char* options,
                                           greenleaf_molecule** molecule) {
    return status_of([&] {
        const Slot slot(molecule, "molecule");
        MoleculeData given = basis_argument(basis);
        const std::size_t size = n_functions(given.shells);
        const auto orbitals_from = [&](std::size_t first, std::size_t count) {
            count_argument(count, "the number of orbitals");
            return orbitals_in_rows({required(coefficients, "coefficients") + first * size, count * size},
                                    {required(occupations, "occupations") + first, count}, {});
        };
        if (n_orbitals > 0) given.orbitals = orbitals_from(0, n_orbitals);
        if (n_beta > 0) given.beta_orbitals = orbitals_from(n_orbitals, n_beta);
        slot.fill(facade::checked_molecule(std::move(given), execution_of(options)));
    });
}

greenleaf_status greenleaf_molecule_from_density(const char* basis, const double* density, const double* beta_density,
                                                 const char* options, greenleaf_molecule** molecule) {
    return status_of([&] {
        const Slot slot(molecule, "molecule");
        const MoleculeData given = basis_argument(basis);
        const std::size_t size = n_functions(given.shells);
        const Rows beta = beta_density != nullptr ? matrix_in_rows({beta_density, size * size}, size) : Rows();
        slot.fill(facade::molecule_with_density(
            given, matrix_in_rows({required(density, "density"), size * size}, size), beta, execution_of(options)));
    });
}

greenleaf_status greenleaf_molecule_properties(const greenleaf_molecule* molecule, double* n_electrons,
                                               double* nuclear_repulsion, double* lower, double* upper) {
    return status_of([&] {
        const MoleculeData& data = held(molecule);
        const Box box = facade::domain_for(data).box();
        if (n_electrons != nullptr) *n_electrons = internal::molecule::n_electrons(data);
        if (nuclear_repulsion != nullptr) *nuclear_repulsion = internal::molecule::nuclear_repulsion(data.atoms);
        if (lower != nullptr) std::ranges::copy(box.lower, lower);
        if (upper != nullptr) std::ranges::copy(box.upper, upper);
    });
}

greenleaf_status greenleaf_molecule_source(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        const Options chosen(options, Options::execution_keys({"orbital", "spin", "with_nuclei"}));
        slot.fill(HeldSource{
            facade::from_molecule(held(molecule), read_molecule_part(chosen.entry()), chosen.execution()), nullptr});
    });
}

greenleaf_status greenleaf_molecule_cavity(const greenleaf_molecule* molecule, const char* options,
                                           greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        slot.fill(HeldSource{
            facade::cavity_around(held(molecule).atoms, read_cavity(Options(options, keys::cavity()).entry())),
            nullptr});
    });
}

greenleaf_status greenleaf_molecule_nuclear_potential(const greenleaf_molecule* molecule, greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        slot.fill(HeldSource{facade::nuclear_potential(held(molecule)), nullptr});
    });
}

greenleaf_status greenleaf_molecule_starting_orbitals(const greenleaf_molecule* molecule, const greenleaf_space* space,
                                                      size_t count, const char* options,
                                                      greenleaf_function** orbitals) {
    return status_of([&] {
        const FunctionSlots slots(orbitals, count, "orbitals");
        slots.fill(
            facade::starting_orbitals(held(space), held(molecule), static_cast<int>(count), execution_of(options)));
    });
}

greenleaf_status greenleaf_molecule_esp(const greenleaf_molecule* molecule, size_t n_points, const double* points,
                                        const char* options, double* values, greenleaf_report** report) {
    return status_of([&] {
        if (report != nullptr) *report = nullptr;
        const Options chosen(options, Options::execution_keys({"output"}));
        const auto output = chosen.find("output");
        const Call call(chosen.execution());
        const EspValues found =
            facade::esp(facade::from_molecule(held(molecule), {}, call), points_argument(3, n_points, points, values),
                        output ? std::optional(read_output(*output, {})) : std::nullopt, call);
        std::ranges::copy(found.values, values);
        const Json json = Json::object_t{{"error_estimate", found.error_estimate},
                                         {"warnings", Json::array_t(found.warnings.begin(), found.warnings.end())}};
        if (report != nullptr) Slot(report, "report").fill(HeldReport{to_text(json)});
    });
}
