#include "function/space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "basis/legendre.hpp"
#include "function/limits.hpp"
#include "function/orders.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/system_memory.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::function {
namespace {

constexpr double tightest_tolerance = 1e-14;

template <class Value>
void require_same(std::string_view what, const Value& first, const Value& second) {
    if (first == second) return;
    throw InputError(fmt::format("the spaces differ in {}: {} and {}; project one function into the other's space",
                                 what, first, second));
}

/// The brick's axes and the steps between bricks, unless they are those of a box.
std::optional<std::array<Frame, 2>> tiling_of(const Geometry& geometry) {
    if (!geometry.is_sheared() && !geometry.is_turned()) return std::nullopt;
    return std::array{geometry.lattice()->frame(), geometry.lattice()->steps()};
}

}  // namespace

std::string_view name_of(Norm norm) {
    return std::array{"l2", "max", "h1"}[static_cast<int>(norm)];
}

SpacePtr make_space(const Geometry& geometry, const Accuracy& accuracy) {
    Accuracy filled = accuracy;
    require_in_range(filled.tolerance >= tightest_tolerance && filled.tolerance < 1, "tolerance", filled.tolerance,
                     "at least 1e-14 and under 1");
    require_in_range(filled.absolute_tolerance >= 0, "absolute_tolerance", filled.absolute_tolerance,
                     "finite and at least 0");
    require_in_range(filled.order == 0 || (filled.order >= min_order && filled.order <= max_order), "order",
                     filled.order, fmt::format("from {} to {}, or left out", min_order, max_order));
    require_in_range(filled.max_depth >= 0 && filled.max_depth <= deepest_level, "max_depth", filled.max_depth,
                     fmt::format("from 1 to {}, or left out", deepest_level));
    require_in_range(filled.max_memory_gb >= 0, "max_memory_gb", filled.max_memory_gb,
                     "finite and positive, or left out");

    if (filled.order == 0) filled.order = default_order(geometry.dimension(), filled.tolerance);
    if (filled.max_depth == 0) filled.max_depth = deepest_useful_level(geometry);
    if (filled.max_memory_gb == 0) filled.max_memory_gb = default_memory_gb();
    return std::make_shared<const SpaceData>(SpaceData{geometry, filled});
}

void require_same_box(const Geometry& first, const Geometry& second) {
    require_same("dimension", first.dimension(), second.dimension());
    if (tiling_of(first) != tiling_of(second))
        throw InputError("the spaces differ in their cell; give both the same vectors, origin and periodic axes");
    for (int axis = 0; axis < first.dimension(); ++axis) {
        require_same(fmt::format("the box's lower {}", "xyz"[axis]), first.box().lower[axis], second.box().lower[axis]);
        require_same(fmt::format("the box's upper {}", "xyz"[axis]), first.box().upper[axis], second.box().upper[axis]);
    }
}

void require_same_space(const SpaceData& first, const SpaceData& second) {
    if (&first == &second) return;
    require_same_box(first.geometry, second.geometry);
    if (first.geometry.bloch() != second.geometry.bloch())
        throw InputError("the spaces differ in Bloch's wave vector; project the function into the other space");
    for (int axis = 0; axis < first.geometry.dimension(); ++axis) {
        require_same(fmt::format("the boundary along {}", "xyz"[axis]), tree::name_of(first.geometry.walls(axis)),
                     tree::name_of(second.geometry.walls(axis)));
    }
    require_same("tolerance", first.accuracy.tolerance, second.accuracy.tolerance);
    require_same("absolute_tolerance", first.accuracy.absolute_tolerance, second.accuracy.absolute_tolerance);
    require_same("norm", name_of(first.accuracy.norm), name_of(second.accuracy.norm));
    require_same("order", first.accuracy.order, second.accuracy.order);
}

double norm_unit(const SpaceData& space) {
    return space.accuracy.norm == Norm::max ? 1 : std::sqrt(space.geometry.volume());
}

SpacePtr with_tolerances(const SpaceData& space, double tolerance, double allowed) {
    SpaceData changed = space;
    changed.accuracy.tolerance = std::max(tolerance, tightest_tolerance);
    changed.accuracy.absolute_tolerance = allowed * norm_unit(space);
    return std::make_shared<const SpaceData>(changed);
}

double allowed_error(const SpaceData& space, double size) {
    return std::max(space.accuracy.tolerance * std::min(size, space.accuracy.peak),
                    space.accuracy.absolute_tolerance / norm_unit(space));
}

}  // namespace greenleaf::internal::function
