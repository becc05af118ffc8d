#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace greenleaf::program {

/// An option may stand anywhere after the command and be repeated, as "--name value" or "--name=value".
struct Option {
    std::string name;
    bool takes_value = true;
    std::function<void(const std::string& value)> take;  ///< Is called for each use, in order.
};

/// Returns the words that belong to none of `options`. Throws `InputError` for a value that is missing or unwanted.
std::vector<std::string> parse_options(std::span<const std::string_view> words, std::span<const Option> options);

}  // namespace greenleaf::program
