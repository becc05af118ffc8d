#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace greenleaf::program {

enum class Command { run, esp, inspect, schema, help, version };

struct Arguments {
    Command command = Command::help;
    std::string file;   ///< "-" stands for standard input.
    std::string topic;  ///< What `help` is asked about, if anything.
    bool json = false;
    int n_threads = 0;
    int n_repeats = 1;
    std::vector<std::string> overrides;
    std::string trace_file;

    // For `esp`, as they were typed.
    std::vector<std::string> outputs;
    std::string points;
    std::string absolute_tolerance;
    std::string probe_file;
    std::string digits;
    std::string charge;
    std::string nuclear_charges;
    std::string density;
    std::string units;
};

/// Throws `InputError`.
Arguments parse_arguments(std::span<const std::string_view> words);

std::string_view help_text();

}  // namespace greenleaf::program
