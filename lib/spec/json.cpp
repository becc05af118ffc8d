#include "spec/json.hpp"

#include <fmt/format.h>

#include <algorithm>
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

/// This allows four million probes, which take under a gigabyte.
constexpr std::size_t max_json_values = std::size_t{1} << 24;

/// Builds the tree from the parser's events. The library's own builder drops repeated keys and has no limits, and with
/// a callback to add those it takes quadratic time on a list of objects.
class Builder {
public:
    explicit Builder(std::string_view text) : text_(text) {}
    Json take() { return std::move(open_.front().front()); }

    bool null() { return add(nullptr); }
    bool boolean(bool truth) { return add(truth); }
    bool number_integer(std::int64_t number) { return add(number); }
    bool number_unsigned(std::uint64_t number) { return add(number); }
    bool number_float(double number, const std::string& /*text*/) { return add(number); }
    bool string(std::string& text) { return add(std::move(text)); }
    bool key(std::string& name) { return string(name); }
    bool binary(Json::binary_t& /*bytes*/) { return null(); }
    bool start_object(std::size_t size) { return start_array(size); }
    bool end_array() { return add(close()); }

    bool start_array(std::size_t /*size*/) {
        if (open_.size() > max_json_depth) {
            throw InputError(fmt::format("lists and objects are nested more than {} deep", max_json_depth));
        }
        open_.emplace_back();
        return true;
    }

    bool end_object() {
        Json::array_t items = close();
        Json::object_t members;
        members.reserve(items.size() / 2);  // Growing would copy the values.
        for (std::size_t n = 0; n < items.size(); n += 2)
            members.emplace_back(items[n].get<std::string>(), std::move(items[n + 1]));
        n_values_ -= members.size();
        return add(std::move(members));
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
    bool add(Json value) {
        if (++n_values_ > max_json_values) {
            throw InputError(fmt::format("more than {} values; put the probes in a file", max_json_values));
        }
        open_.back().push_back(std::move(value));
        return true;
    }

    Json::array_t close() {
        Json::array_t items = std::move(open_.back());
        open_.pop_back();
        return items;
    }

    std::string_view text_;
    /// The items so far of each container that is open. In an object, keys and values alternate.
    std::vector<Json::array_t> open_ = std::vector<Json::array_t>(1);
    std::size_t n_values_ = 0;
};

}  // namespace

Json parse_json(std::string_view text) {
    if (trim(text).empty()) throw InputError("it is empty; give JSON, as in the job that greenleaf --help shows");
    Builder builder(text);
    Json::sax_parse(text.begin(), text.end(), &builder, Json::input_format_t::json, /*strict=*/true,
                    /*ignore_comments=*/true);
    return builder.take();
}

std::string to_text(const Json& json) {
    // A file's name need not be UTF-8, but JSON must be.
    return json.dump(2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) + '\n';
}

}  // namespace greenleaf::internal::spec
