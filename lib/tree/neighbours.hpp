#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "tree/family.hpp"

namespace greenleaf::detail {

/// The family inside the box whose copy or mirror image lies at a place beyond the walls.
struct Image {
    std::int64_t at;
    bool mirrored;
};

/// How many families `level` has along `axis`.
std::int64_t n_families_along(const Geometry& geometry, int level, int axis);

/// For the family index `at` on an axis that `level` splits. Nothing lies beyond a free wall.
std::optional<Image> image_of(const Geometry& geometry, int level, int axis, std::int64_t at);

/// The modes of `order` of the mirror image of `block` in a wall of `axis`, negated for a Dirichlet wall.
Block mirror(const Geometry& geometry, int order, std::span<const Lanes> block, int axis);

}  // namespace greenleaf::detail
