#include "operator/points/point_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/modes.hpp"
#include "function/scattered_points.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {

PointTree::PointTree(SpacePtr space, std::span<const Vector> sources, std::span<const Vector> targets,
                     const SplitRule& splits, Context& context)
    : space_(std::move(space)),
      sources_(sources),
      targets_(targets),
      context_(context),
      source_order_(sources.size()),
      target_order_(targets.size()) {
    std::iota(source_order_.begin(), source_order_.end(), 0);
    std::iota(target_order_.begin(), target_order_.end(), 0);
    std::vector<std::uint32_t> spare_sources(sources.size());
    std::vector<std::uint32_t> spare_targets(targets.size());
    std::size_t n_boxes = 1;
    std::vector<std::vector<PointBox>> found{{{{},
                                               {0, static_cast<std::uint32_t>(sources.size())},
                                               {0, static_cast<std::uint32_t>(targets.size())},
                                               0,
                                               shape_.get(),
                                               0}}};
    for (int level = 0; n_boxes > 0; ++level) {
        Level& own = levels_.emplace_back();
        own.numbers.reserve(n_boxes);
        for (const std::vector<PointBox>& siblings : found) {
            for (const PointBox& box : siblings) {
                own.numbers.emplace(box.at, own.boxes.size());
                own.boxes.push_back(box);
            }
        }
        found.assign(own.boxes.size(), {});
        for_each_index(context, "sort points", found.size(), [&](std::size_t n) {
            const PointBox& box = own.boxes[n];
            double n_pairs = 0;
            for (const PointBox* other : around(level, box, 1))
                n_pairs += static_cast<double>(size_of(box.targets) * size_of(other->sources) +
                                               size_of(box.sources) * size_of(other->targets)) /
                           2;
            if (level < space_->accuracy.max_depth && splits(level, n_pairs)) {
                found[n] = children_of(level, static_cast<int>(n), spare_sources, spare_targets);
            } else {
                group_targets(std::span(target_order_).subspan(box.targets.begin, size_of(box.targets)));
            }
        });
        n_boxes = 0;
        for (const std::vector<PointBox>& siblings : found) n_boxes += siblings.size();
    }
}

std::vector<PointBox> PointTree::children_of(int level, int number, std::span<std::uint32_t> spare_sources,
                                             std::span<std::uint32_t> spare_targets) {
    const PointBox& box = levels_[level].boxes[number];
    Family& family = *(box.family->children[box.lane] = std::make_unique<Family>());
    family.key = child_key(box.family->key, box.lane);
    const auto sort = [&](const Vector* points, std::span<std::uint32_t> order, std::span<std::uint32_t> spare,
                          NearPairs::Range range) {
        const std::span own = order.subspan(range.begin, size_of(range));
        const std::span copy = spare.subspan(range.begin, own.size());
        std::ranges::copy(own, copy.begin());
        std::array<NearPairs::Range, n_lanes> ranges{};
        std::ranges::transform(sorted_by_lane(space_->geometry, family.key, points, copy, own), ranges.begin(),
                               [&](std::span<std::uint32_t> part) {
                                   const auto begin = static_cast<std::uint32_t>(part.data() - order.data());
                                   return NearPairs::Range{begin, begin + static_cast<std::uint32_t>(part.size())};
                               });
        return ranges;
    };
    const auto sources = sort(sources_.data(), source_order_, spare_sources, box.sources);
    const auto targets = sort(targets_.data(), target_order_, spare_targets, box.targets);
    std::vector<PointBox> children;
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (size_of(sources[lane]) + size_of(targets[lane]) > 0)
            children.push_back({child_key(family.key, lane).at, sources[lane], targets[lane], number, &family, lane});
    }
    return children;
}

/// Halves the targets along their longest side until each eight in a row lie close together, and so have few sources
/// near them.
void PointTree::group_targets(std::span<std::uint32_t> chosen) const {
    if (chosen.size() <= n_lanes) return;
    Box extent{targets_[chosen.front()], targets_[chosen.front()]};
    for (const std::uint32_t n : chosen) extent = joined(extent, {targets_[n], targets_[n]});
    const Vector sides = moved(extent.upper, -1, extent.lower);
    const auto axis = std::ranges::max_element(sides) - sides.begin();
    const std::size_t half = (chosen.size() + n_lanes - 1) / n_lanes / 2 * n_lanes;
    std::ranges::nth_element(chosen, chosen.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](std::uint32_t n) { return targets_[n][axis]; });
    group_targets(chosen.first(half));
    group_targets(chosen.subspan(half));
}

std::vector<const PointBox*> PointTree::around(int level, const PointBox& box, double reach) const {
    const Level& own = levels_[level];
    const auto squared_gap = [](std::int64_t offset) {
        return std::pow(std::max<double>(0, static_cast<double>(std::abs(offset) - 1)), 2);
    };
    const auto is_near = [&](const Index& at) {
        return squared_gap(at[0] - box.at[0]) + squared_gap(at[1] - box.at[1]) + squared_gap(at[2] - box.at[2]) <
               reach * reach;
    };
    std::vector<const PointBox*> found;
    const int dimension = space_->geometry.dimension();
    if (std::pow(2 * std::ceil(reach) + 1, dimension) > static_cast<double>(own.boxes.size())) {
        for (const PointBox& other : own.boxes) {
            if (is_near(other.at)) found.push_back(&other);
        }
        return found;
    }
    const auto steps = [&](int axis) { return axis < dimension ? std::llround(std::ceil(reach)) : 0; };
    for (Index at{box.at[0] - steps(0)}; at[0] <= box.at[0] + steps(0); ++at[0]) {
        for (at[1] = box.at[1] - steps(1); at[1] <= box.at[1] + steps(1); ++at[1]) {
            for (at[2] = box.at[2] - steps(2); at[2] <= box.at[2] + steps(2); ++at[2]) {
                const auto number = is_near(at) ? own.numbers.find(at) : own.numbers.end();
                if (number != own.numbers.end()) found.push_back(&own.boxes[number->second]);
            }
        }
    }
    return found;
}

Field PointTree::moments_of(std::span<const double> charges) const {
    const auto& [geometry, accuracy] = *space_;
    const auto root = std::make_shared<Family>();
    extend(*root, *shape_);
    const std::vector<Family*> families = families_of(*root);
    for_each_index(context_, "moments", families.size(), [&](std::size_t n) {
        Family& family = *families[n];
        const Level& level = levels_[family.key.level];
        std::array<std::span<const std::uint32_t>, n_lanes> chosen;
        for (int lane = 0; lane < n_lanes; ++lane) {
            const auto number = level.numbers.find(child_key(family.key, lane).at);
            if (family.children[lane] || number == level.numbers.end()) continue;
            const NearPairs::Range& range = level.boxes[number->second].sources;
            chosen[lane] = source_order().subspan(range.begin, size_of(range));
        }
        family.block = Block::zeros(n_modes(space_->geometry.dimension(), space_->accuracy.order));
        add_moments(*space_, family, chosen, sources_.data(), charges.data());
    });
    make_redundant(*root, geometry, accuracy.order, context_);
    return {space_, root, {}};
}

}  // namespace greenleaf::internal::operators
