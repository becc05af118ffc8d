#include "greenleaf/kernel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bindings/cpp/access.hpp"
#include "facade/operators.hpp"
#include "kernel/kinds.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf {
namespace {

using internal::KernelSpec;
using internal::Profile;

KernelSpec::Argument as_spec(const Profile& profile) {
    return facade::radial_kernel(profile).get<Profile>("formula");
}

KernelSpec::Argument as_spec(const std::vector<Kernel>& kernels) {
    std::vector<KernelSpec> specs(kernels.size());
    std::ranges::transform(kernels, specs.begin(), [](const Kernel& kernel) { return *Access::data(kernel); });
    return specs;
}

KernelSpec::Argument as_spec(const auto& numbers) {
    return numbers;
}

/// The names are checked here, and the values when an operator is built.
KernelSpec spec_of(std::string_view name, const std::map<std::string, Kernel::Argument>& arguments) {
    using namespace internal::spec;
    Names kinds;
    for (const Kind& kind : all_kinds()) kinds.push_back(kind.name);
    const Kind& kind = all_kinds()[Entry(Json(name), "kind").choice(kinds, "a kernel")];
    Names keys{"scale"};
    for (const Parameter& parameter : kind.parameters) keys.push_back(parameter.name);

    KernelSpec spec{std::string(kind.name)};
    for (const auto& [key, argument] : arguments) {
        if (std::ranges::count(keys, key) == 0)
            throw InputError(fmt::format(R"("{}" is no parameter of {}; {})", key, kind.name, suggest(key, keys)));
        if (key != "scale") {
            spec.arguments[key] = std::visit([](const auto& value) { return as_spec(value); }, argument.value);
        } else if (const double* factor = std::get_if<double>(&argument.value)) {
            spec.scale = *factor;
        } else {
            throw InputError("scale: give one number");
        }
    }
    return spec;
}

}  // namespace

Kernel::Kernel(std::string_view kind, const std::map<std::string, Argument>& arguments)
    : data_(internal::frozen(spec_of(kind, arguments))) {}

Kernel::Kernel(std::string_view kind) : data_(internal::frozen(spec_of(kind, {}))) {}

Kernel Kernel::from_json(std::string_view spec) {
    using namespace internal::spec;
    const FloatMode mode;  // for the numbers in the text
    return Access::wrap<Kernel>(internal::frozen(read_operator(Entry(parse_json(spec), "operator"), {}).kernel));
}

Kernel::Argument Kernel::Argument::formula(std::string_view text, const std::map<std::string, std::string>& defines) {
    return facade::radial_kernel(text, defines).get<Profile>("formula");
}

Kernel operator*(double scale, const Kernel& kernel) {
    return Access::wrap<Kernel>(internal::frozen(facade::scaled(*Access::data(kernel), scale)));
}

}  // namespace greenleaf
