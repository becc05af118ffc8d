#include "function/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "greenleaf/errors.hpp"
#include "tree/family.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

void require_in_range(bool holds, std::string_view name, double value, std::string_view accepted) {
    if (holds && std::isfinite(value)) return;
    throw InputError(fmt::format("{}: {} is out of range; it must be {}", name, value, accepted));
}

int deepest_useful_level(const Geometry& geometry) {
    double reach = geometry.length();
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        reach = std::max({reach, std::abs(geometry.box().lower[axis]), std::abs(geometry.box().upper[axis])});
    }
    return std::max(1, deepest_level - std::ilogb(reach / geometry.length()));
}

double family_bytes(const SpaceData& space) {
    const std::size_t bookkeeping = 3 * sizeof(Family);
    return static_cast<double>(n_modes(space.geometry.dimension(), space.accuracy.order) * sizeof(Lanes) + bookkeeping);
}

std::size_t room_for_families(const SpaceData& space, const Context& context) {
    return static_cast<std::size_t>(std::min(tuning::aim * context.memory_room() / family_bytes(space), 1e15));
}

std::string describe_unresolved(const SpaceData& space, std::string_view subject, std::string_view reason,
                                double excess, const Vector& place, std::string_view remedy) {
    const std::string shortfall =
        excess < 1e3 ? fmt::format("{:g} times too large", std::ceil(excess)) : "far too large";
    return fmt::format(
        "the {} cannot be resolved to the tolerance near {}: {}, and its error is still {}. Loosen the "
        "tolerance, {}smooth the function there{}{}",
        subject, space.geometry.describe(place), reason, shortfall, remedy.empty() ? "or " : "",
        remedy.empty() ? "" : ", or ", remedy);
}

}  // namespace greenleaf::internal::function
