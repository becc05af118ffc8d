#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "function/sources/point_charges.hpp"
#include "operator/stage/stage.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::operators {

/// A box that holds sources or targets, as ranges of the tree's sorted indices.
struct PointBox {
    Index at;
    NearPairs::Range sources;
    NearPairs::Range targets;
    int parent;
    Family* family;  ///< The one that has this box, and in it the `lane`.
    int lane;

    [[nodiscard]] bool is_leaf() const { return !family->children[lane]; }
};

inline std::size_t size_of(const NearPairs::Range& range) {
    return range.end - range.begin;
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
    [[nodiscard]] std::span<const std::uint32_t> source_order() const { return source_order_; }
    [[nodiscard]] std::span<const std::uint32_t> targets_in(const PointBox& box) const {
        return std::span(target_order_).subspan(box.targets.begin, size_of(box.targets));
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

    [[nodiscard]] std::vector<PointBox> children_of(int level, int number, std::span<std::uint32_t> spare_sources,
                                                    std::span<std::uint32_t> spare_targets);
    void group_targets(std::span<std::uint32_t> chosen) const;

    SpacePtr space_;
    std::span<const Vector> sources_;
    std::span<const Vector> targets_;
    Context& context_;
    std::vector<std::uint32_t> source_order_;
    std::vector<std::uint32_t> target_order_;
    std::unique_ptr<Family> shape_ = std::make_unique<Family>();
    std::vector<Level> levels_;
};

}  // namespace greenleaf::internal::operators
