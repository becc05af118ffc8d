#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <set>

#include "job/support.hpp"
#include "spec/keys.hpp"
#include "spec/schema.hpp"

namespace greenleaf::internal::job {
namespace {

std::string with_set(std::string_view text, std::string_view assignment) {
    Json json = parse_json(text);
    apply_override(json, assignment);
    return to_text(json);
}

using NameSet = std::set<std::string, std::less<>>;

NameSet set_of(const Names& names) {
    return {names.begin(), names.end()};
}

Entry below(Entry entry, const Names& path) {
    for (const std::string_view key : path) entry = entry.require(key, "it in the schema");
    return entry;
}

NameSet properties_of(const Entry& object) {
    CHECK_FALSE(below(object, {"additionalproperties"}).truth());
    NameSet names;
    for (const auto& [name, value] : below(object, {"properties"}).members()) names.insert(name);
    return names;
}

NameSet texts_of(const Entry& list) {
    NameSet names;
    for (const Entry& item : list.items()) names.insert(item.text());
    return names;
}

TEST_CASE("every finite number reads back exactly from its JSON, and no other is written") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 2000; ++i) {
        const double number = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random), i - 1000);
        REQUIRE(*parse_json(to_text(number)).as<double>() == number);
    }
    CHECK(to_text(std::numeric_limits<double>::quiet_NaN()) == "null\n");
    CHECK(to_text(std::numeric_limits<double>::infinity()) == "null\n");
}

TEST_CASE("text with quotes, backslashes and control characters survives JSON") {
    const std::string text = "a\"b\\c\n\t\x01 μ";
    CHECK(*parse_json(to_text(text)).as<std::string>() == text);
}

TEST_CASE("a file name that is not UTF-8 still gives valid JSON") {
    CHECK(*parse_json(to_text("r\xE9sultat.npy")).as<std::string>() == "r\xEF\xBF\xBDsultat.npy");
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
    CHECK(with_set(R"({"Mu": 1})", "mu=2") == "{\"Mu\": 2}\n");
    CHECK(with_set("{}", "a.b=c d") == to_text(parse_json(R"({"a": {"b": "c d"}})")));
    CHECK(with_set(R"({"a": [1, 2]})", "a[1]=[3]") == to_text(parse_json(R"({"a": [1, [3]]})")));
    CHECK(with_set(R"({"a": 1, "b": 2})", "a=null") == "{\"b\": 2}\n");
    CHECK(with_set(R"({"define": {"a": 1}})", "define.A=2") == to_text(parse_json(R"({"define": {"a": 1, "A": 2}})")));
    CHECK_THROWS_AS(with_set(R"({"a": [1]})", "a[1]=2"), InputError);
    CHECK_THROWS_AS(with_set(R"({"a": 1})", "a.b=2"), InputError);
    CHECK_THROWS_AS(with_set("{}", "a..b=2"), InputError);
}

TEST_CASE("keys and choices may have any letter case, and numbers may be in quotes") {
    const Job job = job_from(R"({
        // As a person might type it.
        "DOMAIN": {"Lower": ["-1"], "Upper": 2, "Boundary": "Periodic"}, "Tolerance": "1.0D-4", /* why not */
        "Task": "PROJECT", "Source": {"Formula": 1}})");
    CHECK(job.task == Task::project);
    CHECK(job.space->accuracy.tolerance == 1e-4);
    CHECK(job.space->geometry.side(0) == 3);
    CHECK(job.space->geometry.walls(0) == Boundary::periodic);
}

TEST_CASE("a refusal names the key, the value and what would be accepted") {
    const std::string good = R"({"domain": {"lower": [0, 0], "upper": [1, 1]}, "operator": {"kind": "poisson"},
                                 "source": {"formula": "x"}})";
    const std::vector<std::pair<std::string, const char*>> cases{
        {"tolerence=1", R"("tolerence" is not a key here; did you mean "tolerance"?)"},
        {"tolerance=1,5e-3", R"(tolerance: found "1,5e-3"; give a finite number)"},
        {"tolerance=1e-18", "tolerance"},
        {"order=2.5", "order: found 2.5; give a whole number"},
        {"norm=h1", "norm: h1 is only for the task project"},
        {"domain=null", "domain is missing"},
        {"domain.upper=[1]", "domain.upper: found a list of 1; give a list of 2"},
        {"domain.upper=[1,0]", "domain: "},
        {"domain.lower=[0,0,0,0]", "dimension"},
        {"domain.boundary=[\"free\"]", "domain.boundary: found a list of 1"},
        {"domain.boundary=wall", "use free, periodic, dirichlet or neumann"},
        {"operator=poisson", R"(operator: found "poisson"; give an object such as {"kind": "poisson"})"},
        {"operator.kind=poison", R"(operator.kind: "poison" is not an operator; did you mean "poisson"?)"},
        {"operator.kind=helmholtz", "operator.mu is missing"},
        {"operator.mu=1", R"(operator: "mu" is not a key here)"},
        {"operator.kind=hilbert", "operator: "},
        {"operator.kind=divergence_free", "source: divergence_free acts on a vector field"},
        {"source.formula=z", "source.formula: "},
        {"source.file=a.npy", "source: give exactly one of"},
        {R"(source={"file": "absent.cube"})", "absent.cube"},
        {R"(source=[{"formula": "x"}])", "source: found 1 components"},
        {R"(source={"gaussians": [{"at": [0, 0], "exponent": 1}]})", R"(source.gaussians[0]: give either "amplitude")"},
        {R"(exact=[{"formula": "x"}, {"formula": "y"}])", "exact: found 2 component(s)"},
        {R"(define={"a": "b", "b": "a"})", "define."},
        {R"(define={"a": 1, "a": 2})", "define.a: the name is repeated"},
        {R"(domain={"lower": [0, 0], "upper": [1, 1], "UPPER": [2, 2]})", R"(the key "upper" is repeated)"},
        {"probes=[[0.5,1.5]]", "probes[0]: (0.5, 1.5) is outside the domain"},
        {"gradient=1", "gradient: found 1; give true or false"},
        {R"(outputs=[{"file": "u.npy", "points": 1000000}])", "outputs[0].points"},
        {R"(outputs=[{"file": "absent/u.npy"}])", "outputs[0].file"},
        {R"(outputs=[{"file": "out\new.npy"}])", "in place of a backslash"},
        {R"(potential={"formula": "x"})", "bound_states"}};
    CHECK_NOTHROW(job_from(good));
    for (const auto& refusal : cases) {
        INFO(refusal.first);
        CHECK_THROWS_WITH_AS(job_from(good, {refusal.first}), doctest::Contains(refusal.second), InputError);
    }
}

TEST_CASE("the schema has the parser's keys and choices, and no others") {
    const Json json = parse_json(job_schema());
    const Entry schema(json);
    CHECK(properties_of(schema) == set_of(keys::job()));
    const std::vector<std::pair<std::string_view, Names>> objects{
        {"domain", keys::domain()},       {"formula", keys::formula()},   {"feature", keys::feature()},
        {"gaussians", keys::gaussians()}, {"gaussian", keys::gaussian()}, {"file", keys::file()},
        {"nuclei", keys::nuclei()},       {"nucleus", keys::nucleus()},   {"probe_file", keys::probe_file()},
        {"output", keys::output()},       {"slice", keys::axes()}};
    for (const auto& [name, names] : objects) CHECK(properties_of(below(schema, {"$defs", name})) == set_of(names));

    CHECK(texts_of(below(schema, {"properties", "task", "enum"})) == set_of(keys::tasks()));
    CHECK(texts_of(below(schema, {"properties", "norm", "enum"})) == set_of(keys::norms()));
    CHECK(texts_of(below(schema, {"$defs", "boundary", "enum"})) == set_of(keys::boundaries()));
    CHECK(texts_of(below(schema, {"$defs", "units", "enum"})) == set_of(keys::units()));
}

TEST_CASE("the schema has each operator with the parser's parameters") {
    const Json json = parse_json(job_schema());
    const std::vector<Entry> forms = below(Entry(json), {"$defs", "operator", "oneof"}).items();
    const std::vector<keys::OperatorKeys> kinds = keys::operators();
    REQUIRE(forms.size() == kinds.size());
    for (const Entry& form : forms) {
        const auto kind =
            std::ranges::find(kinds, below(form, {"properties", "kind", "const"}).text(), &keys::OperatorKeys::name);
        REQUIRE(kind != kinds.end());
        NameSet names = set_of(kind->required);
        names.insert("kind");
        CHECK(texts_of(below(form, {"required"})) == names);
        names.merge(set_of(kind->optional));
        names.insert("scale");
        CHECK(properties_of(form) == names);
    }
}

}  // namespace
}  // namespace greenleaf::internal::job
