#include "spec/read_operator.hpp"

#include <fmt/format.h>

#include "formats/text.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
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

    OperatorSpec spec{{std::string(kind.name)}, std::string(kind.name)};
    for (const std::string_view key : allowed) {
        const auto given = entry.find(key);
        if (!given || key == "kind" || (kind.name == "dielectric" && key != "scale")) continue;
        KernelSpec::Argument argument;
        if (key == "weights" || key == "exponents") {
            argument = given->numbers();
        } else if (key == "formula") {
            const std::string text = given->formula();
            argument = given->blame([&] { return facade::radial_kernel(text, definitions).get<Profile>("formula"); });
            spec.description += ", " + in_quotes(text);
        } else {
            argument = given->number();
            spec.description += fmt::format(", {} = {:g}", key, given->number());
        }
        if (key == "scale")
            spec.kernel.scale = given->number();
        else
            spec.kernel.arguments.emplace(key, argument);
    }
    return spec;
}

}  // namespace greenleaf::internal::spec
