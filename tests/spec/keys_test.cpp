#include "spec/keys.hpp"

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "kernel/kinds.hpp"
#include "spec/help.hpp"
#include "spec/read_function.hpp"
#include "spec/read_operator.hpp"
#include "spec/read_outputs.hpp"

namespace greenleaf::internal::spec {
namespace {

TEST_CASE("each key of the table reaches its own member") {
    const Json json = parse_json(R"({"file": "u.cube", "points": [3, 4], "lower": -1, "upper": [2], "slice": {"Y": 0.5},
                                     "average": "z", "title": "u", "digits": 9})");
    const OutputRequest output = read_output(Entry(json), "out");
    CHECK(output.file == "out/u.cube");
    CHECK(output.points == std::vector<std::int64_t>{3, 4});
    CHECK(output.lower == std::vector{-1.0});
    CHECK(output.upper == std::vector{2.0});
    CHECK(output.slice.value().axis == 1);
    CHECK(output.slice.value().at == 0.5);
    CHECK(output.average == 2);
    CHECK(output.title == "u");
    CHECK(output.digits == 9);
}

TEST_CASE("the schema's defaults are those that the readers give") {
    const Json nothing = Json::object();
    const Json& cavity = keys::schema()["$defs"]["cavity"]["properties"];
    CHECK(cavity["width"]["default"].get<double>() == read_cavity(Entry(nothing)).width);
    CHECK(cavity["width"]["default"].get<double>() == 0.5);
    CHECK(keys::schema()["properties"]["tolerance"]["default"].get<double>() == 1e-6);
    CHECK(keys::value_or_default(Entry(nothing), "job", "task").text() == "apply");
}

TEST_CASE("every kind of operator is read with its parameters, and is in the help") {
    const Json::array_t values{
        0.5, Json::array({1, 2}), "2*r", Json::array({{{"kind", "heat"}, {"time", 3}}}), {{"re", 2}, {"im", 1}}};
    const std::string help = help_on("operator");
    for (const Kind& kind : all_kinds()) {
        CAPTURE(std::string(kind.name));
        Json json{{"kind", kind.name}, {"scale", -2}};
        for (const Parameter& parameter : kind.parameters)
            json[parameter.name] = values.at(static_cast<int>(parameter.type));
        const KernelSpec spec = read_operator(Entry(json), {}).kernel;
        CHECK(spec.kind == kind.name);
        CHECK(spec.scale == -2);
        CHECK(help.find(kind.description) != std::string::npos);
        for (const Parameter& parameter : kind.parameters) {
            const std::string name(parameter.name);
            using enum Parameter::Type;
            if (parameter.type == number) CHECK(spec.get(name) == 0.5);
            if (parameter.type == numbers) CHECK(spec.get<std::vector<double>>(name) == std::vector{1.0, 2.0});
            if (parameter.type == complex) CHECK(spec.get<Complex>(name) == Complex(2, 1));
            if (parameter.type == profile) CHECK(spec.get<Profile>(name)(4) == 8);
            if (parameter.type == operators) CHECK(spec.get<std::vector<KernelSpec>>(name).at(0).get("time") == 3);
            CHECK(help.find(parameter.description) != std::string::npos);

            Json without = json;
            without.erase(name);
            if (!parameter.by_default)
                CHECK_THROWS_WITH_AS(read_operator(Entry(without), {}), doctest::Contains("is missing"), InputError);
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::spec
