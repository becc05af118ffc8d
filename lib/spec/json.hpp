#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::spec {

/// Jobs nest five deep at most.
inline constexpr std::size_t max_json_depth = 32;

/// Four million probes, in under a gigabyte.
inline constexpr std::size_t max_json_values = std::size_t{1} << 24;

/// A JSON value. An object keeps its members in order, repeated ones too, so that a reader can refuse those.
class Json {
public:
    using List = std::vector<Json>;
    using Object = std::vector<std::pair<std::string, Json>>;

    Json() = default;

    template <class Number>
        requires std::is_arithmetic_v<Number>
    Json(Number number) : value_(static_cast<double>(number)) {}
    Json(bool truth) : value_(truth) {}
    Json(std::string text) : value_(std::move(text)) {}
    Json(const char* text) : value_(std::string(text)) {}
    Json(List items) : value_(std::move(items)) {}
    Json(Object members) : value_(std::move(members)) {}

    [[nodiscard]] bool is_null() const { return value_.index() == 0; }

    /// Null unless the value is a `T`: bool, double, std::string, List or Object.
    template <class T>
    [[nodiscard]] const T* as() const {
        return std::get_if<T>(&value_);
    }
    template <class T>
    T* as() {
        return std::get_if<T>(&value_);
    }

private:
    std::variant<std::monostate, bool, double, std::string, List, Object> value_;
};

/// Comments are allowed. Throws `InputError`, naming the line.
Json parse_json(std::string_view text);

/// Numbers are written so that they read back exactly, and as null if they are not finite.
std::string to_text(const Json& json);

}  // namespace greenleaf::internal::spec
