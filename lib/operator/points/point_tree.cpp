#include "operator/points/point_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "basis/modes.hpp"
#include "function/scattered_points.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {

namespace {

/// Halves the `chosen` points along their longest side until each eight in a row lie close together. Such targets have
/// few sources near them, and such sources are quickly passed over.
void group_in_eights(std::span<const Vector> points, std::span<std::uint32_t> chosen) {
    if (chosen.size() <= n_lanes) return;
    Box extent{points[chosen.front()], points[chosen.front()]};
    for (const std::uint32_t n : chosen) extent = joined(extent, {points[n], points[n]});
    const Vector sides = moved(extent.upper, -1, extent.lower);
    const auto axis = std::ranges::max_element(sides) - sides.begin();
    const std::size_t half = (chosen.size() + n_lanes - 1) / n_lanes / 2 * n_lanes;
    std::ranges::nth_element(chosen, chosen.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](std::uint32_t n) { return points[n][axis]; });
    group_in_eights(points, chosen.first(half));
    group_in_eights(points, chosen.subspan(half));
}

std::span<std::uint32_t> part_of(LargeArray<std::uint32_t>& all, const NearPairs::Range& range) {
    return std::span(all).subspan(range.begin, size_of(range));
}

}  // namespace

PointTree::PointTree(SpacePtr space, std::span<const Vector> sources, std::span<const Vector> targets,
                     const SplitRule& splits, Context& context)
    : space_(std::move(space)),
      context_(context),
      are_same_(sources.size() == targets.size() &&
                find_item(context, "sort points", sources.size(),
                          [&](std::size_t n) { return sources[n] != targets[n]; }) == sources.size()),
      sources_{sources},
      targets_{are_same_ ? targets.first(0) : targets} {
    for (SortedPoints* points : {&sources_, &targets_}) {
        points->order = {points->at.size(), context, [](std::size_t n) { return static_cast<std::uint32_t>(n); }};
        points->spare = LargeArray<std::uint32_t>(points->at.size());
    }
    std::vector<PointBox> found{{{},
                                 {0, static_cast<std::uint32_t>(sources.size())},
                                 {0, static_cast<std::uint32_t>(targets.size())},
                                 0,
                                 shape_.get(),
                                 0}};
    for (int level = 0; !found.empty(); ++level) {
        Level& own = levels_.emplace_back(Level{std::move(found), {}});
        own.numbers.reserve(own.boxes.size());
        for (const PointBox& box : own.boxes) own.numbers.emplace(box.at, own.numbers.size());

        for_each_box(context, "sort points", own.boxes.size(), [&](std::size_t n) {
            const PointBox& box = own.boxes[n];
            double n_pairs = 0;
            for (const PointBox* other : around(level, box, 1))
                n_pairs += static_cast<double>(size_of(box.targets) * size_of(other->sources) +
                                               size_of(box.sources) * size_of(other->targets)) /
                           2;
            if (level < space_->accuracy.max_depth && splits(level, n_pairs)) {
                (box.family->children[box.lane] = std::make_unique<Family>())->key =
                    child_key(box.family->key, box.lane);
                return;
            }
            group_in_eights(sources, part_of(sources_.order, box.sources));
            if (!are_same_) group_in_eights(targets, part_of(targets_.order, box.targets));
        });
        std::vector<int> parents;
        for (int n = 0; n < std::ssize(own.boxes); ++n) {
            if (!own.boxes[n].is_leaf()) parents.push_back(n);
        }
        found = children_of(own.boxes, parents);
    }
    sources_.spare = {};
    targets_.spare = {};
}

std::vector<PointBox> PointTree::children_of(const std::vector<PointBox>& boxes, const std::vector<int>& parents) {
    const std::vector<LaneRanges> sources = sort_by_lane(sources_, &PointBox::sources, boxes, parents);
    const std::vector<LaneRanges> targets =
        are_same_ ? sources : sort_by_lane(targets_, &PointBox::targets, boxes, parents);
    std::vector<PointBox> children;
    children.reserve(n_lanes * parents.size());
    for (std::size_t n = 0; n < parents.size(); ++n) {
        Family* const family = boxes[parents[n]].children();
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (size_of(sources[n][lane]) + size_of(targets[n][lane]) > 0)
                children.push_back(
                    {child_key(family->key, lane).at, sources[n][lane], targets[n][lane], parents[n], family, lane});
        }
    }
    return children;
}

/// A box may hold most of the points, so they are sorted in slices, whose lanes are then put together.
std::vector<PointTree::LaneRanges> PointTree::sort_by_lane(SortedPoints& points, NearPairs::Range PointBox::*range,
                                                           const std::vector<PointBox>& boxes,
                                                           const std::vector<int>& parents) const {
    struct Slice {
        std::size_t parent;
        NearPairs::Range range;
        std::array<std::span<std::uint32_t>, n_lanes> lanes{};
        std::array<std::uint32_t, n_lanes> places{};
    };
    std::vector<Slice> slices;
    for (std::size_t n = 0; n < parents.size(); ++n) {
        const auto [begin, end] = boxes[parents[n]].*range;
        for (std::uint32_t first = begin; first < end; first += items_per_piece)
            slices.push_back({n, {first, std::min<std::uint32_t>(end, first + items_per_piece)}});
    }
    for_each_box(context_, "sort points", slices.size(), [&](std::size_t n) {
        Slice& slice = slices[n];
        slice.lanes = sorted_by_lane(space_->geometry, boxes[parents[slice.parent]].children()->key, points.at.data(),
                                     part_of(points.order, slice.range), part_of(points.spare, slice.range));
    });

    std::vector<LaneRanges> ranges(parents.size());
    for (auto first = slices.begin(); first != slices.end();) {
        const auto end = std::ranges::upper_bound(first, slices.end(), first->parent, {}, &Slice::parent);
        std::uint32_t place = first->range.begin;
        for (int lane = 0; lane < n_lanes; ++lane) {
            for (Slice& slice : std::span(first, end))
                slice.places[lane] = std::exchange(place, place + slice.lanes[lane].size());
            ranges[first->parent][lane] = {first->places[lane], place};
        }
        first = end;
    }
    for_each_box(context_, "sort points", slices.size(), [&](std::size_t n) {
        for (int lane = 0; lane < n_lanes; ++lane)
            std::ranges::copy(slices[n].lanes[lane], points.order.begin() + slices[n].places[lane]);
    });
    return ranges;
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
        add_moments(*space_, family, chosen, sources_.at.data(), charges.data());
    });
    make_redundant(*root, geometry, accuracy.order, context_);
    return {space_, root, {}};
}

}  // namespace greenleaf::internal::operators
