#include "spec/rows.hpp"

#include "formats/text.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec::keys {

Json with(Json type, const Json& more) {
    type.update(more);
    return type;
}

Json choice(const Names& names, std::string_view noun) {
    return {{"title", noun}, {"enum", names}};
}

Json list_of(const Json& item, int least, int most) {
    Json list{{"type", "array"}, {"items", item}};
    if (least > 0) list["minItems"] = least;
    if (most > 0) list["maxItems"] = most;
    return list;
}

Json one_of(const Json::array_t& types) {
    return {{"oneOf", types}};
}

Json named(std::string_view object) {
    return {{"$ref", "#/$defs/" + std::string(object)}};
}

Json object_of(const Table& rows, std::string_view meaning) {
    Json object{
        {"description", meaning}, {"type", "object"}, {"required", Json::array()}, {"additionalProperties", false}};
    for (const Row& row : rows) {
        object["properties"][std::string(row.key)] = with({{"description", row.meaning}}, row.type);
        if (row.is_required) object["required"].push_back(row.key);
    }
    return object;
}

void read_value(const Entry& entry, const Json& /*type*/, bool& member) {
    member = entry.truth();
}

void read_value(const Entry& entry, const Json& type, int& member) {
    member = type.contains("enum")
                 ? static_cast<int>(entry.choice(type["enum"].get<Names>(), type["title"].get<std::string_view>()))
                 : entry.count();
}

void read_value(const Entry& entry, const Json& type, double& member) {
    member = type.contains("exclusiveMinimum") ? entry.positive_number() : entry.number();
}

void read_value(const Entry& entry, const Json& /*type*/, std::string& member) {
    member = entry.text();
}

void read_value(const Entry& entry, const Json& /*type*/, std::filesystem::path& member) {
    member = entry.text();
}

void read_value(const Entry& entry, const Json& /*type*/, std::variant<int, Frontier>& member) {
    if (entry.is_text() && !parse_number(entry.text())) {
        member = static_cast<Frontier>(entry.choice(frontiers(), "an orbital's number or name"));
    } else {
        member = entry.count();
    }
}

void read_value(const Entry& entry, const Json& /*type*/, NuclearCharges& member) {
    if (!entry.is_object()) {
        member.by_atom = entry.numbers();
        return;
    }
    for (const auto& [symbol, charge] : entry.members()) {
        if (!member.by_element.emplace(lower_case(symbol), charge.number()).second)
            charge.fail("the element is repeated; give it once");
    }
}

void read_value(const Entry& entry, const Json& /*type*/, Slice& member) {
    check(entry, "slice");
    if (entry.members().size() != 1) entry.fail(R"(give one axis and the place along it, such as {"z": 0.5})");
    for (int axis = 0; axis < 3; ++axis) {
        if (const auto place = entry.find(axes()[axis])) member = {axis, place->number()};
    }
}

}  // namespace greenleaf::internal::spec::keys
