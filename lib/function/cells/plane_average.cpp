#include "function/cells/plane_average.hpp"

#include <fmt/format.h>

#include <cmath>

#include "basis/modes.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {
namespace {

/// The axis of the box that is normal to the planes.
int axis_across(const Geometry& geometry, int axis) {
    const int dimension = geometry.dimension();
    if (dimension == 1) throw InputError("a function in 1D has no planes to average over; give one in 2D or 3D");
    if (axis < 0 || axis >= dimension)
        throw InputError(
            fmt::format("there is no axis {} in {}D; give one from 0 to {}", axis, dimension, dimension - 1));
    if (geometry.lattice() == nullptr || geometry.given_walls() == Walls{}) return axis;
    const Vector normal = components_in(geometry.lattice()->frame(), dual_of(geometry.cell().vectors)[axis]);
    for (int own = 0; own < dimension; ++own) {
        const double slant = std::hypot(normal[(own + 1) % 3], normal[(own + 2) % 3]);
        const double slack = geometry.given_walls() == all_periodic ? 1e-12 : 1e-4;
        // A brick that spans several of the planes' spacings holds only a part of each.
        if (slant <= slack * normal[own] && normal[own] * geometry.side(own) < 1.5) return own;
    }
    throw InputError(
        fmt::format("this cell has no average across its vector {}; there is one across a vector that is normal "
                    "to the others, or that is last and at least as long as they are",
                    axis + 1));
}

/// The family with `key`, which is created with its ancestors if need be.
Family& family_for(Family& root, const Key& key) {
    Family* family = &root;
    while (family->key.level < key.level) {
        const int lane = lane_towards(key, family->key.level);
        std::unique_ptr<Family>& child = family->children[lane];
        if (!child)
            child = std::make_unique<Family>(Family{child_key(family->key, lane), Block::zeros(root.block.size()), {}});
        family = child.get();
    }
    return *family;
}

/// Adds each box's own polynomial to all its descendants.
void hand_down(Family& family, const SpaceData& line) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        Family* child = family.children[lane].get();
        if (child == nullptr) continue;
        const Block above =
            interpolate(line.geometry, line.accuracy.order, family.block.view(), family.key.level, child->key);
        add_scaled(child->block.view(), 1, above.view());
        for (double& error : child->errors) error += family.errors[lane];
        hand_down(*child, line);
    }
}

}  // namespace

Geometry line_across(const Geometry& geometry, int axis) {
    const int own = axis_across(geometry, axis);
    return {1, {{geometry.box().lower[own]}, {geometry.box().upper[own]}}, {geometry.walls(own)}};
}

Field plane_average(const Field& field, int axis, Context& context) {
    const auto& [geometry, accuracy] = *field.space;
    const int own = axis_across(geometry, axis);
    const SpacePtr line = make_space(line_across(geometry, axis), accuracy);
    const std::span<const Mode> all = modes(geometry.dimension(), accuracy.order);
    const auto root = std::make_shared<Family>();
    root->block = Block::zeros(accuracy.order);
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const int depth = geometry.depth(family->key.level, own);
        const std::int64_t index = child_key(family->key, lane).at[own];
        const double section = std::ldexp(geometry.volume_fraction(family->key.level), depth);
        Family& target = family_for(*root, {depth, {index >> 1}});
        for (std::size_t m = 0; m < all.size(); ++m) {
            if (all[m][0] + all[m][1] + all[m][2] == all[m][own])
                target.block[all[m][own]].lane[index & 1] += std::sqrt(section) * family->block[m].lane[lane];
        }
        target.errors[index & 1] += section * family->errors[lane];
    }
    hand_down(*root, *line);
    make_redundant(*root, line->geometry, accuracy.order, context);
    Field average{line, root, field.warnings};
    // An average has no more error than the function, but may be far smaller.
    if (field.accounting && accuracy.norm != Norm::h1) {
        average.accounting = std::make_shared<const Accounting>(
            Accounting{field.accounting->ledger, size_of(*root, line->geometry, accuracy.order, accuracy.norm)});
    }
    return average;
}

}  // namespace greenleaf::internal::function
