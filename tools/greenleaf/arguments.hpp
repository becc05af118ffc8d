#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace greenleaf::program {

enum class Command { run, esp, scf, solvation, inspect, schema, help, version };

struct Arguments {
    Command command = Command::help;
    std::string file;   ///< "-" stands for standard input.
    std::string topic;  ///< What `help` is asked about, if anything.
    bool json = false;
    int n_threads = 0;
    int n_repeats = 1;
    std::vector<std::string> overrides;
    std::string trace_file;

    // For the commands that stand for a job, as they were typed.
    std::vector<std::string> outputs;
    std::map<std::string, std::string> typed;  ///< By the option's name. Repeated lists are joined by commas.
};

/// Throws `InputError`.
Arguments parse_arguments(std::span<const std::string_view> words);

std::string_view help_text();

}  // namespace greenleaf::program
