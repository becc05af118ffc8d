#include "spec/job.hpp"

#include <fmt/format.h>

#include <cmath>

#include "facade/spaces.hpp"
#include "formats/read/probe_table.hpp"
#include "formats/text.hpp"
#include "molecule/cavity.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"
#include "spec/read_outputs.hpp"
#include "spec/read_space.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::spec {
namespace {

/// Adds every file that `json` names, but for the outputs. One that this task does not read is still the user's input.
void find_inputs(const Json& json, const std::filesystem::path& folder, std::vector<std::filesystem::path>& inputs) {
    if (const auto* items = json.as<Json::List>()) {
        for (const Json& item : *items) find_inputs(item, folder, inputs);
    } else if (const auto* members = json.as<Json::Object>()) {
        for (const auto& [name, value] : *members) {
            const std::string key = lower_case(name);
            if (key == "file" && value.as<std::string>() != nullptr)
                inputs.push_back(folder / *value.as<std::string>());
            if (key != "outputs" && key != "define") find_inputs(value, folder, inputs);
        }
    }
}

/// Boltzmann's ions would pile up in the tail of the solvent's own cavity. This keeps them about 2 Å further out, which
/// is the usual Stern layer.
constexpr double radius_factor_of_ions = 2.5;

bool has_boltzmann_ions(const Entry& dielectric) {
    const auto ions = dielectric.find("ions");
    return ions && ions->choice(keys::ions(), "a model of ions") == 1;
}

/// Fills a `Job` step by step.
class JobReader {
public:
    JobReader(const Json& json, const JobOrigin& origin, const Call& call)
        : root_(json), folder_(origin.folder), call_(call) {
        if (!origin.file.empty()) job_.inputs.push_back(origin.file);
        find_inputs(json, folder_, job_.inputs);
    }

    Job read(Purpose purpose) && {
        if (const Execution& execution = call_.context().execution();
            execution.tolerance != 0 || execution.absolute_tolerance != 0) {
            throw InputError("a job has its own tolerances; give them there, and not to the call");
        }
        read_task();
        definitions_ = read_definitions(root_.find("define"));
        if (purpose == Purpose::inspect) {
            const auto source = root_.find("source");
            read_domain(source ? open(*source) : FunctionParts());
            read_convolution();
            return std::move(job_);
        }
        if (job_.task == Task::bound_states) {
            read_bound_states();
        } else if (job_.task == Task::esp) {
            read_esp();
        } else {
            read_source(source_entry());
            read_exact();
        }
        read_probes();
        read_gradient();
        read_and_check_outputs();
        if (job_.task == Task::apply) {
            read_convolution();
            read_wall_values();
        }
        return std::move(job_);
    }

private:
    void read_task() {
        root_.allow_keys(keys::job());
        if (const auto schema = root_.find("$schema")) static_cast<void>(schema->text());
        if (const auto task = root_.find("task")) {
            job_.task = static_cast<Task>(task->choice(keys::tasks(), "a task"));
        } else if (const auto potential = root_.find("potential")) {
            potential->fail(R"(only "task": "bound_states" takes a potential; add that, or give a source)");
        }
        // These only warn, so that --set task=project works on any job.
        const bool states = job_.task == Task::bound_states;
        Names unused = states ? Names{"source", "exact"} : Names{"potential", "states"};
        if (job_.task != Task::apply) unused.insert(unused.end(), {"operator", "wall_values"});
        if (job_.task == Task::esp) unused.insert(unused.end(), {"exact", "norm"});
        for (const std::string_view key : unused) {
            if (!root_.find(key)) continue;
            const std::string_view task = keys::tasks()[static_cast<int>(job_.task)];
            job_.warnings.push_back(fmt::format("{} is not used by the task {}", key, task));
        }
    }

    FunctionParts open(const Entry& entry) {
        FunctionParts parts = open_function(entry, folder_, call_);
        for (const FunctionPart* part : files_among(parts)) {
            const Recipe& recipe = *part->from_file.front();
            job_.notes.push_back(recipe.description);
            is_in_bohr_ = is_in_bohr_ || recipe.layout.grid || !recipe.layout.atoms.empty();
        }
        return parts;
    }

    /// That of the operator's coefficient `key`, if it is one.
    std::optional<Cavity> cavity_of(std::string_view key) {
        const auto inside = [](const std::optional<Entry>& entry, std::string_view name) {
            return entry && entry->is_object() ? entry->find(name) : std::nullopt;
        };
        const auto entry = job_.task == Task::apply ? root_.find("operator") : std::nullopt;
        const auto given = inside(inside(entry, key), "cavity");
        if (!given) return std::nullopt;
        Cavity cavity = read_cavity(*given);
        if (key == "screening" && has_boltzmann_ions(*entry) && !given->find("radius_factor")) {
            cavity.radius_factor = radius_factor_of_ions;
            add_warnings(job_.remarks, {fmt::format("the ions stay outside a cavity with the radius_factor {}",
                                                    radius_factor_of_ions)});
        }
        return cavity;
    }

    /// It holds them all, their cavities, the probes and the outputs.
    Box box_for_molecules(std::span<const FunctionPart* const> files) {
        const double tolerance = facade::make_space(anywhere(), read_accuracy(root_))->accuracy.tolerance;
        Box box = files.front()->from_file.front()->extent(tolerance);
        for (const FunctionPart* file : files) {
            if (const auto& extent = file->from_file.front()->extent) box = joined(box, extent(tolerance));
        }
        for (const char* key : {"permittivity", "screening"}) {
            if (const std::optional<Cavity> cavity = cavity_of(key))
                box = box_holding(box, files.front()->from_file.front()->layout.atoms, *cavity);
        }
        return facade::box_for_outputs(box, probes_in(anywhere()), requested_outputs());
    }

    static Geometry anywhere() { return {3, box_around(std::array{Atom{}}, farthest_point)}; }

    [[nodiscard]] std::optional<Entry> find_in_domain(std::string_view key) const {
        const auto domain = root_.find("domain");
        return domain ? domain->find(key) : std::nullopt;
    }

    /// Whether the job says so itself.
    [[nodiscard]] bool has_free_walls() const {
        return find_in_domain("boundary") && read_geometry(root_, anywhere()).given_walls() == Walls{};
    }

    /// A projection is much the same between any walls, but a potential is not.
    void require_known_walls(const FunctionPart& part) const {
        const Recipe& recipe = *part.from_file.front();
        if (recipe.why_periodic.empty() || !recipe.layout.grid || job_.task == Task::project) return;
        if (find_in_domain("boundary") || find_in_domain("cell")) return;
        part.entry.fail(fmt::format(
            R"({}: {}; give the domain's "boundary": "periodic" for a crystal, a list such as ["periodic", "periodic", "free"] )"
            R"(for a slab, or "free" if it stands alone)",
            part.file.string(), recipe.why_periodic));
    }

    void move_walls_into_vacuum(const Recipe& recipe) {
        const Vector shift = recipe.shift_into_vacuum ? recipe.shift_into_vacuum(*job_.space) : Vector{};
        if (shift == Vector{}) return;
        const Geometry own = job_.space->geometry;
        const UnitCell cell{own.cell().vectors, moved(own.cell().origin, 1, shift)};
        job_.space =
            facade::make_space(own.lattice() != nullptr ? Geometry::of_cell(3, cell, own.given_walls())
                                                        : Geometry(3, moved(own.box(), shift), own.given_walls()),
                               read_accuracy(root_));
        wall_shift_ = shift;
        SourceLayout& layout = job_.defaults.source;
        layout.grid->first = moved(layout.grid->first, 1, shift);
        for (Atom& atom : layout.atoms) atom.at = between_moved_walls(atom.at);
        job_.remarks.push_back(
            fmt::format("its density lies across a face of its cell, so the free walls were moved by {} into the "
                        "vacuum; atoms and probes "
                        "beyond them stand for their images between them",
                        own.describe_given(shift)));
    }

    /// The image in the moved domain of a point in the file's own cell.
    [[nodiscard]] Vector between_moved_walls(Vector point) const {
        const UnitCell cell = job_.space->geometry.cell();
        const Vector place = components_in(dual_of(cell.vectors), moved(point, -1, cell.origin));
        const Vector shift = components_in(dual_of(cell.vectors), wall_shift_);
        for (int axis = 0; axis < 3; ++axis) {
            constexpr double rounding = 1e-6;
            const bool is_outside = std::abs(place[axis] - 0.5) > 0.5;
            if (is_outside && std::abs(shift[axis]) > rounding &&
                std::abs(place[axis] + shift[axis] - 0.5) <= 0.5 + rounding)
                point = moved(point, -std::floor(place[axis]), cell.vectors[axis]);
        }
        return point;
    }

    void read_probes() {
        const Geometry& geometry = job_.space->geometry;
        if (wall_shift_ == Vector{}) {
            job_.defaults.probes = probes_in(geometry);
            return;
        }
        for (const Vector& given : probes_in(anywhere())) {
            const Vector& probe = job_.defaults.probes.emplace_back(between_moved_walls(given));
            root_.find("probes")->blame([&] { return geometry.placed(probe); });
        }
    }

    /// The first of the source's files gives the defaults of the domain and of the outputs.
    void read_domain(const FunctionParts& source) {
        std::optional<Geometry> geometry;
        const std::vector<const FunctionPart*> files = files_among(source);
        if (!files.empty()) {
            const Recipe& first = *files.front()->from_file.front();
            const bool is_alone = first.extent && (first.why_periodic.empty() || has_free_walls());
            geometry = is_alone && !names_box(root_) ? Geometry(3, box_for_molecules(files)) : first.geometry;
            job_.defaults.source = first.layout;
            if (names_box(root_) || !is_alone) job_.defaults.source.view.reset();
        }
        for (const FunctionPart* file : files) require_known_walls(*file);
        job_.space = read_space(root_, geometry);
        if (!files.empty() && !names_box(root_)) move_walls_into_vacuum(*files.front()->from_file.front());
        if (find_in_domain("boundary")) {
            SpaceData chosen = *job_.space;
            chosen.accuracy.walls_are_meant = true;
            job_.space = std::make_shared<const SpaceData>(chosen);
        }
        job_.names_norm = root_.find("norm").has_value();
        if (job_.space->accuracy.norm == Norm::h1 && job_.task != Task::project) {
            root_.find("norm")->fail("h1 is only for the task project; use l2 or max");
        }
    }

    JobFunction finish(const Entry& entry, const FunctionParts& parts) {
        JobFunction read = read_function(entry, parts, job_.space, definitions_, call_);
        for (const RecipePtr& component : read.components) add_warnings(job_.warnings, component->warnings);
        return read;
    }

    [[nodiscard]] Entry source_entry() const {
        if (job_.task == Task::apply && root_.find("wall_values") && !root_.find("source"))
            return Entry(no_source_, "source");
        return root_.require("source", R"-(a function, such as {"formula": "exp(-r^2)"})-");
    }

    void read_wall_values() {
        const auto entry = root_.find("wall_values");
        if (!entry) return;
        entry->allow_keys(keys::wall_values());
        if (job_.source.is_vector) entry->fail("these are for one function, and the source is a vector field");
        const int dimension = job_.space->geometry.dimension();
        WallValues& values = job_.wall_values.emplace();
        for (std::size_t n = 0; n < values.size(); ++n) {
            const auto value = entry->find(wall_names[n]);
            if (!value) continue;
            if (value->is_object()) value->allow_keys(keys::formula());
            values[n] = value->is_object()
                            ? read_described(*value, definitions_, dimension)
                            : facade::from_formula(dimension, fmt::format("{}", value->number()), {}, {});
        }
        facade::check_wall_values(*job_.convolution, values);
    }

    void read_source(const Entry& entry) {
        const FunctionParts parts = open(entry);
        read_domain(parts);
        job_.source = finish(entry, parts);
    }

    void read_exact() {
        const auto exact = root_.find("exact");
        if (!exact) return;
        job_.exact = finish(*exact, open(*exact));
        if (job_.exact.components.size() != job_.source.components.size()) {
            exact->fail(fmt::format("found {} component(s), but the result will have {}", job_.exact.components.size(),
                                    job_.source.components.size()));
        }
    }

    void read_bound_states() {
        if (const auto states = root_.find("states")) {
            job_.n_states = states->count();
            const int most = facade::most_bound_states();
            if (job_.n_states > most) states->expected(fmt::format("at most {}", most));
        }
        const Entry potential = root_.require("potential", R"(a function, or {"nuclei": [...]})");
        if (const auto nuclei = potential.find("nuclei")) {
            read_domain({});
            potential.allow_keys(keys::nuclei());
            job_.nuclei = read_nuclei(*nuclei, *job_.space);
        } else {
            read_source(potential);
            if (job_.source.is_vector) potential.fail("this is a vector field; give one function");
        }
    }

    /// A domain only says what the outputs show.
    void read_esp() {
        const Entry source = root_.require("source", R"(a molecule's file, such as {"file": "water.molden"})");
        if (const auto relative = root_.find("tolerance"))
            relative->fail(R"(the task esp takes an "absolute_tolerance", in hartree)");
        const FunctionParts parts = open(source);
        if (source.is_list() || parts.front().from_file.empty()) source.expected("a Molden, an fchk or a cube file");
        const RecipePtr& density = parts.front().from_file.front();
        const Geometry shown = read_geometry(root_, anywhere());
        for (int axis = 0; axis < 3; ++axis) {
            if (shown.dimension() != 3 || shown.walls(axis) != Boundary::free)
                root_.find("domain")->fail(
                    "the task esp is for three free axes; leave the domain out, or give such a box");
        }
        const std::optional<Box> view = names_box(root_) ? std::optional(shown.bounds()) : std::nullopt;
        job_.esp = facade::pose_esp(density, read_accuracy(root_), probes_in(anywhere()), requested_outputs(), view,
                                    has_free_walls());
        job_.notes.front() += job_.esp->counted.remark;
        job_.space = job_.esp->space;
        job_.defaults = job_.esp->defaults;
    }

    RecipePtr read_coefficient(const Entry& entry, std::string_view key) {
        if (!entry.is_object())
            return facade::from_formula(job_.space->geometry.dimension(), fmt::format("{}", entry.number()), {}, {});
        if (const auto cavity = entry.find("cavity")) {
            entry.allow_keys({"cavity"});
            const Cavity shape = cavity_of(key).value();
            return cavity->blame([&] { return facade::cavity_around(job_.defaults.source.atoms, shape); });
        }
        const JobFunction read = finish(entry, open(entry));
        if (read.is_vector) entry.fail("this is a vector field; give one function");
        return read.components.front();
    }

    void read_dielectric(const Entry& entry, double scale) {
        if (job_.source.is_vector)
            root_.find("source")->fail("dielectric acts on one function, and this is a vector field");
        if (const auto values = root_.find("wall_values"))
            values->fail("only poisson, helmholtz and in 3D coulomb take values on walls");
        const auto screening = entry.find("screening");
        const RecipePtr salt = screening ? read_coefficient(*screening, "screening") : nullptr;
        job_.dielectric = {read_coefficient(entry.require("permittivity", "a number or a function"), "permittivity"),
                           screening ? screening->blame([&] { return facade::as_screening(salt); }) : nullptr,
                           has_boltzmann_ions(entry), scale};
    }

    void read_convolution() {
        const Entry entry = root_.require("operator", R"(one such as {"kind": "poisson"})");
        const OperatorSpec spec = read_operator(entry, definitions_);
        job_.operator_description = spec.description;
        if (spec.kernel.kind == "dielectric" && !job_.source.components.empty())
            return read_dielectric(entry, spec.kernel.scale);
        job_.convolution = entry.blame([&] { return facade::make_operator(job_.space, spec.kernel, call_); });
        if (facade::n_coupled(*job_.convolution) > 1 && job_.source.components.size() == 1) {
            root_.find("source")->fail("divergence_free acts on a vector field; give a list with a function per axis");
        }
    }

    std::vector<Vector> probes_in(const Geometry& geometry) {
        std::vector<Vector> points;
        const auto probes = root_.find("probes");
        if (probes && probes->is_object()) {
            probes->allow_keys(keys::probe_file());
            const std::filesystem::path file = folder_ / probes->require("file", "a table of points").text();
            const TableOptions options{read_file_options(*probes).units, is_in_bohr_};
            ProbeTable table = probes->blame([&] { return read_probe_table(file, geometry, options); });
            points = std::move(table.points);
            if (table.unit != LengthUnit::bohr)
                add_warnings(job_.remarks,
                             {fmt::format("the probes in {}; {}", file.string(), describe_lengths(table.unit))});
        } else if (probes) {
            for (const Entry& probe : probes->items()) {
                points.push_back(probe.point(geometry.dimension()));
                if (geometry.holds(points.back())) continue;
                probe.fail(fmt::format("{} is outside the domain, which {}", geometry.describe_given(points.back()),
                                       geometry.describe_extent()));
            }
        }
        return points;
    }

    void read_gradient() {
        if (const auto gradient = root_.find("gradient")) job_.wants_gradient = gradient->truth();
        if (job_.wants_gradient && job_.defaults.probes.empty())
            job_.warnings.emplace_back("gradient is not used without probes");
    }

    [[nodiscard]] std::vector<OutputRequest> requested_outputs() const {
        const auto outputs = root_.find("outputs");
        return outputs ? read_outputs(*outputs, folder_) : std::vector<OutputRequest>();
    }

    void read_and_check_outputs() {
        const std::vector<OutputRequest> requests = requested_outputs();
        const bool states = job_.task == Task::bound_states;
        for (int state = 1; state <= job_.n_states; ++state) {
            const std::vector<OutputRequest> files = states ? numbered(requests, state) : requests;
            facade::plan_saves(*job_.space, files, job_.defaults, job_.inputs);
            job_.outputs.insert(job_.outputs.end(), files.begin(), files.end());
        }
        for (const OutputRequest& request : requests) {
            if (const auto note = note_on_values(request, job_.space->accuracy.tolerance, job_.defaults))
                job_.remarks.push_back(*note);
        }
    }

    Entry root_;
    const Json no_source_ = Json::Object{{"formula", "0"}};
    std::filesystem::path folder_;
    const Call& call_;
    Definitions definitions_;
    bool is_in_bohr_ = false;  ///< A file has fixed the unit of length.
    Vector wall_shift_{};      ///< From the cell of the source's file to the domain.
    Job job_;
};

}  // namespace

Job read_job(const Json& json, const JobOrigin& origin, Purpose purpose, const Call& call) {
    return JobReader(json, origin, call).read(purpose);
}

}  // namespace greenleaf::internal::spec
