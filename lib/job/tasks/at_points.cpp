#include "facade/at_points.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "facade/files.hpp"
#include "facade/spaces.hpp"
#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/read/point_file.hpp"
#include "formats/write/writers.hpp"
#include "job/report/summary.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "spec/read_space.hpp"

namespace greenleaf::internal::job {
namespace {

/// The first term of a function, or of a list of them, that has `key`.
std::optional<Entry> term_with(const Entry& function, std::string_view key) {
    if (function.is_object() && function.find(key)) return function[key];
    const std::optional<Entry> list = function.is_object() ? function.find("sum") : function;
    for (const Entry& term : list && list->is_list() ? list->items() : std::vector<Entry>()) {
        if (auto found = term_with(term, key)) return found;
    }
    return std::nullopt;
}

/// Takes note of the files of points among `parts`, and returns the dimension of the first points.
std::optional<int> note_points(const FunctionParts& parts, JobReader& reader) {
    std::optional<int> dimension;
    for (const FunctionPart& part : parts) {
        const std::optional<int> own = part.points ? part.points->dimension : note_points(part.terms, reader);
        if (!dimension) dimension = own;
        if (part.points && !part.points->description.empty()) reader.job.notes.push_back(part.points->description);
        if (part.points && part.points->is_in_bohr) reader.fix_unit_of_length();
    }
    return dimension;
}

/// Each row has the components, and then their gradients.
void write_at_probes(const Job& job, const ValuesAtPoints& found, const std::filesystem::path& name, Context& context) {
    const std::vector<Vector>& probes = job.defaults.probes;
    std::vector<double> rows;
    for (std::size_t n = 0; n < probes.size(); ++n) {
        for (const std::span all : {std::span(found.values), std::span(found.gradients)})
            std::ranges::copy(all.subspan(n * (all.size() / probes.size()), all.size() / probes.size()),
                              std::back_inserter(rows));
    }
    std::vector<std::size_t> shape{probes.size()};
    if (rows.size() > probes.size()) shape.push_back(rows.size() / probes.size());
    OutputFile file(name);
    format_of(name) == FileFormat::npy ? write_npy(file, shape, rows, context)
                                       : write_csv(file, job.space->geometry.dimension(), probes, rows, context);
    file.commit();
}

Outcome run_at_points(const KernelSpec& kernel, const Accuracy& accuracy, const Job& job, const RunOptions& options,
                      const Call& call) {
    const std::vector<Vector>& probes = job.defaults.probes;
    Outcome outcome;
    outcome.seconds.apply = HUGE_VAL;
    ValuesAtPoints found;
    for (int repeat = 0; repeat < options.n_repeats; ++repeat) {
        const auto start = Clock::now();
        found = facade::apply_at(kernel, job.source.components, probes, job.space->geometry, accuracy,
                                 job.wants_gradient, call);
        outcome.seconds.apply = std::min(outcome.seconds.apply, seconds_since(start));
    }
    const auto columns_of = [&](const std::vector<double>& all) {
        std::vector<Column> columns(all.size() / probes.size(), Column(probes.size()));
        for (std::size_t n = 0; n < all.size(); ++n) columns[n % columns.size()][n / columns.size()] = all[n];
        return columns;
    };
    outcome.probes = columns_of(found.values);
    outcome.probe_gradients = columns_of(found.gradients);
    outcome.probe_errors.assign(outcome.probes.size(), found.errors);
    outcome.probe_gradient_errors.assign(outcome.probe_gradients.size(), found.gradient_errors);
    outcome.estimate = {found.error_estimate, {{"points", found.error_estimate}}};
    outcome.warnings = found.warnings;
    outcome.report = {{"mean_removed", found.mean_removed}};
    if (found.mean_removed)
        outcome.summary = summary_line("mean", "the source's mean was removed, and the result's mean is zero");
    for (const OutputRequest& output : job.outputs) write_at_probes(job, found, output.file, call.context());
    return outcome;
}

}  // namespace

bool is_read_at_points(const Entry& root, const Entry& source) {
    return term_with(source, "points") || (!root.find("domain") && root.find("probes") &&
                                           term_with(source, "gaussians") && !term_with(source, "file"));
}

TaskRun read_at_points(JobReader& reader, const KernelSpec& kernel) {
    const Entry& root = reader.root;
    Job& job = reader.job;
    for (const char* key : {"wall_values", "exact"}) {
        if (const auto given = root.find(key))
            given->fail("this needs the result as a function, which point charges do not have; leave it out");
    }
    const Entry source = reader.source_entry();
    const FunctionParts parts = reader.open(source);
    std::optional<int> dimension = note_points(parts, reader);
    std::optional<Geometry> domain;
    if (names_box(root)) dimension = (domain = read_geometry(root, {}))->dimension();
    if (!domain && root.find("domain") &&
        read_geometry(root, boundless(dimension.value_or(3))).given_walls() != Walls{})
        root["domain"].fail(R"(walls need a place; give "lower" and "upper", or a "cell")");
    if (!dimension)
        dimension = static_cast<int>(term_with(source, "gaussians")
                                         ->one_or_many()
                                         .at(0)
                                         .require("at", "the Gaussian's centre")
                                         .numbers()
                                         .size());
    if (*dimension < 1 || *dimension > 3) source.fail("give 1 to 3 coordinates, since their number is the dimension");
    for (const FunctionPart& part : parts)
        job.source.components.push_back(scalar_of(part, reader.definitions, *dimension));
    job.source.is_vector = source.is_list();

    const Entry probes =
        root.require("probes", R"(the points at which the result is wanted, or "points" for the source's own)");
    if (probes.is_text()) static_cast<void>(probes.choice({"points"}, "a set of probes"));
    job.defaults.probes =
        probes.is_text() ? facade::places_of_points(job.source.components) : reader.probes_in(boundless(*dimension));
    if (job.defaults.probes.empty()) probes.expected("at least one point");
    job.wants_gradient = keys::value_or_default(root, "job", "gradient").truth();
    auto accuracy = keys::read<Accuracy>(root);
    if (!domain)
        domain = facade::domain_for_points(job.source.components, job.defaults.probes,
                                           facade::make_space(boundless(1), accuracy)->accuracy.tolerance,
                                           reader.call().context());
    job.space = facade::make_space(*domain, accuracy);
    reader.make_convolution(kernel);
    const std::size_t n_results = facade::n_results(*job.convolution, parts.size());
    job.result_is_vector = n_results == parts.size() ? job.source.is_vector : n_results > 1;

    job.outputs = reader.requested_outputs();
    for (const Entry& output : root.find("outputs") ? root["outputs"].items() : std::vector<Entry>()) {
        const std::filesystem::path file = reader.folder() / output["file"].text();
        if (output.members().size() > 1 || (format_of(file) != FileFormat::csv && format_of(file) != FileFormat::npy))
            output.fail(R"(here the result is known only at the probes; give just a "file" that ends in .csv or .npy)");
        output["file"].blame([&] { check_target(file, job.inputs); });
    }
    return [kernel, accuracy](const Job& posed, const RunOptions& options, const Call& call) {
        return run_at_points(kernel, accuracy, posed, options, call);
    };
}

}  // namespace greenleaf::internal::job
