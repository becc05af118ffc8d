#include "spec/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

std::string help_line(std::string_view key, const Json& row, bool is_required) {
    std::string text = row["description"];
    const Json& choices = row.contains("oneOf") ? row["oneOf"].front() : row;
    if (choices.contains("enum")) text += fmt::format(" [{}]", fmt::join(choices["enum"].get<Names>(), ", "));
    if (row.contains("default")) text += "; by default " + row["default"].dump();
    return fmt::format("  {:<20}{}{}\n", key, text, is_required ? " (required)" : "");
}

std::string help_on_object(const Json& object) {
    const Json& rows = object["properties"];
    const Json& required = object["required"];
    const std::string kind = rows.contains("kind") ? fmt::format("\"kind\": {}: ", rows["kind"]["const"].dump()) : "";
    std::string text = fmt::format("{}{}\n", kind, object["description"].get<std::string>());
    for (const auto& [key, row] : rows.items()) {
        if (key != "kind") text += help_line(key, row, std::count(required.begin(), required.end(), Json(key)) > 0);
    }
    return text;
}

/// Adds the objects that a value of `type` may be, each once.
void find_forms(const Json& type, std::vector<const Json*>& forms) {
    if (type.contains("$ref"))
        return find_forms(keys::schema().at(Json::json_pointer(type["$ref"].get<std::string>().substr(1))), forms);
    if (type.contains("items")) return find_forms(type["items"], forms);
    if (type.contains("properties")) {
        if (std::ranges::count(forms, &type) == 0) forms.push_back(&type);
    } else if (type.contains("oneOf")) {
        for (const Json& alternative : type["oneOf"]) find_forms(alternative, forms);
    }
}

}  // namespace

std::string help_on(std::string_view topic) {
    Names topics = keys::of("job");
    topics.insert(topics.begin(), "job");
    const Json given = topic;
    const std::string_view key = topics[Entry(given).choice(topics, "a topic of the help")];
    if (key == "job") return help_on_object(keys::schema());
    const Json& row = keys::schema()["properties"].at(key);
    std::string text = help_line(key, row, false);
    if (key == "task") {
        for (const keys::Task& task : keys::tasks()) text += fmt::format("    {:<18}{}\n", task.name, task.meaning);
    }
    std::vector<const Json*> forms;
    find_forms(row, forms);
    for (std::size_t n = 0; n < forms.size(); ++n) {  // NOLINT(modernize-loop-convert): the list grows
        text += "\n" + help_on_object(*forms[n]);
        for (const Json& inner : forms[n]->at("properties")) find_forms(inner, forms);
    }
    return text;
}

}  // namespace greenleaf::internal::spec
