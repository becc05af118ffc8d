#include "formats/read/unit_names.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "formats/text.hpp"

namespace greenleaf::internal::formats {

std::vector<std::string_view> words_of_heading(std::string_view text) {
    constexpr std::string_view marks = " \t,;|:=/_#\"'()[]{}";
    std::vector<std::string_view> words;
    for (std::size_t start = 0, at = 0; at <= text.size(); ++at) {
        const std::string_view rest = text.substr(at);
        const bool is_wide = rest.starts_with("（") || rest.starts_with("）");
        if (!rest.empty() && !is_wide && marks.find(rest.front()) == std::string_view::npos) continue;
        if (at > start) words.push_back(text.substr(start, at - start));
        start = at + (is_wide ? std::string_view("（").size() : 1);
    }
    return words;
}

std::optional<LengthUnit> unit_named(std::string_view word, bool in_prose) {
    const std::string name = lower_case(word.substr(0, word.find_last_not_of('.') + 1));
    const auto is_among = [&](std::initializer_list<std::string_view> names) {
        return std::ranges::find(names, name) != names.end();
    };
    if (name.starts_with("bohr") || (!in_prose && is_among({"au", "a.u", "a0", "a₀"}))) return LengthUnit::bohr;
    if (name == "nm" || name.starts_with("nanomet")) return LengthUnit::nm;
    // The letter has three forms in Unicode, and in an older code page it cannot be decoded.
    if (is_among({"\u00C5", "\u00E5", "\u212B", "a\u030A"}) || name.find("ngstr") <= replacement_character.size() ||
        (!in_prose && (word == "A" || is_among({"ang", "angs", "aa", "\\aa", replacement_character}))))
        return LengthUnit::angstrom;
    return std::nullopt;
}

}  // namespace greenleaf::internal::formats
