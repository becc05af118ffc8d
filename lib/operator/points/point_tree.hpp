#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "function/sources/point_charges.hpp"
#include "operator/stage/stage.hpp"
#include "simd/contraction.hpp"
#include "tasks/large_arrays.hpp"

namespace greenleaf::internal::operators {

/// A box that holds sources or targets, as ranges of the tree's sorted indices.
struct PointBox {
    Index at;
    NearPairs::Range sources;
    NearPairs::Range targets;
    int parent;
    Family* family;  ///< The one that has this box, and in it the `lane`.
    int lane;

    [[nodiscard]] Family* children() const { return family->children[lane].get(); }
    [[nodiscard]] bool is_leaf() const { return children() == nullptr; }
};

inline std::size_t size_of(const NearPairs::Range& range) {
    return range.end - range.begin;
}

/// Runs `body` on each of `n` boxes. A task for each would take longer to add than to run, so there are at most some
/// hundreds.
template <class Body>
void for_each_box(Context& context, const char* name, std::size_t n, const Body& body) {
    const std::size_t n_tasks = std::min<std::size_t>(n, 1024);
    for_each_index(context, name, n_tasks, [&](std::size_t task) {
        for (std::size_t box = task * n / n_tasks; box < (task + 1) * n / n_tasks; ++box) body(box);
    });
}

/// Sorts sources and targets into the boxes of a tree.
class PointTree {
public:
    /// Whether a box on a level is to be split, given the pairs that it has with the boxes around it.
    using SplitRule = std::function<bool(int level, double n_pairs)>;

    /// The points are in the frame of `space`, and must outlive the tree.
    PointTree(SpacePtr space, std::span<const Vector> sources, std::span<const Vector> targets, const SplitRule& splits,
              Context& context);

    [[nodiscard]] int n_levels() const { return static_cast<int>(levels_.size()); }
    [[nodiscard]] const std::vector<PointBox>& boxes(int level) const { return levels_[level].boxes; }
    [[nodiscard]] std::span<const std::uint32_t> source_order() const { return sources_.order; }
    [[nodiscard]] std::span<const std::uint32_t> targets_in(const PointBox& box) const {
        return std::span(sorted_targets().order).subspan(box.targets.begin, size_of(box.targets));
    }

    /// The boxes on `level` that have a point nearer than `reach` sides to `box`, which is among them.
    [[nodiscard]] std::vector<const PointBox*> around(int level, const PointBox& box, double reach) const;

    /// The projection of charges at the sources on the leaves, as a redundant tree.
    [[nodiscard]] Field moments_of(std::span<const double> charges) const;

private:
    struct HashOfIndex {
        std::size_t operator()(const Index& at) const noexcept {
            return static_cast<std::size_t>((at[0] * 1000003 + at[1]) * 1009 + at[2]);
        }
    };
    struct Level {
        std::vector<PointBox> boxes;
        std::unordered_map<Index, int, HashOfIndex> numbers;
    };

    struct SortedPoints {
        std::span<const Vector> at;
        LargeArray<std::uint32_t> order{};
        LargeArray<std::uint32_t> spare{};
    };
    using LaneRanges = std::array<NearPairs::Range, n_lanes>;

    [[nodiscard]] const SortedPoints& sorted_targets() const { return are_same_ ? sources_ : targets_; }
    [[nodiscard]] std::vector<PointBox> children_of(const std::vector<PointBox>& boxes,
                                                    const std::vector<int>& parents);
    [[nodiscard]] std::vector<LaneRanges> sort_by_lane(SortedPoints& points, NearPairs::Range PointBox::*range,
                                                       const std::vector<PointBox>& boxes,
                                                       const std::vector<int>& parents) const;

    SpacePtr space_;
    Context& context_;
    bool are_same_;  ///< Whether the targets are the sources, which are then sorted only once.
    SortedPoints sources_;
    SortedPoints targets_;
    std::unique_ptr<Family> shape_ = std::make_unique<Family>();
    std::vector<Level> levels_;
};

}  // namespace greenleaf::internal::operators
