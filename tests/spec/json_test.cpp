#include <doctest/doctest.h>

#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>
#include <random>

#include "spec/entry.hpp"
#include "spec/override.hpp"

namespace greenleaf::internal::spec {
namespace {

std::string with_set(std::string_view text, std::string_view assignment) {
    Json json = parse_json(text);
    apply_override(json, assignment);
    return to_text(json);
}

TEST_CASE("every finite number reads back exactly from its JSON, and no other is written") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 2000; ++i) {
        const double number = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random), i - 1000);
        REQUIRE(parse_json(to_text(number)).get<double>() == number);
    }
    CHECK(to_text(std::numeric_limits<double>::quiet_NaN()) == "null\n");
    CHECK(to_text(std::numeric_limits<double>::infinity()) == "null\n");
}

TEST_CASE("text with quotes, backslashes and control characters survives JSON") {
    const std::string text = "a\"b\\c\n\t\x01 μ";
    CHECK(parse_json(to_text(text)).get<std::string>() == text);
}

TEST_CASE("a file name that is not UTF-8 still gives valid JSON") {
    CHECK(parse_json(to_text("r\xE9sultat.npy")).get<std::string>() == "r\xEF\xBF\xBDsultat.npy");
}

TEST_CASE("broken JSON is refused with its line") {
    CHECK_THROWS_WITH_AS(parse_json("{\n\"a\": 1,\n\"b\" 2}"), doctest::Contains("line 3"), InputError);
    CHECK_THROWS_WITH_AS(parse_json("[1e999]"), doctest::Contains("too large"), InputError);
    CHECK_THROWS_WITH_AS(parse_json(std::string(100000, '[')), doctest::Contains("nested"), InputError);
    CHECK_THROWS_WITH_AS(parse_json(" \n"), doctest::Contains("empty"), InputError);
    CHECK_THROWS_AS(parse_json("{} {}"), InputError);
}

TEST_CASE("a common slip in JSON is refused with its cure") {
    const std::vector<std::pair<std::string, const char*>> slips{
        {"{\"a\": [1, 2,\n]}", "remove the comma"},
        {R"({"a": 1, })", "remove the comma"},
        {R"({"file": "data\density.cube"})", "in place of a backslash"},
        {"{'a': 1}", "straight double quotes"},
        {"{“a”: 1}", "straight double quotes"},
        {"[-.5]", "0.5"},
        {"# a job\n{}", "with //"}};
    for (const auto& slip : slips) {
        INFO(slip.first);
        CHECK_THROWS_WITH_AS(parse_json(slip.first), doctest::Contains(slip.second), InputError);
    }
}

TEST_CASE("--set replaces, adds and removes keys") {
    CHECK(with_set(R"({"Mu": 1})", "mu=2") == to_text({{"Mu", 2}}));
    CHECK(with_set("{}", "a.b=c d") == to_text(parse_json(R"({"a": {"b": "c d"}})")));
    CHECK(with_set(R"({"a": [1, 2]})", "a[1]=[3]") == to_text(parse_json(R"({"a": [1, [3]]})")));
    CHECK(with_set(R"({"a": 1, "b": 2})", "a=null") == to_text({{"b", 2}}));
    CHECK(with_set(R"({"define": {"a": 1}})", "define.A=2") == to_text(parse_json(R"({"define": {"a": 1, "A": 2}})")));
    CHECK_THROWS_AS(with_set(R"({"a": [1]})", "a[1]=2"), InputError);
    CHECK_THROWS_AS(with_set(R"({"a": 1})", "a.b=2"), InputError);
    CHECK_THROWS_AS(with_set("{}", "a..b=2"), InputError);
}

TEST_CASE("a repeated key survives parsing, so that it can be refused") {
    const Json json = parse_json(R"({"a": {"b": 1, "b": 2}})");
    CHECK_THROWS_WITH_AS(Entry(json)["a"].allow_keys({"b"}), R"(a: the key "b" is repeated; give it once)", InputError);
}

}  // namespace
}  // namespace greenleaf::internal::spec
