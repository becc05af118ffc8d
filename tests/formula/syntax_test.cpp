#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "formula/formula.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formula {
namespace {

constexpr double x = 0.3;
constexpr double y = -1.7;
constexpr double z = 2.5;

struct Value {
    std::string text;
    double expected;
};

void check_values(const std::vector<Value>& values, const Definitions& definitions = {}) {
    for (const Value& value : values) {
        CAPTURE(value.text);
        const double found = Formula(value.text, definitions, 3)({x, y, z});
        CHECK(std::abs(found - value.expected) <= 1e-14 * std::abs(value.expected));
    }
}

void check_refusal(const std::string& text, const std::string& part, const Definitions& definitions = {}) {
    std::string message = "accepted";
    try {
        const Formula formula(text, definitions, 2);
    } catch (const InputError& error) {
        message = error.what();
    }
    CAPTURE(message);
    CAPTURE(part);
    CHECK(message.find(part) != std::string::npos);
    CHECK(message.size() < 500);
}

TEST_CASE("operators bind as they do in mathematics") {
    // clang-format off
    check_values({
        {"-x^2", -x * x}, {"-2**2", -4}, {"2^3^2", 512}, {"2^-x", std::exp2(-x)}, {"x-y-z", x - y - z},
        {"x/y/z", x / y / z}, {"x/y*z", x / y * z}, {"x+y*z", x + y * z}, {"x*-y", -x * y}, {"+x--y", x + y},
        {"y^3", y * y * y}, {"y^-2", 1 / (y * y)}, {"z^x", std::pow(z, x)}, {"(2*y)^2", 4 * y * y},
        {"x+1 < z", 1}, {"x > z", 0}, {"x <= 0.3", 1}, {"x >= 0.3", 1}, {"x < 0.3", 0}, {"z == 2.5", 1}, {"x != y", 1},
        {"1 || 0 && 0", 1}, {"x && y", 1}, {"!x", 0}, {"!(x < y)", 1}, {"x < y ? 1 : y < z ? 2 : 3", 2},
        {"x ? y > 0 ? 1 : 2 : 3", 2}, {"y > 0 ? log(y) : 5", 5}, {"y > 0 && log(y) > 0", 0},
        {"r", std::hypot(x, y, z)}, {"r^2", x * x + y * y + z * z}, {"pi", std::numbers::pi}});
    // clang-format on
    CHECK(Formula("r", {}, 1)({-2, 0, 0}) == 2);
}

TEST_CASE("every function has its usual meaning") {
    // clang-format off
    check_values({
        {"abs(y)", -y}, {"acos(x)", std::acos(x)}, {"acosh(z)", std::acosh(z)}, {"asin(x)", std::asin(x)},
        {"asinh(y)", std::asinh(y)}, {"atan(y)", std::atan(y)}, {"atan2(x, y)", std::atan2(x, y)},
        {"atanh(x)", std::atanh(x)}, {"cbrt(y)", std::cbrt(y)}, {"ceil(y)", -1}, {"cos(y)", std::cos(y)},
        {"cosh(y)", std::cosh(y)}, {"erf(y)", std::erf(y)}, {"erfc(z)", std::erfc(z)}, {"exp(y)", std::exp(y)},
        {"expm1(x)", std::expm1(x)}, {"floor(y)", -2}, {"hypot(x, y, z)", std::hypot(x, y, z)}, {"ln(x)", std::log(x)},
        {"log(x)", std::log(x)}, {"log10(x)", std::log10(x)}, {"log1p(x)", std::log1p(x)}, {"log2(x)", std::log2(x)},
        {"max(x, z, y)", z}, {"min(x, y, z)", y}, {"mod(y, 1)", y + 2}, {"pow(z, y)", std::pow(z, y)},
        {"round(y)", -2}, {"sech(y)", 1 / std::cosh(y)}, {"sign(y) + sign(x-0.3)", -1},
 {"sin(y)", std::sin(y)},
        {"sinh(y)", std::sinh(y)}, {"sqrt(z)", std::sqrt(z)}, {"tan(y)", std::tan(y)}, {"tanh(y)", std::tanh(y)}});
    // clang-format on
}

TEST_CASE("numbers and symbols may be written as Fortran and documents write them") {
    check_values({{".5 + 2.", 2.5}, {"1.5D-3", 1.5e-3}, {"1E+2", 100}, {"\t2 \r\n* x", 2 * x}});
    check_values({{"\xE2\x88\x92\x32 \xC3\x97 \xCF\x80", -2 * std::numbers::pi}, {"1e\xE2\x88\x92\x32", 0.01}});
}

TEST_CASE("a value that is not a number is never turned into one") {
    for (const char* text : {"sqrt(y)", "0*log(y)", "log(y) > 0", "max(log(y), 1)", "min(1, log(y))", "sqrt(y)^2",
                             "log(y) ? 1 : 1", "sign(log(y))", "y^0.5", "0/0"}) {
        CAPTURE(std::string(text));
        CHECK(std::isnan(Formula(text, {}, 3)({x, y, z})));
    }
}

TEST_CASE("definitions may come in any order, and only those in use are read") {
    const Definitions definitions{{"a", "2*b"}, {"b", "c + x"}, {"c", "1+1"}, {"broken", "(("}};
    check_values({{"a^2", 4 * (2 + x) * (2 + x)}, {"-c", -2}}, definitions);
    CHECK_THROWS_AS(check_definitions(definitions), InputError);
    CHECK_NOTHROW(check_definitions({{"a", "b*z"}, {"b", "1"}}));
}

TEST_CASE("a long chain of definitions that doubles at each link stays small") {
    constexpr int n_links = 5000;
    Definitions definitions{{"a0", "x"}};
    for (int i = 1; i <= n_links; ++i) definitions[fmt::format("a{}", i)] = fmt::format("(a{0} + a{0})/2", i - 1);
    check_values({{fmt::format("a{}", n_links), x}}, definitions);
}

TEST_CASE("an error names the place and what to write") {
    check_refusal("exp(-alpa*r)", R"x(unknown name "alpa" at character 6 of "exp(-alpa*r)"; did you mean "alpha"?)x",
                  {{"alpha", "1"}});
    check_refusal("Exp(x)", R"(did you mean "exp"?)");
    check_refusal("z", "may use only x, y, r");
    check_refusal("1,5*x", "decimals with a point");
    check_refusal("max(x, 0,5)", "decimals with a point");
    check_refusal("2x", "write 2*x");
    check_refusal("x(1-x)", "write x*(...)");
    check_refusal("e^x", "write exp(x)");
    check_refusal("0 < x < 1", "do not chain");
    check_refusal("x = 1", "write ==");
    check_refusal("(x", "at the end");
    check_refusal("x)", "character 2");
    check_refusal("", "something is missing");
    check_refusal("atan2(x)", "it takes 2");
    check_refusal("1e999", "1e308");
    check_refusal("1.2.3", "one decimal point");
    check_refusal("x + \xFF", R"(\xFF)");
    check_refusal("a", "define.b: ", {{"a", "b"}, {"b", "1 +"}});
    check_refusal("a", "a -> b -> a", {{"a", "b"}, {"b", "a"}});
    check_refusal("1", "define.pi: ", {{"pi", "3"}});
    check_refusal("1", "is not a name", {{"2a", "3"}});
}

TEST_CASE("a formula at a limit is read, and one past it is refused") {
    const auto nested = [](int depth) { return std::string(depth, '(') + "x" + std::string(depth, ')'); };
    check_values({{nested(max_formula_nesting), x}});
    check_refusal(nested(max_formula_nesting + 1), "limit is 200 levels");
    check_refusal(std::string(100'000, '-') + "x", "limit is 200 levels");
    check_refusal("x" + std::string(max_formula_bytes, ' '), "limit is 4000000 bytes");
    std::string sum = "x";
    for (std::size_t i = 0; i <= max_formula_operations; ++i) sum += "+x";
    check_refusal(sum, "limit is 1000000 operations");
}

TEST_CASE("a radial profile is in r alone, and keeps its digits where 1 - exp cancels") {
    CHECK(std::abs(radial_profile("erfc(a*r)/r", {{"a", "9"}})(0.2) - std::erfc(1.8) / 0.2) < 1e-15);
    CHECK(std::abs(radial_profile("(1-exp(-r))/r", {})(1e-12) - (1 - 0.5e-12)) < 1e-15);
    CHECK_THROWS_AS(radial_profile("x/r", {}), InputError);
}

}  // namespace
}  // namespace greenleaf::internal::formula
