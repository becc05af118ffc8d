#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string_view>
#include <type_traits>
#include <vector>

#include "facade/molecules.hpp"
#include "formats/write/output.hpp"
#include "spec/entry.hpp"

// What the table in keys.cpp is made of. The type of a value is written as a fragment of JSON Schema.

namespace greenleaf::internal::spec::keys {

struct Row {
    std::string_view key;
    Json type;
    std::string_view meaning;  ///< A phrase that can follow "give".
    bool is_required = false;
    std::function<void(const Entry&)> store{};  ///< Empty unless the key stands for a member of a struct.
};
using Table = std::vector<Row>;

/// `type` with the members of `more`, such as limits or a default.
Json with(Json type, const Json& more);

/// `noun` completes "... is not ", as "a norm" does.
Json choice(const Names& names, std::string_view noun);
Json list_of(const Json& item, int least = 0, int most = 0);
Json one_of(const Json::array_t& types);
Json named(std::string_view object);
Json object_of(const Table& rows, std::string_view meaning);

// Each reads a value of the given `type` into a member.

void read_value(const Entry& entry, const Json& type, bool& member);
void read_value(const Entry& entry, const Json& type, int& member);  ///< A count, or the index of a choice.
void read_value(const Entry& entry, const Json& type, double& member);
void read_value(const Entry& entry, const Json& type, std::string& member);
void read_value(const Entry& entry, const Json& type, std::filesystem::path& member);
void read_value(const Entry& entry, const Json& type, std::variant<int, Frontier>& member);
void read_value(const Entry& entry, const Json& type, NuclearCharges& member);
void read_value(const Entry& entry, const Json& type, Slice& member);

template <class Enum>
    requires std::is_enum_v<Enum>
void read_value(const Entry& entry, const Json& type, Enum& member) {
    int index = 0;
    read_value(entry, type, index);
    member = static_cast<Enum>(index);
}

/// An empty list is refused, since it stands for a key that was left out.
template <class Number>
void read_value(const Entry& entry, const Json& /*type*/, std::vector<Number>& member) {
    for (const Entry& item : entry.one_or_many())
        member.push_back(std::is_integral_v<Number> ? item.count() : item.number());
    if (member.empty()) entry.expected("a number for each axis");
}

template <class Value>
void read_value(const Entry& entry, const Json& type, std::optional<Value>& member) {
    read_value(entry, type, member.emplace());
}

/// The row of a key that stands for `member`. If that starts as a number other than 0, this is the key's default.
template <class Member>
Row row_for(Member& member, std::string_view key, Json type, std::string_view meaning) {
    if constexpr (std::is_same_v<Member, double>) {
        if (member != 0) type["default"] = member;
    }
    return {key, type, meaning, false, [&member, type](const Entry& entry) { read_value(entry, type, member); }};
}

}  // namespace greenleaf::internal::spec::keys
