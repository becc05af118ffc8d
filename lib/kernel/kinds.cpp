#include "kernel/kinds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel {

// The build writes kinds.inc, with a line for each file of kernel/kinds.
namespace kinds {
#define GREENLEAF_KIND(name) Kind name();
#include "kinds.inc"
#undef GREENLEAF_KIND
}  // namespace kinds

namespace {

void require_within(const Range& range, const std::string& name, double value) {
    const auto& [lower, upper, excludes_lower, excludes_upper] = range;
    const bool holds =
        (excludes_lower ? value > lower : value >= lower) && (excludes_upper ? value < upper : value <= upper);
    std::string accepted = "finite";
    if (lower > -HUGE_VAL) accepted += fmt::format(" and {} {}", excludes_lower ? "over" : "at least", lower);
    if (upper < HUGE_VAL) accepted += fmt::format(" and {} {}", excludes_upper ? "under" : "at most", upper);
    require_in_range(holds, name, value, accepted);
}

}  // namespace

const std::vector<Kind>& all_kinds() {
    static const std::vector<Kind> all{
#define GREENLEAF_KIND(name) kinds::name(),
#include "kinds.inc"
#undef GREENLEAF_KIND
    };
    return all;
}

OperatorForm form_of(KernelSpec spec, const SpaceData& space) {
    const auto kind = std::ranges::find(all_kinds(), spec.kind, &Kind::name);
    if (kind == all_kinds().end())
        throw InputError(fmt::format("{}: this is no kernel; a dielectric needs a job or solve_dielectric", spec.kind));
    require_within({}, "scale", spec.scale);
    for (const Parameter& parameter : kind->parameters) {
        const std::string name(parameter.name);
        if (parameter.by_default) spec.arguments.emplace(name, *parameter.by_default);
        const auto given = spec.arguments.find(name);
        if (given != spec.arguments.end() && parameter.type == Parameter::Type::complex && given->second.index() == 0)
            given->second = Complex(std::get<double>(given->second));
        if (given == spec.arguments.end() || given->second.index() != static_cast<std::size_t>(parameter.type))
            throw InputError(fmt::format("{}: {} needs this: {}", name, spec.kind, parameter.description));
        if (const auto* value = std::get_if<double>(&given->second)) require_within(parameter.range, name, *value);
        if (const auto* values = std::get_if<std::vector<double>>(&given->second)) {
            for (const double value : *values) require_within(parameter.range, name, value);
        }
    }
    OperatorForm form = kind->form(spec, space);
    form *= spec.scale;
    return form;
}

std::vector<OperatorForm> forms_in(const KernelSpec& spec, const std::string& name, const SpaceData& space) {
    std::vector<OperatorForm> forms;
    for (KernelSpec inner : spec.get<std::vector<KernelSpec>>(name)) {
        inner.is_factor = spec.is_factor;
        try {
            const std::string kind = inner.kind;
            forms.push_back(form_of(std::move(inner), space));
            if (forms.back().n_parts == 2) {
                forms.pop_back();
                throw InputError(kind + ": this kernel cannot be part of a sum or a product; apply it on its own");
            }
        } catch (const InputError& error) {
            throw InputError(fmt::format("{}[{}].{}", name, forms.size(), error.what()));
        }
    }
    if (forms.empty()) throw InputError(fmt::format("{}: the list is empty; give at least one operator", name));
    return forms;
}

}  // namespace greenleaf::internal::kernel
