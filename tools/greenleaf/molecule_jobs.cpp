#include "molecule_jobs.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "formats/format.hpp"
#include "formats/read/lines.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::program {
namespace {

using namespace internal::spec;

/// From "O=6,Cl=7" or "6,1,1". The marks of JSON, as in {"O": 6}, are passed over.
Json numbers_in(std::string text, std::string_view option) {
    const bool has_elements = text.find_first_of("=:") != std::string::npos;
    std::ranges::replace_if(
        text, [](char c) { return std::string_view(",=:{}[]\"").find(c) != std::string_view::npos; }, ' ');
    Lines list(text, option);
    list.expect("a number");
    Json::object_t by_element;
    Json::array_t in_order;
    for (std::size_t n = 0; n < list.words().size(); n += has_elements ? 2 : 1) {
        const double number = list.real(has_elements ? n + 1 : n, "a number");
        by_element.emplace_back(list.words()[n], number);
        in_order.emplace_back(number);
    }
    return has_elements ? Json(std::move(by_element)) : Json(std::move(in_order));
}

std::string key_of_molecule(Command command) {
    return command == Command::scf ? "/molecule" : "/source";
}

}  // namespace

std::string task_of(Command command) {
    return command == Command::esp ? "esp" : command == Command::scf ? "scf" : "solvation";
}

std::vector<JobOption> job_options(Command command) {
    using enum JobOption::Form;
    const std::string molecule = key_of_molecule(command);
    std::vector<JobOption> options{
        {"--points", "/output/points"},
        {"--range", "/output/range", numbers},
        {"--digits", "/output/digits"},
        {"--tolerance", command == Command::solvation ? "/tolerance" : "/absolute_tolerance"},
        {"--probes", "/probes/file"},
        {"--units", "/probes/units"},
        {"--charge", molecule + "/charge"}};
    const auto add = [&](std::initializer_list<JobOption> more) { options.insert(options.end(), more); };
    if (command != Command::scf) {
        add({{"--nuclear-charges", "/source/nuclear_charges", per_atom},
             {"--nuclear_charges", "/source/nuclear_charges", per_atom},
             {"--density", "/source/density"}});
    } else {
        add({{"--method", "/method"},
             {"--multiplicity", "/molecule/multiplicity"},
             {"--forces", "/forces", flag},
             {"--function", "/output/function"},
             {"--orbital", "/output/orbital"},
             {"--save", "/save"},
             {"--start", "/start"}});
    }
    if (command != Command::solvation) {
        add({{"--surface", "/surface/density"},
             {"--mesh", "/surface/file"},
             {"--charges", "/charges/points"},
             {"--restraint", "/charges/restraint"}});
    }
    if (command != Command::esp) {
        add({{"--solvent", "/solvent/name"},
             {"--permittivity", "/solvent/permittivity"},
             {"--salt", "/solvent/salt"},
             {"--temperature", "/solvent/temperature"},
             {"--radii", "/solvent/radii", per_atom}});
    }
    return options;
}

Json molecule_job(const Arguments& arguments) {
    using enum JobOption::Form;
    const std::string molecule = key_of_molecule(arguments.command);
    Json job{{"task", task_of(arguments.command)}, {"output", Json::object()}, {"outputs", Json::array()}};
    job[Json::json_pointer(molecule + "/file")] = arguments.file;
    for (const auto& [name, key, form] : job_options(arguments.command)) {
        const auto typed = arguments.typed.find(std::string(name));
        if (typed == arguments.typed.end()) continue;
        const bool is_molecules = name == "--units" && !arguments.typed.contains("--probes");
        job[Json::json_pointer(is_molecules ? molecule + "/units" : key)] = form == text ? Json(typed->second)
                                                                            : form == flag
                                                                                ? Json(true)
                                                                                : numbers_in(typed->second, name);
    }
    for (const std::string& name : arguments.outputs) {
        Json output = job["output"];
        output["file"] = name;
        const std::optional<FileFormat> format = format_of(name);
        if (format != FileFormat::cube) output.erase("digits");
        if (!format || !is_picture(*format)) output.erase("range");
        job["outputs"].push_back(std::move(output));
    }
    job.erase("output");
    if (arguments.command == Command::esp && arguments.outputs.empty() && arguments.overrides.empty() &&
        !job.contains("probes") && !job.contains("surface") && !job.contains("charges")) {
        throw InputError(
            "say where the potential is wanted: -o FILE for a grid, --probes FILE for a table of points, "
            "--surface or --charges");
    }
    return job;
}

}  // namespace greenleaf::program
