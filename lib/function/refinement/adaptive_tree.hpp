#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "function/space.hpp"
#include "tasks/context.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::function {

struct LeafCost {
    double cost;
    BoxRef leaf;
};

/// The one adaptive loop: a tree that grows, pass by pass, where its errors cost most. A kind of tree says what its
/// leaves' errors are and how it splits them. A pass's threshold comes from the finished pass before it, so the tree
/// does not depend on the threads.
class AdaptiveTree {
public:
    virtual ~AdaptiveTree() = default;
    AdaptiveTree(const AdaptiveTree&) = delete;
    AdaptiveTree& operator=(const AdaptiveTree&) = delete;
    AdaptiveTree(AdaptiveTree&&) = delete;
    AdaptiveTree& operator=(AdaptiveTree&&) = delete;

    /// Runs one pass, unless the error is at most `allowed` or only noise is left, and returns whether it did. Throws
    /// `ToleranceError` if the limits forbid it, and a `SingularityError` if it can tell the place.
    bool improve(const CostModel& cost_model, double allowed);

    /// Runs as many passes as it takes. Returns whether there were any.
    bool refine(const CostModel& cost_model, double allowed);

    [[nodiscard]] double error(const CostModel& cost_model) const;
    [[nodiscard]] Box worst_box(const CostModel& cost_model) const;

    /// The leaves' costs, in no fixed order. Leaves without an error may be left out.
    [[nodiscard]] virtual std::vector<LeafCost> costs(const CostModel& cost_model) const = 0;
    [[nodiscard]] virtual std::size_t n_families() const = 0;
    [[nodiscard]] virtual int n_blocks_per_family() const { return 1; }

    /// Splits each leaf that holds one of `families`, whatever its error. Returns whether the limits allowed it.
    virtual bool split_towards(std::span<const Key> /*families*/) { return false; }

    [[nodiscard]] const SpaceData& space() const { return space_; }
    [[nodiscard]] Context& context() const { return context_; }

protected:
    /// `subject` names the function in messages.
    AdaptiveTree(const SpaceData& space, std::string_view subject, Context& context)
        : space_(space), subject_(subject), context_(context) {}

    /// Splits the leaves above the depth limit that cost over `threshold`. Returns whether the memory allowed it.
    virtual bool split_above(const CostModel& cost_model, double threshold) = 0;

    /// Whether the `error` that is left is rounding, which no finer tree would bring to `allowed`. It is asked once
    /// before each pass.
    virtual bool is_noise(const CostModel& cost_model, double error, double allowed) = 0;

    /// Why the memory will not do to bring `error` down to `allowed`, if that can be foreseen. It is asked after
    /// `is_noise`.
    [[nodiscard]] virtual std::string obstacle(double /*error*/, double /*allowed*/) const { return {}; }

    /// The part of the threshold that a leaf above it is expected to cost once it has been improved.
    [[nodiscard]] virtual double cost_left() const { return 1; }

    /// For a box that is exempt from the tolerance, how many levels coarser a box must be to reach beyond the singular
    /// place; otherwise 0.
    [[nodiscard]] int remoteness(const Key& family, int lane) const;

private:
    /// The tree's size before a pass, and its error.
    struct Growth {
        double bytes;
        double error;
    };

    [[nodiscard]] bool converges_slowly(double error);
    [[nodiscard]] Box fullest_box(const std::vector<LeafCost>& leaves, const CostModel& cost_model) const;

    const SpaceData& space_;
    std::string_view subject_;
    Context& context_;
    Growth mark_{0, 0};  ///< When the tree was last found to have doubled.
};

}  // namespace greenleaf::internal::function
