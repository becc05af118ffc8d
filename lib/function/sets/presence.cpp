#include "function/sets/presence.hpp"

#include <algorithm>
#include <cmath>

#include "tasks/graph.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {

Presence::Presence(const Family& shape, const Field& weight, std::span<const Field> fields, double allowed,
                   Context& context) {
    measure(shape, weight);
    // The other function's norms on all boxes add up to at most the root of their number times its own.
    const double each = allowed / std::sqrt(places_.size());
    std::vector<std::vector<const Family*>> found(fields.size());
    for_each_index(context, "screen", fields.size(), [&](std::size_t n) {
        const Family& root = *fields[n].root;
        const double norm = std::sqrt(dot(fields[n], fields[n]) / weight.space->geometry.volume());
        descend(fields[n], shape, &root, root.block.view(), each * norm, found[n]);
    });
    for (std::size_t n = 0; n < fields.size(); ++n) {
        for (const Family* family : found[n]) places_.at(family).present.push_back(n);
    }
}

/// Sets the heights in `family` and all below it, and returns the largest.
double Presence::measure(const Family& family, const Field& weight) {
    const Family& holder = find_family(*weight.root, family.key);
    const int level = holder.key.level;
    LaneValues heights{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const double norm = holder.norms[level < family.key.level ? lane_towards(family.key, level) : lane];
        heights[lane] = family.children[lane] ? measure(*family.children[lane], weight)
                                              : norm / std::sqrt(weight.space->geometry.volume_fraction(level));
    }
    places_[&family].heights = heights;
    return std::ranges::max(heights);
}

/// `block` holds the coefficients of `field` on `family`, and `own` is its family there, if it has one.
void Presence::descend(const Field& field, const Family& family, const Family* own, std::span<const Lanes> block,
                       double least, std::vector<const Family*>& found) const {
    const LaneValues squares = squared_norms(block);
    const LaneValues& heights = places_.at(&family).heights;
    bool is_present = false;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = family.children[lane].get();
        const Family* own_child = own != nullptr ? own->children[lane].get() : nullptr;
        if (own_child != nullptr) {
            descend(field, *child, own_child, own_child->block.view(), least, found);
        } else if (std::sqrt(squares[lane]) * heights[lane] > least) {
            is_present = is_present || child == nullptr;
            if (child == nullptr) continue;
            const auto& [geometry, accuracy] = *field.space;
            const Block finer = interpolate(geometry, accuracy.order, block, family.key.level, child->key);
            descend(field, *child, nullptr, finer.view(), least, found);
        }
    }
    if (is_present) found.push_back(&family);
}

}  // namespace greenleaf::internal::function
