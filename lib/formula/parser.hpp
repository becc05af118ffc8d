#pragma once

#include <map>
#include <span>
#include <string_view>

#include "formula/complex_builder.hpp"
#include "formula/formula.hpp"
#include "formula/lexer.hpp"

namespace greenleaf::internal::formula {

/// What names mean in a formula.
struct Scope {
    std::map<std::string_view, Value> values;  ///< Variables, `pi`, and the definitions that have been read.
    const Definitions* definitions = nullptr;  ///< All of them, for suggestions.
    std::string_view variables;                ///< For messages, such as "x, y, r".
};

/// Adds the formula to `builder`. Every definition that it uses must be in `scope.values`. Throws `InputError`.
Value parse(const FormulaText& source, std::span<const Token> tokens, const Scope& scope, ComplexBuilder& builder);

}  // namespace greenleaf::internal::formula
