#include "arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/text.hpp"
#include "job/json/entry.hpp"

namespace greenleaf::program {
namespace {

using internal::job::Entry;
using internal::job::in_quotes;
using internal::job::Json;
using internal::job::Names;

Names options_of(Command command) {
    if (command == Command::run) return {"--json", "--threads", "--repeat", "--set", "--trace"};
    return {"--json", "--set"};
}

void set_option(Arguments& arguments, std::string_view option, std::string_view text) {
    const Json json = std::string(text);
    const Entry value(json, std::string(option));
    if (option == "--threads") arguments.n_threads = value.count();
    if (option == "--repeat") arguments.n_repeats = value.count();
    if (option == "--set") arguments.overrides.emplace_back(text);
    if (option == "--trace") arguments.trace_file = value.text();
}

/// Reads one option, as "--name value" or "--name=value", and returns the words after it.
std::span<const std::string_view> read_option(Arguments& arguments, std::span<const std::string_view> words) {
    const std::string_view word = words.front();
    const std::string_view option = word.substr(0, word.find('='));
    const Names options = options_of(arguments.command);
    if (std::ranges::count(options, option) == 0) {
        throw InputError(
            fmt::format("{} is not an option here; {}", in_quotes(option), internal::job::suggest(option, options)));
    }
    if (option == "--json") {
        if (option != word) throw InputError("--json takes no value");
        arguments.json = true;
    } else if (option != word) {
        set_option(arguments, option, word.substr(option.size() + 1));
    } else {
        if (words.size() < 2) throw InputError(fmt::format("{} needs a value", option));
        set_option(arguments, option, words[1]);
        return words.subspan(2);
    }
    return words.subspan(1);
}

Command read_command(std::string_view word) {
    if (internal::job::lower_case(word).ends_with(".json")) {
        throw InputError(fmt::format("the command is missing; try: greenleaf run {}", word));
    }
    const Json json = std::string(word);
    return static_cast<Command>(Entry(json).choice({"run", "inspect", "schema", "help", "version"}, "a command"));
}

}  // namespace

Arguments parse_arguments(std::span<const std::string_view> words) {
    Arguments arguments;
    const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
    if (words.empty()) throw InputError("the command is missing; try: greenleaf run JOB.json, or greenleaf --help");
    if (has("--help") || has("-h")) return arguments;
    arguments.command = has("--version") ? Command::version : read_command(words.front());

    const bool takes_file = arguments.command == Command::run || arguments.command == Command::inspect;
    for (words = words.subspan(1); !words.empty();) {
        const std::string_view word = words.front();
        if (takes_file && word.size() > 1 && word.starts_with('-')) {
            words = read_option(arguments, words);
        } else if (takes_file && arguments.file.empty()) {
            arguments.file = word;
            words = words.subspan(1);
        } else {
            throw InputError(fmt::format("{} is one argument too many; see greenleaf --help", in_quotes(word)));
        }
    }
    if (takes_file && arguments.file.empty()) throw InputError("give a job's file, or - for standard input");
    return arguments;
}

std::string_view help_text() {
    return R"(Greenleaf applies Green's functions in 1 to 3 dimensions, adaptively and to a given tolerance.

Usage:
  greenleaf run JOB.json [options]     Solve a job. JOB.json may be - for standard input.
  greenleaf inspect JOB.json           Show a job's operator without applying it.
  greenleaf inspect FILE.glf           Describe a saved function.
  greenleaf schema                     Print the JSON Schema of jobs, for editors.
  greenleaf --help | --version

Options (inspect takes the first two):
  --json             Print the report as JSON in place of the summary.
  --set KEY=VALUE    Override one key of the job, as in --set operator.mu=2. May be repeated.
  --threads N        Use at most N threads. The result is the same to the last bit.
  --repeat N         Apply the operator N times and report the fastest.
  --trace FILE       Write the task graph's run, for Perfetto.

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
