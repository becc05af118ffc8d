#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::formula {

/// The text of a formula or a definition.
struct FormulaText {
    std::string_view text;
    std::string_view definition{};  ///< The name that it defines, if any.

    /// Throws `InputError`: `what`, the place of byte `offset` with the text around it, then `advice`.
    [[noreturn]] void fail(std::size_t offset, std::string_view what, std::string_view advice) const;
};

struct Token {
    enum class Kind : std::uint8_t { number, name, symbol, end };

    Kind kind = Kind::end;
    std::string_view text{};  ///< In plain spelling: `^` for `**`, `-` for a typeset minus.
    std::size_t offset = 0;
    double number = 0;
};

/// The last token is the end. Throws `InputError` for a character or a number that cannot be read.
std::vector<Token> tokenize(const FormulaText& source);

bool is_valid_name(std::string_view text);

/// `text` in quotes, cut if long, and safe to print.
std::string quoted_excerpt(std::string_view text);

}  // namespace greenleaf::internal::formula
