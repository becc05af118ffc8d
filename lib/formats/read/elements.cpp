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

}  // namespace greenleaf::internal::formats
