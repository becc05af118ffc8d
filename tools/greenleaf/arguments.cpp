#include "arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <nlohmann/json.hpp>
#include "formats/text.hpp"
#include "options.hpp"
#include "spec/entry.hpp"

namespace greenleaf::program {
namespace {

using internal::job::Entry;
using internal::job::in_quotes;
using internal::job::Json;
using internal::job::Names;

int count_in(const std::string& text, const char* option) {
    const Json json = text;
    return Entry(json, option).count();
}

std::string name_in(const std::string& text, const char* option) {
    const Json json = text;
    return Entry(json, option).text();
}

/// The options of `arguments.command`, which fill `arguments` in.
std::vector<Option> options_of(Arguments& arguments) {
    using Text = const std::string&;
    std::vector<Option> options{{"--json", false, [&](Text) { arguments.json = true; }},
                                {"--set", true, [&](Text text) { arguments.overrides.push_back(text); }}};
    if (arguments.command == Command::inspect) return options;
    if (arguments.command == Command::esp) {
        for (const char* name : {"-o", "--output"})
            options.push_back(
                {name, true, [&arguments, name](Text text) { arguments.outputs.push_back(name_in(text, name)); }});
        options.push_back({"--points", true, [&](Text text) { arguments.points = text; }});
        options.push_back({"--tolerance", true, [&](Text text) { arguments.absolute_tolerance = text; }});
        options.push_back({"--probes", true, [&](Text text) { arguments.probe_file = name_in(text, "--probes"); }});
        options.push_back({"--digits", true, [&](Text text) { arguments.digits = text; }});
        options.push_back({"--charge", true, [&](Text text) { arguments.charge = text; }});
        for (const char* name : {"--nuclear-charges", "--nuclear_charges"})
            options.push_back({name, true, [&](Text text) { arguments.nuclear_charges += text + ","; }});
        options.push_back({"--density", true, [&](Text text) { arguments.density = text; }});
        options.push_back({"--units", true, [&](Text text) { arguments.units = text; }});
    }
    options.push_back({"--threads", true, [&](Text text) { arguments.n_threads = count_in(text, "--threads"); }});
    options.push_back({"--repeat", true, [&](Text text) { arguments.n_repeats = count_in(text, "--repeat"); }});
    options.push_back({"--trace", true, [&](Text text) { arguments.trace_file = name_in(text, "--trace"); }});
    return options;
}

[[noreturn]] void refuse_surplus(std::string_view word) {
    throw InputError(fmt::format("{} is one argument too many; see greenleaf --help", in_quotes(word)));
}

[[noreturn]] void refuse_option(std::string_view word, std::span<const Option> options) {
    const std::string_view name = word.substr(0, word.find('='));
    Names names;
    for (const Option& option : options) names.push_back(option.name);
    throw InputError(fmt::format("{} is not an option here; {}", in_quotes(name), internal::job::suggest(name, names)));
}

void read_file_and_options(Arguments& arguments, std::span<const std::string_view> words) {
    const std::vector<Option> options = options_of(arguments);
    for (const std::string& word : parse_options(words, options)) {
        if (word.size() > 1 && word.starts_with('-')) refuse_option(word, options);
        if (!arguments.file.empty()) refuse_surplus(word);
        arguments.file = word;
    }
    if (arguments.command == Command::esp && arguments.file.empty())
        throw InputError("give a molecule's file, as in: greenleaf esp water.molden -o esp.cube");
    if (arguments.file.empty()) throw InputError("give a job's file, or - for standard input");
}

Command read_command(std::string_view word) {
    if (internal::job::lower_case(word).ends_with(".json")) {
        throw InputError(fmt::format("the command is missing; try: greenleaf run {}", word));
    }
    const Json json = std::string(word);
    return static_cast<Command>(
        Entry(json).choice({"run", "esp", "inspect", "schema", "help", "version"}, "a command"));
}

}  // namespace

Arguments parse_arguments(std::span<const std::string_view> words) {
    Arguments arguments;
    const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
    if (words.empty()) throw InputError("the command is missing; try: greenleaf run JOB.json, or greenleaf --help");
    if (has("--help") || has("-h")) return arguments;
    arguments.command = has("--version") ? Command::version : read_command(words.front());

    if (arguments.command <= Command::inspect) {
        read_file_and_options(arguments, words.subspan(1));
        return arguments;
    }
    const std::size_t n_allowed = arguments.command == Command::help ? 2 : 1;
    if (words.size() > n_allowed) refuse_surplus(words[n_allowed]);
    if (words.size() == 2) arguments.topic = words[1];
    return arguments;
}

std::string_view help_text() {
    return R"(Greenleaf applies Green's functions in 1 to 3 dimensions, adaptively and to a given tolerance.

Usage:
  greenleaf run JOB.json [options]     Solve a job. JOB.json may be - for standard input.
  greenleaf esp FILE -o OUT [options]  The electrostatic potential of a Molden, fchk or density cube file.
  greenleaf inspect JOB.json           Show a job's operator without applying it.
  greenleaf inspect FILE.glf           Describe a saved function.
  greenleaf schema                     Print the JSON Schema of jobs, for editors.
  greenleaf help job                   List a job's keys, with their meanings and defaults.
  greenleaf help KEY                   The same for all that one key may hold, as in: greenleaf help operator
  greenleaf --help | --version

Options (inspect takes the first two):
  --json             Print the report as JSON in place of the summary.
  --set KEY=VALUE    Override one key of the job, as in --set operator.mu=2. May be repeated.
  --threads N        Use at most N threads. The result is the same to the last bit.
  --repeat N         Apply the operator N times and report the fastest.
  --trace FILE       Write the task graph's run, for Perfetto.

Options of esp:
  -o, --output FILE  A .cube, .npy, .vti, .csv, .svg or .png file. May be repeated.
  --points N         Points along each axis; by default 81, or those of a density cube.
  --tolerance X      The error allowed at every point, in hartree; by default 1e-5.
  --probes FILE      A table of points at which to report the potential; in bohr, unless its header has a unit.
  --units UNIT       bohr, angstrom or nm: that of the table or, without one, of a cube's lengths.
  --digits N         Of a cube's values, in place of Gaussian's six in fixed columns.
  --charge Q         The molecule's net charge, if its file leaves that open.
  --nuclear-charges LIST  For cores that the file leaves out: by element, as in O=6,Cl=7, or one for each atom.
  --density NAME     Which of an fchk file's densities, such as scf or mp2; by default the most correlated.

A job:
  {
    "domain": {"lower": [-10, -10, -10], "upper": [10, 10, 10]},
    "tolerance": 1e-6,
    "operator": {"kind": "coulomb"},
    "source": {"formula": "exp(-2*r)/pi"},
    "probes": [[0, 0, 1]]
  }

Exit status:
  0  The result meets the tolerance.
  2  Bad input.
  3  The tolerance cannot be met within the limits, or there is no solution.
  1  Anything else, such as a full disk.
)";
}

}  // namespace greenleaf::program
