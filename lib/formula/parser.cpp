#include "formula/parser.hpp"

#include <fmt/format.h>

#include <string>
#include <utility>
#include <vector>

#include "formula/functions.hpp"
#include "formula/spelling.hpp"

namespace greenleaf::internal::formula {
namespace {

constexpr std::string_view decimal_comma_advice = "write decimals with a point, as in 1.5";

const NamedFunction* find_function(std::string_view name) {
    const auto found = std::ranges::find(named_functions(), name, &NamedFunction::name);
    return found == named_functions().end() ? nullptr : &*found;
}

std::string advice_on_function(std::string_view name, const Scope& scope) {
    if (scope.values.contains(name) || scope.definitions->contains(std::string(name))) {
        return fmt::format("write {}*(...) to multiply", name);
    }
    Names names;
    for (const NamedFunction& function : named_functions()) names.push_back(function.name);
    return suggest(name, names);
}

std::string advice_on_name(std::string_view name, const Scope& scope) {
    if (name == "x" || name == "y" || name == "z") return fmt::format("this formula may use only {}", scope.variables);
    if (find_function(name) != nullptr) return fmt::format("it is a function, so write {}(...)", name);
    if (name == "e") return R"(write exp(x) for e^x, or give "e" under "define")";
    Names names;
    for (const auto& [defined, text] : *scope.definitions) names.push_back(defined);
    for (const auto& [known, id] : scope.values) names.push_back(known);
    return suggest(name, names, fmt::format("use {}, pi, or a name given under \"define\"", scope.variables));
}

/// This parses by recursive descent, with one method for each precedence from the loosest to the tightest.
class Parser {
public:
    Parser(const FormulaText& source, std::span<const Token> tokens, const Scope& scope, ComplexBuilder& builder)
        : source_(source), tokens_(tokens), scope_(&scope), builder_(&builder) {}

    Value whole() {
        const Value result = conditional();
        if (next().kind != Token::Kind::end) fail_after_value("an operator or the end");
        return result;
    }

private:
    [[nodiscard]] const Token& next() const { return tokens_[position_]; }

    bool accept(std::string_view symbol) {
        const bool found = next().kind == Token::Kind::symbol && next().text == symbol;
        if (found) ++position_;
        return found;
    }

    [[noreturn]] void fail_at_next(std::string_view advice) const {
        const bool at_end = next().kind == Token::Kind::end;
        source_.fail(next().offset, at_end ? "something is missing" : "unexpected " + quoted_excerpt(next().text),
                     advice);
    }

    [[noreturn]] void fail_after_value(std::string_view expected) const {
        const Token& token = next();
        if (token.text == ",") fail_at_next(decimal_comma_advice);
        if (token.text == "and" || token.text == "or") fail_at_next("write && for and, || for or");
        if (token.kind == Token::Kind::number || token.kind == Token::Kind::name || token.text == "(") {
            fail_at_next("an operator is missing before it; write 2*x for 2x");
        }
        fail_at_next(fmt::format("expected {}", expected));
    }

    void expect(std::string_view symbol) {
        if (!accept(symbol)) fail_after_value(quoted_excerpt(symbol));
    }

    Value nested(Value (Parser::*part)()) {
        if (++nesting_ > max_formula_nesting) {
            source_.fail(next().offset, "the formula is nested too deeply",
                         fmt::format("the limit is {} levels, so name parts under \"define\"", max_formula_nesting));
        }
        const Value result = (this->*part)();
        --nesting_;
        return result;
    }

    [[nodiscard]] Value number(double value) const { return {builder_->real.constant(value)}; }
    [[nodiscard]] static NodeId tested(Value value) {
        return ComplexBuilder::as_real(value, "a comparison or a condition");
    }
    [[nodiscard]] Value truth(Value value) const { return {builder_->real.truth(tested(value))}; }

    [[nodiscard]] Value select(Value condition, Value if_true, Value if_false) const {
        const NodeId real = builder_->real.select(tested(condition), if_true.real, if_false.real);
        if (!if_true.is_complex() && !if_false.is_complex()) return {real};
        const NodeId zero = number(0).real;
        return {real, builder_->real.select(condition.real, if_true.is_complex() ? if_true.imaginary : zero,
                                            if_false.is_complex() ? if_false.imaginary : zero)};
    }

    /// A chain a ? b : c ? d : e is a loop, so a table of many pieces does not count as nesting.
    Value conditional() {
        const std::size_t n_outer = cases_.size();
        Value result = disjunction();
        while (accept("?")) {
            const Value value = nested(&Parser::conditional);
            cases_.emplace_back(result, value);
            expect(":");
            result = disjunction();
        }
        for (; cases_.size() > n_outer; cases_.pop_back()) {
            result = select(cases_.back().first, cases_.back().second, result);
        }
        return result;
    }

    // Both are selections, so that a first operand which settles the answer guards the second against NaN.
    Value disjunction() {
        Value result = conjunction();
        while (accept("||")) {
            const Value second = truth(conjunction());
            result = select(result, number(1), second);
        }
        return result;
    }

    Value conjunction() {
        Value result = comparison();
        while (accept("&&")) {
            const Value second = truth(comparison());
            result = select(result, second, number(0));
        }
        return result;
    }

    [[nodiscard]] bool at_comparison() const {
        const std::string_view text = next().text;
        return text == "<" || text == "<=" || text == ">" || text == ">=" || text == "==" || text == "!=";
    }

    Value comparison() {
        const Value a = sum();
        if (!at_comparison()) return a;
        const std::string_view symbol = tokens_[position_++].text;
        const Value b = sum();
        if (at_comparison()) fail_at_next("comparisons do not chain, so write a < x && x < b");
        Builder& real = builder_->real;
        if (symbol == "<" || symbol == ">=")
            return {symbol == "<" ? real.less(tested(a), tested(b))
                                  : real.logical_not(real.less(tested(a), tested(b)))};
        if (symbol == ">" || symbol == "<=")
            return {symbol == ">" ? real.less(tested(b), tested(a))
                                  : real.logical_not(real.less(tested(b), tested(a)))};
        const NodeId same = real.equal(tested(a), tested(b));
        return {symbol == "==" ? same : real.logical_not(same)};
    }

    Value sum() {
        Value result = product();
        while (next().text == "+" || next().text == "-") {
            const bool adds = tokens_[position_++].text == "+";
            result = adds ? builder_->add(result, product()) : builder_->subtract(result, product());
        }
        return result;
    }

    Value product() {
        Value result = signed_power();
        while (next().text == "*" || next().text == "/") {
            const bool multiplies = tokens_[position_++].text == "*";
            result = multiplies ? builder_->multiply(result, signed_power()) : builder_->divide(result, signed_power());
        }
        return result;
    }

    Value signed_power() {
        if (accept("+")) return nested(&Parser::signed_power);
        if (accept("-")) return builder_->negate(nested(&Parser::signed_power));
        if (accept("!")) return {builder_->real.logical_not(tested(nested(&Parser::signed_power)))};
        const Value base = primary();
        return accept("^") ? builder_->power(base, nested(&Parser::signed_power)) : base;
    }

    Value primary() {
        const Token& token = next();
        if (builder_->real.size() > max_formula_operations) {
            source_.fail(token.offset, "the formula grows too large",
                         fmt::format("the limit is {} operations", max_formula_operations));
        }
        if (accept("(")) {
            const Value inner = nested(&Parser::conditional);
            expect(")");
            return inner;
        }
        if (token.kind != Token::Kind::number && token.kind != Token::Kind::name) {
            fail_at_next("expected a number, a name or \"(\"");
        }
        ++position_;
        if (token.kind == Token::Kind::number) return number(token.number);
        return accept("(") ? call(token) : variable(token);
    }

    [[nodiscard]] Value variable(const Token& name) const {
        const auto found = scope_->values.find(name.text);
        if (found == scope_->values.end() && name.text == "i") return {number(0).real, number(1).real};
        if (found == scope_->values.end()) {
            source_.fail(name.offset, "unknown name " + quoted_excerpt(name.text), advice_on_name(name.text, *scope_));
        }
        return found->second;
    }

    Value call(const Token& name) {
        const NamedFunction* function = find_function(name.text);
        if (function == nullptr) {
            source_.fail(name.offset, "unknown function " + quoted_excerpt(name.text),
                         advice_on_function(name.text, *scope_));
        }
        std::vector<Value> arguments{nested(&Parser::conditional)};
        const Token* odd_comma = nullptr;
        while (accept(",")) {
            if (follows_decimal_comma()) odd_comma = &tokens_[position_ - 1];
            arguments.push_back(nested(&Parser::conditional));
        }
        expect(")");
        check_count(name, *function, arguments.size());
        if (odd_comma != nullptr && arguments.size() > function->n_arguments) {
            source_.fail(odd_comma->offset, "ambiguous \",\"",
                         fmt::format("{}, or put a space after the comma", decimal_comma_advice));
        }
        return builder_->call(*function, arguments);
    }

    /// Whether the comma just read stands between digits, as in max(x, 0,5).
    [[nodiscard]] bool follows_decimal_comma() const {
        const Token& before = tokens_[position_ - 2];
        return before.kind == Token::Kind::number && next().kind == Token::Kind::number &&
               before.offset + before.text.size() + 1 == next().offset;
    }

    void check_count(const Token& name, const NamedFunction& function, std::size_t n_given) const {
        const bool too_many = n_given > function.n_arguments && !function.takes_more;
        if (n_given >= function.n_arguments && !too_many) return;
        source_.fail(name.offset, fmt::format("{} is given {} argument{}", name.text, n_given, n_given == 1 ? "" : "s"),
                     fmt::format("it takes {}{}{}{}", function.n_arguments, function.takes_more ? " or more" : "",
                                 too_many ? "; " : "", too_many ? decimal_comma_advice : ""));
    }

    FormulaText source_;
    std::span<const Token> tokens_;
    const Scope* scope_;
    ComplexBuilder* builder_;
    std::size_t position_ = 0;
    int nesting_ = 0;

    /// The open chains' conditions and values. Clang 16 miscompiles the unwinding of a local vector in `conditional`.
    std::vector<std::pair<Value, Value>> cases_;
};

}  // namespace

Value parse(const FormulaText& source, std::span<const Token> tokens, const Scope& scope, ComplexBuilder& builder) {
    return Parser(source, tokens, scope, builder).whole();
}

}  // namespace greenleaf::internal::formula
