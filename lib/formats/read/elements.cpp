#include "formats/read/elements.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "formats/text.hpp"

namespace greenleaf::internal::formats {
namespace {

constexpr std::array<std::string_view, 119> element_symbols{
    "x",  "h",  "he", "li", "be", "b",  "c",  "n",  "o",  "f",  "ne", "na", "mg", "al", "si", "p",  "s",
    "cl", "ar", "k",  "ca", "sc", "ti", "v",  "cr", "mn", "fe", "co", "ni", "cu", "zn", "ga", "ge", "as",
    "se", "br", "kr", "rb", "sr", "y",  "zr", "nb", "mo", "tc", "ru", "rh", "pd", "ag", "cd", "in", "sn",
    "sb", "te", "i",  "xe", "cs", "ba", "la", "ce", "pr", "nd", "pm", "sm", "eu", "gd", "tb", "dy", "ho",
    "er", "tm", "yb", "lu", "hf", "ta", "w",  "re", "os", "ir", "pt", "au", "hg", "tl", "pb", "bi", "po",
    "at", "rn", "fr", "ra", "ac", "th", "pa", "u",  "np", "pu", "am", "cm", "bk", "cf", "es", "fm", "md",
    "no", "lr", "rf", "db", "sg", "bh", "hs", "mt", "ds", "rg", "cn", "nh", "fl", "mc", "lv", "ts", "og"};

}  // namespace

std::string element_symbol(int number) {
    std::string symbol(element_symbols[number > 0 && number < std::ssize(element_symbols) ? number : 0]);
    symbol.front() += 'A' - 'a';
    return symbol;
}

std::optional<int> atomic_number(std::string_view label) {
    const std::string symbol = lower_case(label.substr(0, label.find_last_not_of("0123456789") + 1));
    if (symbol == "d" || symbol == "t") return 1;
    if (symbol == "bq") return 0;
    const auto found = std::ranges::find(element_symbols, symbol);
    if (found == element_symbols.end()) return std::nullopt;
    return static_cast<int>(found - element_symbols.begin());
}

AtomLabel read_label(std::string_view label) {
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";
    const std::string text = lower_case(label);
    AtomLabel read{{}, text.starts_with('@') || text.ends_with(':')};
    for (std::size_t start = text.find_first_of(letters); start != std::string::npos;) {
        const std::size_t end = text.find_first_not_of(letters, start);
        const std::string word = text.substr(start, end - start);
        const bool marks_ghost = word.starts_with("gh") || word.ends_with("ghost") || word.starts_with("bq") ||
                                 word.ends_with("bq") || word == "dummy" ||
                                 (start == 0 && (word == "x" || word == "xx"));
        read.is_ghost = read.is_ghost || marks_ghost;
        if (!marks_ghost && !read.number) read.number = atomic_number(word);
        start = text.find_first_of(letters, end);
    }
    return read;
}

}  // namespace greenleaf::internal::formats
