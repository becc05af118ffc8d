#include "spec/keys.hpp"

#include <algorithm>
#include <cmath>

#include "basis/legendre.hpp"
#include "facade/bound_states.hpp"
#include "facade/esp_analysis.hpp"
#include "facade/operators.hpp"
#include "greenleaf/scf.hpp"
#include "kernel/kinds.hpp"
#include "spec/rows.hpp"

namespace greenleaf::internal::spec::keys {
namespace {

constexpr bool required = true;

// clang-format off
Json truth() { return {{"type", "boolean"}, {"default", false}}; }
Json text() { return {{"type", "string"}}; }
Json number() { return {{"type", "number"}}; }
Json positive() { return with(number(), {{"exclusiveMinimum", 0}}); }
Json count() { return {{"type", "integer"}, {"minimum", 1}}; }
Json count(int least, int most) { return with(count(), {{"minimum", least}, {"maximum", most}}); }
Json expression() { return {{"type", Json::array({"string", "number"})}}; }
Json point() { return list_of(number(), 1, 3); }
Json map_of(const Json& value) { return {{"type", "object"}, {"additionalProperties", value}}; }
Json per_atom() { return one_of({map_of(number()), list_of(number())}); }
Json complex_number() { return one_of({number(), named("complex")}); }
Json length_unit() { return choice(units(), "a unit of length"); }

Table rows_of(Accuracy& accuracy) {
    return {
        row_for(accuracy.tolerance, "tolerance", with(number(), {{"minimum", 1e-14}, {"exclusiveMaximum", 1}}),
                "the error allowed, relative to the result's norm"),
        row_for(accuracy.absolute_tolerance, "absolute_tolerance", with(number(), {{"minimum", 0}}),
                "an error that is allowed in any case; by default 0, but for esp and scf 1e-5 hartree"),
        row_for(accuracy.norm, "norm", choice(norms(), "a norm"),
                "the norm of the tolerance, by default both l2 and max; h1 is only for project"),
        row_for(accuracy.order, "order", count(min_order, max_order),
                "the polynomials per axis; by default chosen from the tolerance"),
        row_for(accuracy.max_depth, "max_depth", count(1, deepest_level), "the most levels of refinement"),
        row_for(accuracy.max_memory_gb, "max_memory_gb", positive(),
                "the most memory to use; by default half of the machine's")};
}

Table rows_of(FileOptions& options) {
    return {
        row_for(options.units, "units", length_unit(), "the unit of the lengths in a grid's file, whatever it says"),
        row_for(options.component, "component", count(), "which of several values per point or grids, counted from 1"),
        row_for(options.charge, "charge", number(), "the molecule's net charge; a file that contradicts it is refused"),
        row_for(options.nuclear_charges, "nuclear_charges", per_atom(),
                "the charges by element or for each atom, for valence densities and unmarked cores"),
        row_for(options.density, "density", text(), "which of an fchk file's densities, such as scf, mp2, cc or ci")};
}

Table rows_of(MoleculePart& part) {
    return {
        row_for(part.orbital, "orbital", one_of({count(), choice(frontiers(), "an orbital")}),
                "a molecule's orbital in place of its density: its number from 1, homo or lumo"),
        row_for(part.spin, "spin", choice(spins(), "a spin"), "which electrons; by default the total density"),
        row_for(part.with_nuclei, "with_nuclei", truth(), "whether to take the nuclei's charge less the density")};
}

Table rows_of(Cavity& cavity) {
    return {
        row_for(cavity.outside, "outside", number(), "its value in the solvent; by default 78.4, but a screening needs one"),
        row_for(cavity.inside, "inside", number(), "its value in the molecule; by default 1, but 0 in a screening"),
        row_for(cavity.width, "width", positive(), "the width of the step, in bohr"),
        row_for(cavity.radius_factor, "radius_factor", positive(), "the factor on van der Waals radii"),
        row_for(cavity.radii, "radii", per_atom(), "radii in ångström in place of those, by element or for each atom")};
}

Table rows_of(Solvent& solvent) {
    return {
        row_for(solvent.permittivity, "permittivity", positive(), "the relative permittivity, in place of a name"),
        row_for(solvent.salt, "salt", with(number(), {{"minimum", 0}}), "the ionic strength, in mol/L"),
        row_for(solvent.temperature, "temperature", positive(), "the temperature for the salt, in kelvin"),
        row_for(solvent.cavity.width, "width", positive(), "the width of the cavity's step, in bohr"),
        row_for(solvent.cavity.radius_factor, "radius_factor", positive(), "the factor on van der Waals radii"),
        row_for(solvent.cavity.radii, "radii", per_atom(), "radii in ångström in place of those, by element or for each atom")};
}

Table rows_of(ScfOptions& options) {
    return {
        row_for(options.method, "method", with(text(), {{"default", options.method}}),
                "hf, lda, pbe, pbe0, blyp, b3lyp, or libxc's names joined by +"),
        row_for(options.forces, "forces", truth(), "whether to report the force on each atom"),
        row_for(options.save, "save", text(), "a .glf file that gets the orbitals after each step"),
        row_for(options.start, "start", text(), "such a file to start from"),
        row_for(options.max_steps, "max_steps", with(count(), {{"default", options.max_steps}}), "the most steps to take")};
}

Table rows_of(SurfaceRequest& surface) {
    return {
        row_for(surface.density, "density", positive(), "the density on the surface, in electrons per cubic bohr"),
        row_for(surface.file, "file", text(), "a name ending in .vtp, for the surface as a mesh with the potential")};
}

Table rows_of(OutputRequest& output) {
    Table rows{
        row_for(output.file, "file", text(), "a name ending in .cube, .xsf, .npy, .vti, .csv, .svg, .png or .glf, or with LOCPOT"),
        row_for(output.points, "points", one_of({count(), list_of(count(), 1, 3)}), "the points per axis, or one count for all"),
        row_for(output.lower, "lower", point(), "the lower corner of the part to write"),
        row_for(output.upper, "upper", point(), "the upper corner of that part"),
        row_for(output.slice, "slice", named("slice"), "the plane of a picture of a 3D result"),
        row_for(output.average, "average", choice(axes(), "an axis"), "the axis or cell vector across which to average"),
        row_for(output.title, "title", text(), "the title of a picture"),
        row_for(output.range, "range", list_of(number(), 2, 2), "the lowest and the highest value that a picture shows"),
        row_for(output.part, "part", choice(parts(), "a part"), "what to write of a complex function; by default all that the format can hold"),
        row_for(output.digits, "digits", count(6, 17), "the digits of a cube's values, in place of Gaussian's layout")};
    rows.front().is_required = true;
    return rows;
}

/// `before`, the rows of a `Struct` with its defaults, and `after`.
template <class Struct>
Table rows_around(Table before, const Table& after = {}) {
    Struct defaults;
    for (const Row& row : rows_of(defaults)) before.push_back({row.key, row.type, row.meaning, row.is_required});
    before.insert(before.end(), after.begin(), after.end());
    return before;
}

/// A row for each of `names`, with the same type and meaning.
Table rows_alike(const Names& names, const Json& type, std::string_view meaning) {
    Table rows;
    for (const std::string_view name : names) rows.push_back({name, type, meaning});
    return rows;
}

Json type_of(const Parameter& parameter) {
    Json one = number();
    const auto& [lower, upper, excludes_lower, excludes_upper] = parameter.range;
    if (lower > -HUGE_VAL) one[excludes_lower ? "exclusiveMinimum" : "minimum"] = lower;
    if (upper < HUGE_VAL) one[excludes_upper ? "exclusiveMaximum" : "maximum"] = upper;
    if (parameter.by_default) one["default"] = *parameter.by_default;
    // This is in the order of `Parameter::Type`.
    const Json::array_t types{one, list_of(one, 1), expression(), list_of(named("operator"), 1), complex_number()};
    return types.at(static_cast<std::size_t>(parameter.type));
}

Json operator_of(std::string_view kind, std::string_view meaning, Table rows) {
    rows.insert(rows.begin(), {"kind", {{"const", kind}}, "the operator's name", required});
    rows.push_back({"scale", with(number(), {{"default", KernelSpec().scale}}), "a factor on the operator"});
    return object_of(rows, meaning);
}

Json operators() {
    Json::array_t all;
    for (const Kind& kind : all_kinds()) {
        Table rows;
        for (const Parameter& parameter : kind.parameters)
            rows.push_back({parameter.name, type_of(parameter), parameter.description, !parameter.by_default});
        if (kind.name == "wave") rows.insert(rows.end(), {
            {"contrast", named("function"), "the F of a scatterer, where the wavenumber is k √(1 + F)"},
            {"incident", point(), "the direction of a plane wave that falls on it"},
            {"far_field", list_of(point()), "the directions in which to report the far field"}});
        all.push_back(operator_of(kind.name, kind.description, rows));
    }
    const Json coefficient = one_of({number(), named("function"), named("coefficient")});
    all.push_back(operator_of("dielectric", "the solution u of -∇·(permittivity ∇u) + screening u = f", {
        {"permittivity", coefficient, "a number, a function or a cavity", required},
        {"screening", coefficient, "the same for the ions in a solvent; by default 0"},
        {"ions", with(choice(ions(), "a model of ions"), {{"default", ions().front()}}), "boltzmann puts sinh u for u"}}));
    return one_of(all);
}

Table rows_of_job() {
    Json::array_t names;
    for (const Task& task : tasks()) names.push_back({{"const", task.name}, {"description", task.meaning}});
    const Json field = one_of({named("function"), list_of(named("function"), 1, 3)});
    return rows_around<Accuracy>({
        {"$schema", text(), "the path of this schema, for an editor"},
        {"task", with(one_of(names), {{"default", tasks().front().name}}), "what to do"},
        {"domain", named("domain"), "the box or the cell, and its walls; a source's file gives a default"}}, rows_around<ScfOptions>({
        {"define", map_of(expression()), "named numbers or formulas that formulas may use"},
        {"operator", named("operator"), "the operator to apply"},
        {"source", field, "a function, or for a vector field a list with one for each axis"},
        {"wall_values", named("wall_values"), "the result's values or slopes on the walls"},
        {"exact", field, "the exact result, against which the error is measured"},
        {"probes", one_of({list_of(point()), named("probe_file"), {{"const", "points"}}}),
         "the points at which to report the result; \"points\" stands for the source's own"},
        {"gradient", truth(), "whether to report the gradient at the probes too"},
        {"outputs", list_of(named("output")), "the files to write"},
        {"potential", one_of({named("function"), named("nuclei")}), "the potential in which to find bound states"},
        {"states", with(count(1, facade::most_bound_states()), {{"default", 1}}), "how many of the lowest states to find"},
        {"molecule", named("molecule"), "the atoms whose self-consistent state to find"},
        {"solvent", one_of({text(), named("solvent")}), "a solvent's name, such as water, or its properties"},
        {"environment", named("points"), "point charges whose potential the task esp adds"},
        {"surface", named("surface"), "the isosurface of the density on which to report the potential"},
        {"charges", named("charges"), "how to fit atomic charges to the potential"}}));
}

Json objects() {
    const Json wall = choice(boundaries(), "a boundary");
    Json all{{"operator", operators()}, {"function", one_of({named("formula"), named("gaussians"), named("file"), named("points"), named("sum"), named("re")})}};
    const auto add = [&](const char* name, std::string_view meaning, const Table& rows) -> Json& {
        return all[name] = object_of(rows, meaning);
    };
    add("domain", "a box or a cell", {
        {"lower", point(), "the box's lower corner, with a coordinate for each dimension"},
        {"upper", point(), "the box's upper corner"},
        {"cell", list_of(point(), 2, 3), "the lattice vectors, in place of the corners"},
        {"origin", point(), "the cell's corner; by default 0"},
        {"bloch", point(), "the wave vector k, by which functions gain exp(ik·a) along each periodic vector a"},
        {"boundary", one_of({wall, list_of(one_of({wall, list_of(wall, 2, 2)}), 1, 3)}),
         "one for all walls, or one or a pair for each axis; by default free in a box and periodic in a cell"}});
    add("formula", "a function given by a formula", {
        {"formula", expression(), "a formula in x, y, z, r, pi and the names in define", required},
        {"features", list_of(named("feature")), "hints at narrow features"}});
    add("feature", "a place where a function changes quickly", {
        {"at", point(), "the feature's place", required},
        {"width", positive(), "the feature's width"}});
    add("gaussians", "a sum of Gaussians", {{"gaussians", list_of(named("gaussian"), 1), "a list of Gaussians", required}});
    add("gaussian", "one Gaussian, with either an amplitude or a charge", {
        {"at", point(), "the Gaussian's centre", required},
        {"exponent", positive(), "the a of exp(-a r^2)", required},
        {"amplitude", number(), "the value at the centre"},
        {"charge", number(), "the integral over all space"}})
        .update(one_of({{{"required", Json::array({"amplitude"})}}, {{"required", Json::array({"charge"})}}}));
    add("file", "a function from a file", rows_around<FileOptions>(
        {{"file", text(), "a Molden, fchk, cube, XSF, VASP, .npy or .glf file", required}}, rows_around<MoleculePart>({})));
    add("points", "point charges", {
        {"points", one_of({list_of(list_of(number(), 2, 4), 1), named("point_file")}), "rows of coordinates and a charge, or a file", required}});
    add("point_file", "point charges from a file", {
        {"file", text(), "a .npy array, a table or a PQR file", required},
        {"units", length_unit(), "the unit of its points, whatever it says"}});
    add("sum", "a sum of functions", {
        {"sum", list_of(named("function"), 1), "a list of functions", required},
        {"factors", list_of(complex_number()), "a factor for each term; by default 1"}});
    add("re", "a complex function", {
        {"re", named("function"), "the real part", required},
        {"im", named("function"), "the imaginary part", required}});
    add("complex", "a complex number", {
        {"re", number(), "the real part", required},
        {"im", number(), "the imaginary part", required}});
    add("nuclei", "the potential of point nuclei", {{"nuclei", list_of(named("nucleus"), 1), "a list of nuclei", required}});
    add("nucleus", "one nucleus", {
        {"charge", number(), "the nucleus's charge", required},
        {"at", point(), "the nucleus's place", required}});
    add("coefficient", "a dielectric's coefficient around a molecule", {{"cavity", named("cavity"), "its shape", required}});
    add("cavity", "a smooth step around the source's atoms", rows_around<Cavity>({}));
    add("wall_values", "a number or a formula for each wall; by default 0", rows_alike({wall_names.begin(), wall_names.end()},
        one_of({number(), named("formula")}), "the value on a dirichlet wall, or the outward slope on a neumann wall"));
    add("probe_file", "probes from a file", {
        {"file", text(), "a table with a point on each row", required},
        {"units", length_unit(), "the unit of its points, whatever it says"}});
    add("molecule", "a molecule from a file", {
        {"file", text(), "an XYZ, a Molden or an fchk file", required},
        {"charge", {{"type", "integer"}}, "the net charge; by default the file's, or 0"},
        {"multiplicity", count(), "the unpaired electrons plus 1; by default the file's, or the lowest"},
        {"units", length_unit(), "the unit of an XYZ file's lengths, if it is not ångström"}});
    add("solvent", "a solvent", rows_around<Solvent>({{"name", text(), "a common solvent, such as water or acetonitrile"}}));
    add("surface", "an isosurface of the density", rows_around<SurfaceRequest>({}));
    add("charges", "atomic charges that are fitted to the potential", {
        {"points", with(choice(fit_points(), "a set of points"), {{"default", fit_points().front()}}), "where to fit them"},
        {"restraint", with(choice(restraints(), "a restraint"), {{"default", restraints().front()}}), "resp pulls buried atoms towards 0"},
        {"equal", list_of(list_of(count(), 1)), "groups of atoms, counted from 1, that get one charge"}});
    add("output", "a file to write", rows_around<OutputRequest>({}, {
        {"function", choice(scf_functions(), "a function of the task scf"), "what the task scf writes; by default the density"},
        {"orbital", one_of({count(), {{"const", "homo"}}}), "an occupied orbital of the task scf, by its number from 1"},
        {"spin", choice({"alpha", "beta"}, "a spin"), "that orbital's spin"}}));
    add("slice", "a plane, given by one axis", rows_alike(axes(), number(), "the coordinate along this axis"))
        .update({{"minProperties", 1}, {"maxProperties", 1}});
    return all;
}
// clang-format on

const Json& definition_of(std::string_view object) {
    if (object == "job") return schema();
    const Json& all = schema()["$defs"];
    if (!object.starts_with("operator.")) return all.at(object);
    const Names kinds = operator_kinds();
    return all["operator"]["oneOf"].at(std::ranges::find(kinds, object.substr(object.find('.') + 1)) - kinds.begin());
}

}  // namespace

std::vector<Task> tasks() {
    return {
        {"apply", "apply the operator to the source", {"source", "exact", "norm", "operator", "wall_values"}},
        {"project", "only represent the source to the tolerance", {"source", "exact", "norm"}},
        {"bound_states", "find the lowest states in the potential", {"potential", "states", "norm"}},
        {"esp",
         "give the electrostatic potential of the molecule in the source's file",
         {"source", "environment", "surface", "charges"}},
        {"scf",
         "find a molecule's Hartree-Fock or Kohn-Sham state",
         {"molecule", "method", "forces", "solvent", "save", "start", "max_steps", "surface", "charges"}},
        {"solvation", "give the reaction energy of the molecule in the source's file", {"source", "solvent", "norm"}}};
}

Names operator_kinds() {
    Names kinds;
    for (const Json& form : schema()["$defs"]["operator"]["oneOf"])
        kinds.push_back(form["properties"]["kind"]["const"].get<std::string_view>());
    return kinds;
}

const Json& schema() {
    static const Json whole = with({{"$schema", "https://json-schema.org/draft/2020-12/schema"}},
                                   with(object_of(rows_of_job(), "a Greenleaf job"), {{"$defs", objects()}}));
    return whole;
}

Names of(std::string_view object) {
    Names names;
    for (const auto& [key, row] : definition_of(object)["properties"].get_ref<const Json::object_t&>())
        names.push_back(key);
    return names;
}

void check(const Entry& entry, std::string_view object) {
    entry.allow_keys(of(object));
    const Json& definition = definition_of(object);
    for (const std::string_view key : definition["required"].get<Names>())
        static_cast<void>(entry.require(key, definition["properties"].at(key)["description"].get<std::string_view>()));
}

Entry value_or_default(const Entry& entry, std::string_view object, std::string_view key) {
    return entry.find(key).value_or(Entry(definition_of(object)["properties"].at(key).at("default")));
}

template <class Struct>
Struct read(const Entry& entry) {
    Struct members;
    for (const Row& row : rows_of(members)) {
        if (const auto given = entry.find(row.key)) row.store(*given);
    }
    return members;
}

template Accuracy read(const Entry&);
template Cavity read(const Entry&);
template FileOptions read(const Entry&);
template MoleculePart read(const Entry&);
template OutputRequest read(const Entry&);
template ScfOptions read(const Entry&);
template Solvent read(const Entry&);
template SurfaceRequest read(const Entry&);

}  // namespace greenleaf::internal::spec::keys
