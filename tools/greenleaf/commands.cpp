#include "commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include <nlohmann/json.hpp>
#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/lines.hpp"
#include "formats/text.hpp"
#include "greenleaf/version.hpp"
#include "job/report/inspect.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "molecule_jobs.hpp"
#include "spec/help.hpp"
#include "spec/keys.hpp"
#include "spec/override.hpp"

namespace greenleaf::program {
namespace {

using namespace internal::job;

struct JobFile {
    std::string name;
    std::filesystem::path path;  ///< Empty for standard input.
    std::string text;
};

JobFile open_job(const std::string& file) {
    if (file != "-") return {file, file, read_text_file(file)};
    const std::string name = "standard input";
    std::string bytes;
    for (int c = std::getchar(); c != EOF; c = std::getchar()) {  // NOLINT(concurrency-mt-unsafe): no threads yet
        if (bytes.size() == max_text_bytes) throw InputError(fmt::format("{}: over {} bytes", name, max_text_bytes));
        bytes += static_cast<char>(c);
    }
    return {name, {}, decode_text(std::move(bytes), name)};
}

/// Parses the job and hands it to `use`, putting the file's name before the message of any error.
template <class Use>
void with_job(const Arguments& arguments, Use use) {
    const bool has_file = arguments.command == Command::run || arguments.command == Command::inspect;
    const JobFile file = has_file ? open_job(arguments.file) : JobFile{task_of(arguments.command), {}, {}};
    try {
        Json json = has_file ? parse_json(file.text) : molecule_job(arguments);
        for (const std::string& assignment : arguments.overrides) apply_override(json, assignment);
        use(json, JobOrigin{file.path.parent_path(), file.path});
    } catch (const InputError& error) {
        throw InputError(file.name + ": " + error.what());
    } catch (const ToleranceError& error) {
        throw ToleranceError(file.name + ": " + error.what());
    }
}

void check_trace_file(const std::string& trace_file, const Job& job) {
    std::vector<std::filesystem::path> taken = job.inputs;
    for (const OutputRequest& output : job.outputs) taken.push_back(output.file);
    for (const auto& file : taken) {
        if (same_file(trace_file, file)) {
            throw InputError(fmt::format("--trace would overwrite {}; give another name", file.string()));
        }
    }
    require_writable(trace_file);
}

void warn(Console& console, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) console.tell("warning: " + warning);
}

void run(const Arguments& arguments, Console& console) {
    const bool tracing = !arguments.trace_file.empty();
    Trace trace;
    const Call call(Execution{.max_threads = arguments.n_threads,
                              .on_progress = [&](const Progress& progress) { console.show(progress); },
                              .trace = tracing ? &trace : nullptr});

    with_job(arguments, [&](const Json& json, const JobOrigin& origin) {
        const RunnableJob job = read_job(json, origin, call);
        if (tracing) check_trace_file(arguments.trace_file, job);
        warn(console, job.warnings);
        const Outcome outcome =
            run_job(job, {arguments.n_repeats, [&](std::string_view line) { console.tell(line); }}, call);
        if (tracing) write_file(arguments.trace_file, trace.json());
        warn(console, outcome.warnings);
        console.print(arguments.json ? to_text(report_of(job, outcome)) : summary_of(job, outcome));
    });
}

void inspect(const Arguments& arguments, Console& console) {
    const Call call(Execution{});
    if (lower_case(arguments.file).ends_with(".glf")) {
        if (!arguments.overrides.empty()) throw InputError("--set is for jobs; a saved function cannot be changed");
        const auto [components, contents] = internal::facade::load_any(arguments.file, call);
        console.print(arguments.json ? to_text(inspect_as_json(components)) : describe_glf(components, contents));
        return;
    }
    with_job(arguments, [&](const Json& json, const JobOrigin& origin) {
        const Job job = read_job_to_inspect(json, origin, call);
        console.print(arguments.json ? to_text(inspect_as_json(*job.convolution, job.operator_description))
                                     : inspect_as_text(job));
    });
}

}  // namespace

void carry_out(const Arguments& arguments, Console& console) {
    switch (arguments.command) {
        case Command::run:
        case Command::esp:
        case Command::scf:
        case Command::solvation:
            return run(arguments, console);
        case Command::inspect:
            return inspect(arguments, console);
        case Command::schema:
            return console.print(to_text(keys::schema()));
        case Command::version:
            return console.print(fmt::format("greenleaf {}\n", version()));
        case Command::help:
            return console.print(arguments.topic.empty() ? std::string(help_text()) : help_on(arguments.topic));
    }
}

}  // namespace greenleaf::program
