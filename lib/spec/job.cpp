#include "spec/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "formats/read/probe_table.hpp"
#include "formats/text.hpp"
#include "spec/keys.hpp"
#include "spec/read_outputs.hpp"

namespace greenleaf::internal::spec {
namespace {

/// Adds every file that `json` names, but for the outputs. One that this task does not read is still the user's input.
void find_inputs(const Json& json, const std::filesystem::path& folder, std::vector<std::filesystem::path>& inputs) {
    if (json.is_array()) {
        for (const Json& item : json) find_inputs(item, folder, inputs);
    } else if (json.is_object()) {
        for (const auto& [name, value] : json.items()) {
            const std::string key = lower_case(name);
            if (key == "file" && value.is_string()) inputs.push_back(folder / value.get<std::string>());
            if (key != "outputs" && key != "define" && key != "surface") find_inputs(value, folder, inputs);
        }
    }
}

}  // namespace

JobReader::JobReader(const Json& json, const JobOrigin& origin, const Call& call)
    : root(json), folder_(origin.folder), call_(call) {
    const Execution& execution = call.context().execution();
    if (execution.tolerance != 0 || execution.absolute_tolerance != 0)
        throw InputError("a job has its own tolerances; give them there, and not to the call");
    if (!origin.file.empty()) job.inputs.push_back(origin.file);
    find_inputs(json, folder_, job.inputs);
    keys::check(root, "job");
    if (const auto schema = root.find("$schema")) static_cast<void>(schema->text());
    read_task();
    definitions = read_definitions(root.find("define"));
}

void JobReader::read_task() {
    if (const auto potential = root.find("potential"); potential && !root.find("task"))
        potential->fail(R"(only "task": "bound_states" takes a potential; add that, or give a source)");
    const std::vector<keys::Task> tasks = keys::tasks();
    Names names;
    for (const keys::Task& task : tasks) names.push_back(task.name);
    const keys::Task& own = tasks[keys::value_or_default(root, "job", "task").choice(names, "a task")];
    job.task = own.name;
    // Another task's key only gives a warning, so that --set task=project works on any job.
    for (const keys::Task& other : tasks) {
        for (const std::string_view key : other.keys) {
            if (root.find(key) && std::ranges::count(own.keys, key) == 0)
                add_warnings(job.warnings, {fmt::format("{} is not used by the task {}", key, own.name)});
        }
    }
}

FunctionParts JobReader::open(const Entry& function) {
    FunctionParts parts = open_function(function, folder_, call_);
    for (const FunctionPart* part : files_among(parts)) {
        const Recipe& recipe = *part->from_file.front();
        job.notes.push_back(recipe.description);
        is_in_bohr_ = is_in_bohr_ || recipe.layout.grid || !recipe.layout.atoms.empty();
    }
    return parts;
}

void JobReader::read_domain(const FunctionParts& source, const std::vector<Cavity>& cavities) {
    const bool only_projects = job.task == "project";
    if (!only_projects) require_known_walls(root, source);
    domain_ = choose_domain(root, source, cavities, [&](const Box& box) {
        return facade::box_for_outputs(box, probes_in(all_space()), requested_outputs());
    });
    job.space = domain_.space;
    job.defaults.source = domain_.layout;
    job.names_norm = root.find("norm").has_value();
    if (job.space->accuracy.norm == Norm::h1 && !only_projects)
        root.find("norm")->fail("h1 is only for the task project; use l2 or max");
    if (domain_.wall_shift == Vector{}) return;
    job.remarks.push_back(
        fmt::format("its density lies across a face of its cell, so the free walls were moved by {} into the "
                    "vacuum; atoms and probes beyond them stand for their images between them",
                    job.space->geometry.describe_given(domain_.wall_shift)));
}

JobFunction JobReader::finish(const Entry& function, const FunctionParts& parts, bool may_be_vector,
                              Complexity complexity) {
    JobFunction read = read_function(function, parts, job.space, definitions, call_, complexity);
    if (read.is_vector && !may_be_vector) function.fail("this is a vector field; give one function");
    for (const RecipePtr& component : read.components) add_warnings(job.warnings, component->warnings);
    return read;
}

WallValues JobReader::read_wall_values(const Entry& entry) const {
    keys::check(entry, "wall_values");
    if (job.source.is_vector) entry.fail("these are for one function, and the source is a vector field");
    const int dimension = job.space->geometry.dimension();
    WallValues values;
    for (std::size_t n = 0; n < values.size(); ++n) {
        const auto value = entry.find(wall_names[n]);
        if (!value) continue;
        if (value->is_object()) keys::check(*value, "formula");
        values[n] =
            value->is_object() ? read_described(*value, definitions, dimension) : read_constant(*value, dimension);
    }
    facade::check_wall_values(*job.convolution, values);
    return values;
}

void JobReader::read_source(const Entry& source, const KernelSpec* kernel, const std::vector<Cavity>& cavities) {
    const FunctionParts parts = open(source);
    read_domain(parts, cavities);
    job.source =
        finish(source, parts, true, job.space->geometry.has_phases() ? Complexity::complex : Complexity::either);
    job.holds_in_both_norms = !job.names_norm;
    if (kernel != nullptr) make_convolution(*kernel);
    if (kernel != nullptr && root.find("wall_values")) job.wall_values = read_wall_values(root["wall_values"]);
    if (kernel != nullptr && !job.source.is_complex &&
        (facade::is_complex(*job.convolution) || facade::is_complex(job.wall_values.value_or(WallValues()))))
        job.source = finish(source, parts, true, Complexity::complex);
    job.defaults.is_complex = job.source.is_complex;
    const std::size_t n_parts = job.source.is_complex ? 2 : 1;
    const std::size_t n_sources = job.source.components.size() / n_parts;
    if (kernel != nullptr && n_sources == 1 && facade::n_coupled(*job.convolution) > 1)
        source.fail(fmt::format("{} acts on a vector field; give a list with a function per axis", kernel->kind));
    const std::size_t n_results = kernel != nullptr ? facade::n_results(*job.convolution, n_sources) : n_sources;
    if (n_results > std::max<std::size_t>(n_sources, job.space->geometry.dimension()))
        source.fail(fmt::format("in 2D, {} acts on one function", kernel->kind));
    job.result_is_vector = n_results == n_sources ? job.source.is_vector : n_results > 1;
    const auto exact = root.find("exact");
    if (!exact) return;
    job.exact = finish(*exact, open(*exact), true, job.source.is_complex ? Complexity::complex : Complexity::real);
    if (job.exact.components.size() != n_parts * n_results) {
        exact->fail(fmt::format("found {} component(s), but the result will have {}",
                                job.exact.components.size() / n_parts, n_results));
    }
}

void JobReader::read_requests() {
    const Geometry& geometry = job.space->geometry;
    std::vector<Vector>& probes = job.defaults.probes;
    const bool has_moved = domain_.wall_shift != Vector{};
    if (probes.empty()) probes = probes_in(has_moved ? all_space() : geometry);
    for (std::size_t n = 0; has_moved && n < probes.size(); ++n) {
        probes[n] = domain_.between_moved_walls(probes[n]);
        root.find("probes")->blame([&] { return geometry.placed(probes[n]); });
    }
    job.wants_gradient = keys::value_or_default(root, "job", "gradient").truth();
    if (job.wants_gradient && probes.empty()) job.warnings.emplace_back("gradient is not used without probes");

    const std::vector<OutputRequest> requests = requested_outputs();
    for (int state = std::min(job.n_states, 1); state <= job.n_states; ++state) {
        std::vector<OutputRequest> own = requests;
        for (OutputRequest& request : own) {
            std::filesystem::path& file = request.file;
            if (state > 0)
                file.replace_filename(fmt::format("{}_{}{}", file.stem().string(), state, file.extension().string()));
        }
        facade::plan_saves(*job.space, own, job.defaults, job.inputs);
        job.outputs.insert(job.outputs.end(), own.begin(), own.end());
    }
    for (const OutputRequest& request : requests) {
        if (const auto note = note_on_values(request, job.space->accuracy.tolerance, job.defaults))
            job.remarks.push_back(*note);
    }
}

Entry JobReader::source_entry() const {
    return root.require("source", R"-(a function, such as {"formula": "exp(-r^2)"})-");
}

Entry JobReader::operator_entry() const {
    return root.require("operator", R"(one such as {"kind": "poisson"})");
}

KernelSpec JobReader::read_kernel() {
    const OperatorSpec read = read_operator(operator_entry(), definitions, true);
    job.operator_description = read.description;
    return read.kernel;
}

void JobReader::make_convolution(const KernelSpec& kernel) {
    job.convolution = operator_entry().blame([&] { return facade::make_operator(job.space, kernel, call_); });
}

std::vector<Vector> JobReader::probes_in(const Geometry& geometry) {
    const auto probes = root.find("probes");
    if (!probes) return {};
    if (probes->is_object()) {
        keys::check(*probes, "probe_file");
        const std::filesystem::path file = folder_ / (*probes)["file"].text();
        const TableOptions options{read_file_options(*probes).units, is_in_bohr_};
        ProbeTable table = probes->blame([&] { return read_probe_table(file, geometry, options); });
        if (table.unit != LengthUnit::bohr)
            add_warnings(job.remarks,
                         {fmt::format("the probes in {}; {}", file.string(), describe_lengths(table.unit))});
        return std::move(table.points);
    }
    std::vector<Vector> points;
    for (const Entry& probe : probes->items()) {
        points.push_back(probe.point(geometry.dimension()));
        if (geometry.holds(points.back())) continue;
        probe.fail(fmt::format("{} is outside the domain, which {}", geometry.describe_given(points.back()),
                               geometry.describe_extent()));
    }
    return points;
}

std::vector<OutputRequest> JobReader::requested_outputs() const {
    std::vector<OutputRequest> requests;
    if (const auto outputs = root.find("outputs")) {
        for (const Entry& output : outputs->items()) {
            requests.push_back(read_output(output, folder_));
            for (const char* key : {"function", "orbital", "spin"}) {
                if (output.find(key) && job.task != "scf")
                    output[key].fail("this is only for the task scf; leave it out");
            }
        }
    }
    return requests;
}

}  // namespace greenleaf::internal::spec
