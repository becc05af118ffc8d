#include "spec/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "formats/text.hpp"
#include "formula/spelling.hpp"

namespace greenleaf::internal::spec {
namespace {

std::string describe(const Json& json) {
    if (const auto* text = json.as<std::string>()) return in_quotes(*text);
    if (const auto* list = json.as<Json::List>()) return fmt::format("a list of {}", list->size());
    if (json.as<Json::Object>() != nullptr) return "an object";
    return std::string(trim(to_text(json)));
}

}  // namespace

std::string suggest(std::string_view name, const Names& names) {
    if (const auto near = nearest_spelling(lower_case(name), names)) return fmt::format("did you mean \"{}\"?", *near);
    std::string all = "use ";
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (i > 0) all += i + 1 < names.size() ? ", " : " or ";
        all += names[i];
    }
    return all;
}

void Entry::allow_keys(const Names& keys) const {
    std::vector<bool> seen(keys.size());
    for (const auto& [key, value] : object()) {
        const auto index = static_cast<std::size_t>(std::ranges::find(keys, lower_case(key)) - keys.begin());
        if (index == keys.size()) fail(fmt::format("{} is not a key here; {}", in_quotes(key), suggest(key, keys)));
        if (seen[index]) fail(fmt::format("the key \"{}\" is repeated; give it once", keys[index]));
        seen[index] = true;
    }
}

std::optional<Entry> Entry::find(std::string_view key) const {
    for (const auto& [name, value] : object()) {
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
    for (const auto& [name, value] : object()) entries.emplace_back(name, Entry(value, path_to(name)));
    return entries;
}

std::vector<Entry> Entry::items() const {
    if (!is_list()) expected("a list");
    std::vector<Entry> entries;
    for (const Json& item : *json_->as<Json::List>()) {
        entries.emplace_back(item, fmt::format("{}[{}]", path_, entries.size()));
    }
    return entries;
}

bool Entry::truth() const {
    if (const auto* value = json_->as<bool>()) return *value;
    if (json_->as<std::string>() == nullptr) expected("true or false");
    return choice({"false", "true"}, "a truth value") == 1;
}

double Entry::number() const {
    if (const auto* value = json_->as<double>()) return *value;
    const auto* quoted = json_->as<std::string>();
    const auto value = quoted != nullptr ? parse_number(*quoted) : std::nullopt;
    if (!value) expected("a finite number");
    return *value;
}

double Entry::positive_number() const {
    const double value = number();
    if (value <= 0) expected("a number above 0");
    return value;
}

int Entry::count() const {
    constexpr int largest = std::numeric_limits<int>::max();
    const double value = number();
    if (value < 1 || value != std::floor(value)) expected("a whole number from 1 up");
    if (value > largest) expected("a far smaller number");
    return static_cast<int>(value);
}

std::vector<double> Entry::numbers() const {
    if (!is_list()) return {number()};
    std::vector<double> values;
    for (const Entry& item : items()) values.push_back(item.number());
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
    const auto* value = json_->as<std::string>();
    if (value == nullptr || value->empty()) expected("text in quotes");
    // JSON reads the Windows path "out\new.npy" as two lines.
    if (std::ranges::any_of(*value, [](unsigned char c) { return c < ' '; })) {
        expected("text without control characters; in a path, write / in place of a backslash");
    }
    return *value;
}

std::string Entry::formula() const {
    if (const auto* value = json_->as<double>()) return fmt::format("{}", *value);
    if (json_->as<std::string>() == nullptr) expected("a formula in quotes, or a number");
    return *json_->as<std::string>();
}

std::size_t Entry::choice(const Names& names, std::string_view what) const {
    const auto* name = json_->as<std::string>();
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

const Json::Object& Entry::object() const {
    if (!is_object()) expected("an object: keys and values in { }");
    return *json_->as<Json::Object>();
}

std::string Entry::path_to(std::string_view key) const {
    return fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key);
}

}  // namespace greenleaf::internal::spec
