#include "spec/override.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include <nlohmann/json.hpp>
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::spec {
namespace {

std::vector<std::string> split_keys(std::string_view path) {
    std::vector<std::string> keys(1);
    for (const char c : path) {
        if (c == '.' || c == '[') {
            keys.emplace_back();
        } else if (c != ']') {
            keys.back() += c;
        }
    }
    if (std::ranges::count(keys, "") > 0) throw InputError("a key is empty; write it as in operator.mu=2");
    if (keys.size() > max_json_depth) throw InputError("no job has keys this deep");
    return keys;
}

Json json_or_text(std::string_view text) {
    try {
        return parse_json(text);
    } catch (const InputError&) {
        return std::string(text);
    }
}

Json& item_at(Json& list, const std::string& key) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.data(), key.data() + key.size(), index);
    if (error != std::errc{} || end != key.data() + key.size() || index >= list.size()) {
        throw InputError(fmt::format("{} is no index into a list of {}; count from 0", in_quotes(key), list.size()));
    }
    return list[index];
}

/// The key of `object` that is `key` in any letter case, or else `key` itself.
std::string spelt_as_in(const Json& object, const std::string& key) {
    for (const auto& member : object.items()) {
        if (lower_case(member.key()) == lower_case(key)) return member.key();
    }
    return key;
}

void assign(Json& job, const std::vector<std::string>& keys, Json value) {
    Json* place = &job;
    for (std::size_t i = 0; i < keys.size(); ++i) {
        if (place->is_array()) {
            place = &item_at(*place, keys[i]);
            continue;
        }
        if (!place->is_object())
            throw InputError(fmt::format("there is no object or list to hold {}", in_quotes(keys[i])));
        const bool is_defined_name = i == 1 && lower_case(keys[0]) == "define";
        const std::string key = is_defined_name ? keys[i] : spelt_as_in(*place, keys[i]);
        if (i + 1 == keys.size() && value.is_null()) {
            place->erase(key);
            return;
        }
        place = &*place->emplace(key, Json::object()).first;
    }
    *place = std::move(value);
}

}  // namespace

void apply_override(Json& job, std::string_view assignment) {
    try {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string_view::npos) throw InputError("give KEY=VALUE, as in operator.mu=2");
        assign(job, split_keys(trim(assignment.substr(0, equals))), json_or_text(assignment.substr(equals + 1)));
    } catch (const InputError& error) {
        throw InputError(fmt::format("--set {}: {}", in_quotes(assignment), error.what()));
    }
}

}  // namespace greenleaf::internal::spec
