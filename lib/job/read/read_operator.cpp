#include "job/read/read_operator.hpp"

#include <fmt/format.h>

#include "formats/text.hpp"
#include "job/read/keys.hpp"

namespace greenleaf::internal::job {
namespace {

keys::OperatorKeys read_kind(const Entry& entry) {
    const std::vector<keys::OperatorKeys> all = keys::operators();
    Names names;
    for (const auto& kind : all) names.push_back(kind.name);
    return all[entry.require("kind", "the operator's name, such as \"poisson\"").choice(names, "an operator")];
}

}  // namespace

OperatorSpec read_operator(const Entry& entry, const Definitions& definitions) {
    if (!entry.is_object()) entry.expected(R"(an object such as {"kind": "poisson"})");
    const keys::OperatorKeys kind = read_kind(entry);
    Names allowed{"kind", "scale"};
    allowed.insert(allowed.end(), kind.required.begin(), kind.required.end());
    allowed.insert(allowed.end(), kind.optional.begin(), kind.optional.end());
    entry.allow_keys(allowed);
    for (const std::string_view key : kind.required) {
        static_cast<void>(entry.require(key, fmt::format("one, since {} has no default for it", kind.name)));
    }

    OperatorSpec spec{{.kind = kind.kind}, std::string(kind.name)};
    const auto read_number = [&](std::string_view key, double& value) {
        if (const auto given = entry.find(key)) {
            value = given->number();
            spec.description += fmt::format(", {} = {:g}", key, value);
        }
    };
    read_number("alpha", spec.kernel.alpha);
    read_number("mu", spec.kernel.mu);
    read_number("exponent", spec.kernel.exponent);
    read_number("time", spec.kernel.time);
    read_number("scale", spec.kernel.scale);
    if (const auto weights = entry.find("weights")) spec.kernel.weights = weights->numbers();
    if (const auto exponents = entry.find("exponents")) spec.kernel.exponents = exponents->numbers();
    if (const auto formula = entry.find("formula")) {
        const std::string text = formula->formula();
        spec.kernel.profile = formula->blame([&] { return facade::radial_kernel(text, definitions).profile; });
        spec.description += ", " + in_quotes(text);
    }
    return spec;
}

}  // namespace greenleaf::internal::job
