#include "arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <nlohmann/json.hpp>
#include "formats/text.hpp"
#include "molecule_jobs.hpp"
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
    if (arguments.command != Command::run) {
        for (const char* name : {"-o", "--output"})
            options.push_back(
                {name, true, [&arguments, name](Text text) { arguments.outputs.push_back(name_in(text, name)); }});
        for (const JobOption& option : job_options(arguments.command)) {
            options.push_back(
                {std::string(option.name), option.form != JobOption::Form::flag, [&arguments, option](Text text) {
                     std::string& typed = arguments.typed[std::string(option.name)];
                     typed = option.form == JobOption::Form::per_atom ? fmt::format("{}{},", typed, text)
                                                                      : name_in(text, option.name.data());
                 }});
        }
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
    if (arguments.command != Command::run && arguments.command != Command::inspect && arguments.file.empty()) {
        throw InputError(fmt::format("give a molecule's file, as in: greenleaf {}",
                                     arguments.command == Command::esp   ? "esp water.molden -o esp.cube"
                                     : arguments.command == Command::scf ? "scf water.xyz --method pbe"
                                                                         : "solvation water.molden --solvent water"));
    }
    if (arguments.file.empty()) throw InputError("give a job's file, or - for standard input");
}

Command read_command(std::string_view word) {
    if (internal::job::lower_case(word).ends_with(".json")) {
        throw InputError(fmt::format("the command is missing; try: greenleaf run {}", word));
    }
    const Json json = std::string(word);
    return static_cast<Command>(
        Entry(json).choice({"run", "esp", "scf", "solvation", "inspect", "schema", "help", "version"}, "a command"));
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
  greenleaf scf FILE [options]         The Hartree-Fock or Kohn-Sham energy of an XYZ, Molden or fchk file.
  greenleaf solvation FILE [options]   The energy of a Molden or fchk file's density in a solvent.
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

Options of esp, scf and solvation:
  -o, --output FILE  A .cube, .npy, .vti, .csv, .svg or .png file. May be repeated.
  --points N         Points along each axis; by default 81, or those of a density cube.
  --range LOW,HIGH   The values that a picture shows.
  --tolerance X      In hartree, by default 1e-5: at every point for esp, and in the energy for scf.
                     For solvation it is relative, by default 1e-3.
  --probes FILE      A table of points at which to report the result; in bohr, unless its header has a unit.
  --units UNIT       bohr, angstrom or nm: that of the table or, without one, of a cube's or an XYZ file's lengths.
  --digits N         Of a cube's values, in place of Gaussian's six in fixed columns.
  --charge Q         The molecule's net charge.

Options of esp and solvation:
  --nuclear-charges LIST  For cores that the file leaves out: by element, as in O=6,Cl=7, or one for each atom.
  --density NAME     Which of an fchk file's densities, such as scf or mp2; by default the most correlated.

Options of esp and scf:
  --surface X        Report the potential where the density is X, such as 0.001.
  --mesh FILE        Write that surface as a .vtp file.
  --charges POINTS   Fit atomic charges on the points of merz_kollman, chelpg or probes.
  --restraint resp   Fit them with RESP's restraints.

Options of scf:
  --method NAME      hf, lda, pbe, pbe0, blyp, b3lyp, or libxc's names joined by +; by default pbe.
  --multiplicity N   The unpaired electrons plus 1; by default the file's, or the lowest.
  --forces           Report the force on each atom.
  --function NAME    What the outputs show: density, spin_density or potential.
  --orbital N        Or else this occupied orbital.
  --save FILE        A .glf file that gets the orbitals after each step.
  --start FILE       Such a file to start from.

Options of scf and solvation:
  --solvent NAME     Such as water, methanol or toluene.
  --permittivity X   In place of a name.
  --salt X           The ionic strength, in mol/L.
  --temperature X    In kelvin; by default 298.15.
  --radii LIST       In ångström: by element, as in O=1.6,H=1.2, or one for each atom.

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
