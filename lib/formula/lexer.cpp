#include "formula/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <system_error>

#include "formula/formula.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formula {
namespace {

/// A message shows this many bytes on each side of an error.
constexpr std::size_t excerpt_radius = 30;

struct Spelling {
    std::string_view written;
    std::string_view meant;  ///< Empty for a space.
};

// The first that matches is taken. Those beyond ASCII come with text pasted from documents, and are given in UTF-8.
// clang-format off
constexpr auto spellings = std::to_array<Spelling>({
    {" ", ""}, {"\t", ""}, {"\n", ""}, {"\r", ""},
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "&&"}, {"||", "||"},
    {"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"(", "("}, {")", ")"}, {",", ","},
    {"<", "<"}, {">", ">"}, {"!", "!"}, {"?", "?"}, {":", ":"},
    {"\xC2\xA0", ""}, {"\xE2\x80\xAF", ""},                              // no-break spaces
    {"\xE2\x80\x89", ""}, {"\xE2\x80\x8B", ""}, {"\xEF\xBB\xBF", ""},    // thin and zero-width spaces
    {"\xE2\x88\x92", "-"}, {"\xE2\x80\x93", "-"},                        // minus sign, en dash
    {"\xC3\x97", "*"}, {"\xC2\xB7", "*"}, {"\xE2\x8B\x85", "*"},         // cross and dots
    {"\xE2\x89\xA4", "<="}, {"\xE2\x89\xA5", ">="}, {"\xE2\x89\xA0", "!="},
    {"\xCF\x80", "pi"},
});
// clang-format on

// These replace <cctype>, whose answers depend on the locale.
bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

bool is_in_name(char c) {
    return is_letter(c) || is_digit(c);
}

bool continues_character(char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U;
}

/// The bytes of the UTF-8 character that `text` starts with, or 0 if it is malformed.
std::size_t character_length(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return 1;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
    return text.size() >= length && std::ranges::all_of(text.substr(1, length - 1), continues_character) ? length : 0;
}

const Spelling* find_spelling(std::string_view text) {
    for (const Spelling& spelling : spellings) {
        if (text.starts_with(spelling.written)) return &spelling;
    }
    return nullptr;
}

std::string_view advice_on(std::string_view character) {
    if (character == "=") return "write == to compare, or give a name under \"define\"";
    if (character == "&" || character == "|") return "write && for and, || for or, and abs(x) for |x|";
    if (character == "%") return "write mod(a, b)";
    if (character.find_first_of("[]{}") == 0) return "use round brackets";
    if (character == "\xC2\xB2" || character == "\xC2\xB3") return "write a power as x^2";
    return "a formula has numbers, names in ASCII letters, brackets and + - * / ^ ** < <= > >= == != && || ! ? :";
}

class Lexer {
public:
    explicit Lexer(const FormulaText& source) : source_(source) {}

    std::vector<Token> run() {
        std::vector<Token> tokens;
        while (!rest().empty()) {
            const std::size_t start = offset_;
            if (is_digit(peek(0)) || (peek(0) == '.' && is_digit(peek(1)))) {
                const double number = read_number();
                tokens.push_back({Token::Kind::number, source_.text.substr(start, offset_ - start), start, number});
            } else if (is_letter(peek(0))) {
                tokens.push_back({Token::Kind::name, read_while(is_in_name), start});
            } else if (const std::string_view symbol = read_symbol(); !symbol.empty()) {
                tokens.push_back({is_letter(symbol[0]) ? Token::Kind::name : Token::Kind::symbol, symbol, start});
            }
        }
        tokens.push_back({.offset = offset_});
        return tokens;
    }

private:
    [[nodiscard]] std::string_view rest() const { return source_.text.substr(offset_); }
    [[nodiscard]] char peek(std::size_t ahead) const { return ahead < rest().size() ? rest()[ahead] : '\0'; }

    std::string_view read_while(bool (*belongs)(char)) {
        const std::size_t start = offset_;
        while (belongs(peek(0))) ++offset_;
        return source_.text.substr(start, offset_ - start);
    }

    std::string_view read_symbol() {
        const Spelling* spelling = find_spelling(rest());
        if (spelling == nullptr) {
            const std::string_view character = rest().substr(0, std::max<std::size_t>(1, character_length(rest())));
            source_.fail(offset_, "unexpected " + quoted_excerpt(character), advice_on(character));
        }
        offset_ += spelling->written.size();
        return spelling->meant;
    }

    /// Gives "e-3" for "E-3" or Fortran's "D-3", or nothing if no exponent follows.
    std::string read_exponent() {
        if (std::string_view("eEdD").find(peek(0)) == std::string_view::npos) return "";
        const Spelling* sign = find_spelling(rest().substr(1));
        const bool is_signed = sign != nullptr && (sign->meant == "+" || sign->meant == "-");
        const std::size_t length = 1 + (is_signed ? sign->written.size() : 0);
        if (!is_digit(peek(length))) return "";
        offset_ += length;
        return fmt::format("e{}{}", is_signed ? sign->meant : "", read_while(is_digit));
    }

    double read_number() {
        const std::size_t start = offset_;
        std::string plain(read_while([](char c) { return is_digit(c) || c == '.'; }));
        plain += read_exponent();
        double number = 0;
        const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
        const auto fail = [&](std::string_view advice) {
            source_.fail(start, "bad number " + quoted_excerpt(source_.text.substr(start, offset_ - start)), advice);
        };
        if (end != plain.data() + plain.size()) fail("a number has at most one decimal point");
        if (error != std::errc{}) fail("a number is 0 or lies between 1e-308 and 1e308");
        return number;
    }

    FormulaText source_;
    std::size_t offset_ = 0;
};

}  // namespace

std::string quoted_excerpt(std::string_view text) {
    constexpr std::size_t longest = 2 * excerpt_radius + 16;
    std::string quoted = "\"";
    while (!text.empty() && quoted.size() < longest) {
        const std::size_t length = character_length(text);
        const auto byte = static_cast<unsigned char>(text[0]);
        if (byte == '\n' || byte == '\r' || byte == '\t') {
            quoted += ' ';
        } else if (length == 0 || byte < ' ' || byte == 0x7F) {
            quoted += fmt::format("\\x{:02X}", byte);
        } else {
            quoted += text.substr(0, length);
        }
        text.remove_prefix(std::max<std::size_t>(1, length));
    }
    return quoted + (text.empty() ? "\"" : "...\"");
}

void FormulaText::fail(std::size_t offset, std::string_view what, std::string_view advice) const {
    std::size_t first = offset - std::min(offset, excerpt_radius);
    std::size_t last = std::min(text.size(), offset + excerpt_radius);
    while (first < offset && continues_character(text[first])) ++first;
    while (last > offset && last < text.size() && continues_character(text[last])) --last;
    const std::string excerpt = fmt::format("{}{}{}", first > 0 ? "..." : "", text.substr(first, last - first),
                                            last < text.size() ? "..." : "");
    const auto position = offset + 1 - std::ranges::count_if(text.substr(0, offset), continues_character);
    throw InputError(fmt::format(
        "{}{} at {} of {}; {}", definition.empty() ? "" : fmt::format("define.{}: ", definition), what,
        offset < text.size() ? fmt::format("character {}", position) : "the end", quoted_excerpt(excerpt), advice));
}

std::vector<Token> tokenize(const FormulaText& source) {
    if (source.text.size() > max_formula_bytes) {
        source.fail(max_formula_bytes, "the formula grows too long",
                    fmt::format("the limit is {} bytes", max_formula_bytes));
    }
    return Lexer(source).run();
}

bool is_valid_name(std::string_view text) {
    return !text.empty() && is_letter(text[0]) && std::ranges::all_of(text, is_in_name);
}

}  // namespace greenleaf::internal::formula
