#include "kernel/kinds.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel {

// The build writes kinds.inc, with a line for each file of kernel/kinds.
namespace kinds {
#define GREENLEAF_KIND(name) Kind name();
#include "kinds.inc"
#undef GREENLEAF_KIND
}  // namespace kinds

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
    require_in_range(true, "scale", spec.scale, "finite");
    for (const Parameter& parameter : kind->parameters) {
        const std::string name(parameter.name);
        if (parameter.by_default) spec.arguments.emplace(name, *parameter.by_default);
        const auto given = spec.arguments.find(name);
        if (given == spec.arguments.end() || given->second.index() != static_cast<std::size_t>(parameter.type))
            throw InputError(fmt::format("{}: {} needs this: {}", name, spec.kind, parameter.description));
    }
    return kind->form(spec, space);
}

}  // namespace greenleaf::internal::kernel
