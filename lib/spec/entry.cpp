#include "spec/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include <nlohmann/json.hpp>
#include "formats/text.hpp"

namespace greenleaf::internal::spec {
namespace {

std::string describe(const Json& json) {
    if (json.is_string()) return in_quotes(json.get<std::string>());
    if (json.is_array()) return fmt::format("a list of {}", json.size());
    if (json.is_object()) return "an object";
    if (json.is_number()) return fmt::format("{}", json.get<double>());
    return std::string(trim(to_text(json)));
}

}  // namespace

bool Entry::is_list() const {
    return json_->is_array();
}

bool Entry::is_text() const {
    return json_->is_string();
}

bool Entry::is_object() const {
    return json_->is_object();
}

void Entry::allow_keys(const Names& keys) const {
    std::vector<bool> seen(keys.size());
    for (const auto& [key, value] : object().items()) {
        const auto index = static_cast<std::size_t>(std::ranges::find(keys, lower_case(key)) - keys.begin());
        if (index == keys.size()) fail(fmt::format("{} is not a key here; {}", in_quotes(key), suggest(key, keys)));
        if (seen[index]) fail(fmt::format("the key \"{}\" is repeated; give it once", keys[index]));
        seen[index] = true;
    }
}

std::optional<Entry> Entry::find(std::string_view key) const {
    for (const auto& [name, value] : object().items()) {
        if (lower_case(name) == key) return Entry(value, path_to(key));
    }
    return std::nullopt;
}

Entry Entry::require(std::string_view key, std::string_view wanted) const {
    if (auto entry = find(key)) return *entry;
    throw InputError(fmt::format("{} is missing; give {}", path_to(key), wanted));
}

std::vector<std::pair<std::string, Entry>> Entry::members() const {
    std::vector<std::pair<std::string, Entry>> entries;
    for (const auto& [name, value] : object().items()) entries.emplace_back(name, Entry(value, path_to(name)));
    return entries;
}

std::vector<Entry> Entry::items() const {
    if (!is_list()) expected("a list");
    std::vector<Entry> entries;
    for (const Json& item : *json_) {
        entries.emplace_back(item, fmt::format("{}[{}]", path_, entries.size()));
    }
    return entries;
}

bool Entry::truth() const {
    if (json_->is_boolean()) return json_->get<bool>();
    if (!is_text()) expected("true or false");
    return choice({"false", "true"}, "a truth value") == 1;
}

double Entry::number() const {
    if (json_->is_number()) return json_->get<double>();
    if (is_object() && find("im")) fail("found a complex number; give a real one");
    const auto* quoted = json_->get_ptr<const std::string*>();
    const auto value = quoted != nullptr ? parse_number(*quoted) : std::nullopt;
    if (!value) expected("a finite number");
    return *value;
}

Complex Entry::complex_number() const {
    if (!is_object()) return number();
    allow_keys({"re", "im"});
    return {require("re", "the real part").number(), require("im", "the imaginary part").number()};
}

double Entry::positive_number() const {
    const double value = number();
    if (value <= 0) expected("a number above 0");
    return value;
}

int Entry::count(int least) const {
    const double value = number();
    if (value < least || value != std::floor(value)) expected(fmt::format("a whole number from {} up", least));
    if (value > std::numeric_limits<int>::max()) expected("a far smaller number");
    return static_cast<int>(value);
}

std::vector<double> Entry::numbers() const {
    std::vector<double> values;
    for (const Entry& item : one_or_many()) values.push_back(item.number());
    return values;
}

Vector Entry::point(int dimension) const {
    const std::vector<double> coordinates = numbers();
    if (std::ssize(coordinates) != dimension) {
        expected(fmt::format("a list of {}, one coordinate for each dimension of the domain", dimension));
    }
    Vector at{};
    std::ranges::copy(coordinates, at.begin());
    return at;
}

const std::string& Entry::text() const {
    const auto* value = json_->get_ptr<const std::string*>();
    if (value == nullptr || value->empty()) expected("text in quotes");
    // JSON reads the Windows path "out\new.npy" as two lines.
    if (std::ranges::any_of(*value, [](unsigned char c) { return c < ' '; })) {
        expected("text without control characters; in a path, write / in place of a backslash");
    }
    return *value;
}

std::string Entry::formula() const {
    if (json_->is_number()) return describe(*json_);
    if (!is_text()) expected("a formula in quotes, or a number");
    return json_->get<std::string>();
}

std::size_t Entry::choice(const Names& names, std::string_view what) const {
    const auto* name = json_->get_ptr<const std::string*>();
    const auto found = name != nullptr ? std::ranges::find(names, lower_case(trim(*name))) : names.end();
    if (found == names.end()) {
        fail(fmt::format("{} is not {}; {}", describe(*json_), what, suggest(name != nullptr ? *name : "", names)));
    }
    return found - names.begin();
}

void Entry::fail(std::string_view problem) const {
    throw InputError(fmt::format("{}{}{}", path_, path_.empty() ? "" : ": ", problem));
}

void Entry::expected(std::string_view wanted) const {
    fail(fmt::format("found {}; give {}", describe(*json_), wanted));
}

const Json& Entry::object() const {
    if (!is_object()) expected("an object: keys and values in { }");
    return *json_;
}

std::string Entry::path_to(std::string_view key) const {
    return fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key);
}

}  // namespace greenleaf::internal::spec
