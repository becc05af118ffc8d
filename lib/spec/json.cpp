#include "spec/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::spec {
namespace {

/// What to do about the slips that people make most. The parser stopped at the first character of `rest`.
std::string_view advice_on(std::string_view before, std::string_view rest) {
    const std::string_view earlier = before.substr(0, before.find_last_not_of(" \t\n") + 1);
    if (earlier.ends_with(',') && rest.find_first_of("]}") == 0) return "; remove the comma after the last item";
    if (before.ends_with('\\')) return "; in a path, write / in place of a backslash";
    if (rest.starts_with('\'') || rest.starts_with("“")) return "; put text in straight double quotes";
    if (rest.starts_with('.')) return "; write .5 as 0.5";
    if (rest.starts_with('#')) return "; start a comment with //";
    return "";
}

/// Receives the events of nlohmann's parser, whose own tree would drop repeated keys and has no limit on nesting.
class Builder {
public:
    explicit Builder(std::string_view text) : text_(text) {}
    Json take() { return std::move(root_); }

    bool null() { return next_place().is_null(); }
    bool boolean(bool truth) { return add(truth); }
    bool number_integer(std::int64_t number) { return add(number); }
    bool number_unsigned(std::uint64_t number) { return add(number); }
    bool number_float(double number, const std::string& /*text*/) { return add(number); }
    bool string(std::string& text) { return add(std::move(text)); }
    bool binary(nlohmann::json::binary_t& /*bytes*/) { return null(); }
    bool start_object(std::size_t /*size*/) { return open(Json::Object{}); }
    bool start_array(std::size_t /*size*/) { return open(Json::List{}); }
    bool end_object() { return close(); }
    bool end_array() { return close(); }

    bool key(std::string& name) {
        open_.back()->as<Json::Object>()->emplace_back().first = std::move(name);
        return true;
    }

    [[noreturn]] bool parse_error(std::size_t position, const std::string& token, const std::exception& error) const {
        // The parser's message is "[its id] its place - the cause; last read: 'a token of any length'".
        std::string_view cause = error.what();
        cause = cause.substr(0, cause.find("; last read"));
        const std::size_t dash = cause.find(" - ");
        cause = dash == std::string_view::npos ? "the number is too large" : cause.substr(dash + 3);
        const std::string_view before = text_.substr(0, position > 0 ? position - 1 : 0);
        throw InputError(fmt::format("line {}: this is not JSON: {}{}{}", 1 + std::ranges::count(before, '\n'), cause,
                                     token.empty() ? "" : ", near " + in_quotes(token),
                                     advice_on(before, text_.substr(before.size()))));
    }

private:
    /// Where the next value goes. It holds null.
    Json& next_place() {
        if (++n_values_ > max_json_values) {
            throw InputError(fmt::format("more than {} values; put the probes in a file", max_json_values));
        }
        if (open_.empty()) return root_;
        if (auto* list = open_.back()->as<Json::List>()) return list->emplace_back();
        return open_.back()->as<Json::Object>()->back().second;
    }

    bool add(Json value) {
        next_place() = std::move(value);
        return true;
    }

    bool open(Json container) {
        if (open_.size() == max_json_depth) {
            throw InputError(fmt::format("lists and objects are nested more than {} deep", max_json_depth));
        }
        open_.push_back(&(next_place() = std::move(container)));
        return true;
    }

    bool close() {
        open_.pop_back();
        return true;
    }

    std::string_view text_;
    Json root_;
    std::vector<Json*> open_;  ///< These stay put, since only the innermost grows.
    std::size_t n_values_ = 0;
};

void write_string(std::string& out, std::string_view text) {
    // A file's name need not be UTF-8, but JSON must be.
    out += nlohmann::json(text).dump(-1, ' ', /*ensure_ascii=*/false, nlohmann::json::error_handler_t::replace);
}

bool is_container(const Json& json) {
    return json.as<Json::List>() != nullptr || json.as<Json::Object>() != nullptr;
}

/// A container of plain values takes one line, and any other a line for each.
template <class Items, class WriteItem>
void write_items(std::string& out, const Items& items, bool one_line, std::size_t indent, WriteItem write_item) {
    const std::string line_break = one_line ? "" : "\n" + std::string(indent, ' ');
    for (const auto& item : items) {
        if (&item != items.data()) out += one_line ? ", " : ",";
        if (!one_line) out += line_break + "  ";
        write_item(item);
    }
    out += line_break;
}

void write(std::string& out, const Json& json, std::size_t indent) {
    if (const auto* list = json.as<Json::List>()) {
        out += '[';
        write_items(out, *list, std::ranges::none_of(*list, is_container), indent,
                    [&](const Json& item) { write(out, item, indent + 2); });
        out += ']';
    } else if (const auto* object = json.as<Json::Object>()) {
        const bool one_line = std::ranges::none_of(*object, is_container, &Json::Object::value_type::second);
        out += '{';
        write_items(out, *object, one_line, indent, [&](const auto& member) {
            write_string(out, member.first);
            out += ": ";
            write(out, member.second, indent + 2);
        });
        out += '}';
    } else if (const auto* text = json.as<std::string>()) {
        write_string(out, *text);
    } else if (const auto* truth = json.as<bool>()) {
        out += *truth ? "true" : "false";
    } else {
        const auto* number = json.as<double>();
        out += number != nullptr && std::isfinite(*number) ? fmt::format("{}", *number) : "null";
    }
}

}  // namespace

Json parse_json(std::string_view text) {
    if (trim(text).empty()) throw InputError("it is empty; give JSON, as in the job that greenleaf --help shows");
    Builder builder(text);
    nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &builder, nlohmann::json::input_format_t::json,
                              /*strict=*/true, /*ignore_comments=*/true);
    return builder.take();
}

std::string to_text(const Json& json) {
    std::string out;
    write(out, json, 0);
    return out + '\n';
}

}  // namespace greenleaf::internal::spec
