#include "spec/read_operator.hpp"

#include <fmt/format.h>

#include "formats/text.hpp"
#include "kernel/kinds.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

/// Adds the argument to `spec`, and to its description unless it is a list of numbers.
void read_argument(const Entry& given, const Parameter& parameter, const Definitions& definitions, OperatorSpec& spec) {
    KernelSpec::Argument& argument = spec.kernel.arguments[std::string(parameter.name)];
    switch (parameter.type) {
        case Parameter::Type::number:
            argument = given.number();
            spec.description += fmt::format(", {} = {:g}", parameter.name, given.number());
            break;
        case Parameter::Type::complex: {
            const Complex value = given.complex_number();
            argument = value;
            spec.description += fmt::format(", {} = {:g}{}", parameter.name, value.real(),
                                            value.imag() != 0 ? fmt::format(" {:+g}i", value.imag()) : "");
            break;
        }
        case Parameter::Type::numbers:
            argument = given.numbers();
            break;
        case Parameter::Type::profile: {
            const std::string text = given.formula();
            argument = given.blame([&] { return radial_profile(text, definitions); });
            spec.description += ", " + in_quotes(text);
            break;
        }
        case Parameter::Type::operators: {
            std::vector<KernelSpec> parts;
            for (const Entry& item : given.items()) {
                const OperatorSpec part = read_operator(item, definitions);
                spec.description += fmt::format(" {} ({})", parts.empty() ? "of" : "and", part.description);
                parts.push_back(part.kernel);
            }
            argument = std::move(parts);
        }
    }
}

}  // namespace

std::optional<Entry> scatterer_in(const Entry& entry) {
    for (const char* key : {"contrast", "incident", "far_field"}) {
        if (auto given = entry.find(key)) return given;
    }
    return std::nullopt;
}

OperatorSpec read_operator(const Entry& entry, const Definitions& definitions, bool reads_scatterer) {
    const FloatMode mode;  // A formula's constants are computed here.
    if (!entry.is_object()) entry.expected(R"(an object such as {"kind": "poisson"})");
    const Names names = keys::operator_kinds();
    const std::size_t index =
        entry.require("kind", R"(the operator's name, such as "poisson")").choice(names, "an operator");
    const std::string name(names[index]);
    keys::check(entry, "operator." + name);

    if (const auto given = scatterer_in(entry); given && !reads_scatterer)
        given->fail("this is no part of a kernel; use a job, or the call scatter");
    OperatorSpec spec{{name}, name};
    if (index < all_kinds().size()) {
        for (const Parameter& parameter : all_kinds()[index].parameters) {
            if (const auto given = entry.find(parameter.name)) read_argument(*given, parameter, definitions, spec);
        }
    }
    if (const auto scale = entry.find("scale")) {
        spec.kernel.scale = scale->number();
        spec.description += fmt::format(", scale = {:g}", spec.kernel.scale);
    }
    return spec;
}

ScatteringSpec read_incidence(const Entry& entry, int dimension) {
    ScatteringSpec spec{entry.require("wavenumber", "a number").complex_number(), nullptr, nullptr};
    if (const auto incident = entry.find("incident")) spec.incident = incident->point(dimension);
    for (const Entry& direction : entry.find("far_field") ? entry["far_field"].items() : std::vector<Entry>())
        spec.directions.push_back(direction.point(dimension));
    return spec;
}

}  // namespace greenleaf::internal::spec
