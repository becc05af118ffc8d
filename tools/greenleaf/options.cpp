// The only file that includes CLI11, which is slow to compile.

#include "options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "greenleaf/errors.hpp"

namespace greenleaf::program {

std::vector<std::string> parse_options(std::span<const std::string_view> words, std::span<const Option> options) {
    CLI::App parser;
    parser.allow_extras()->set_help_flag();
    for (const Option& option : options) {
        // CLI11 would give "--name=" the next word for its value.
        const auto misused = [&](std::string_view word) {
            return option.takes_value ? word == option.name + "=" : word.starts_with(option.name + "=");
        };
        if (std::any_of(words.begin(), words.end(), misused)) {
            throw InputError(option.name + (option.takes_value ? " needs a value" : " takes no value"));
        }
        (option.takes_value ? parser.add_option(option.name) : parser.add_flag(option.name))->take_all();
    }
    try {
        parser.parse(std::vector<std::string>(words.rbegin(), words.rend()));
    } catch (const CLI::ArgumentMismatch&) {
        throw InputError(std::string(words.back()) + " needs a value");
    } catch (const CLI::ParseError& error) {
        throw InputError(error.what());
    }
    for (const Option& option : options) {
        for (const std::string& value : parser.get_option(option.name)->results()) option.take(value);
    }
    return parser.remaining();
}

}  // namespace greenleaf::program
