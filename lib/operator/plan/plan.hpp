#pragma once

#include <array>
#include <vector>

#include "basis/lazy.hpp"
#include "operator/plan/level_terms.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::operators {

struct Thresholds {
    double skip;  ///< A contraction that can add less than this to a target is dropped.
    double rule;  ///< The error that the compression of narrow terms may make in a target.
};

/// Whether the bounds on the errors of the kernel and the sweeps are so far from reached that those get larger shares.
inline bool has_loose_bounds(const SpaceData& space) {
    return space.geometry.dimension() == 3 && space.accuracy.norm == Norm::l2;
}

/// One scalar convolution of one source: where its terms are at home, and what may be left out on each level.
class Plan {
public:
    /// The errors of homes, of compression and of skipping are each about `budget`, for a result with `n_families`.
    Plan(const SpaceData& space, const Mixture& terms, const Derivatives& derivatives, const Family& source,
         std::size_t n_families, double budget);

    [[nodiscard]] const Placement& placement() const { return placement_; }

    /// What the sweeps' errors on a family cost.
    [[nodiscard]] const CostModel& cost_model() const { return cost_model_; }

    /// A bound on the operator that the group's terms make together.
    [[nodiscard]] double mass(int level, TermGroup group) const;

    /// The same for all terms of `level` and below, between boxes that have one between them along 0 to 3 axes.
    [[nodiscard]] const std::array<double, 4>& masses_across_gaps(int level) const;

    /// Made on first use, from any thread.
    [[nodiscard]] const LevelTerms& terms(int level, TermGroup group) const;

    /// For a result that has grown to `n_families`.
    [[nodiscard]] Thresholds thresholds(int level, TermGroup group, std::size_t n_families) const;

    /// How many blocks on either side of a target, along each axis, matter if they have the norm `norm`; 0 if none.
    [[nodiscard]] Index reach(int level, TermGroup group, double norm, double threshold) const;

    /// The width around which most of the terms' weight lies; 0 if there is no such width, or they are differentiated.
    [[nodiscard]] double layer_thickness() const;

    /// The largest norm of any family of the source's projection, or of its details, on `level`.
    [[nodiscard]] double strongest(int level, TermGroup group) const;

    /// A bound on what a detail of unit norm on `level` adds to a family at the distance `gap` from its own.
    [[nodiscard]] double detail_effect(int level, double gap) const;

private:
    const SpaceData& space_;
    Derivatives derivatives_;
    std::size_t n_families_;
    double budget_;
    double skip_slack_;
    CostModel cost_model_;
    PerLevel strongest_{};
    PerLevel strongest_detail_{};
    Placement placement_;
    std::array<std::array<Lazy<LevelTerms>, 3>, deepest_level + 1> terms_;
    std::array<Lazy<std::array<double, 4>>, deepest_level + 1> masses_across_gaps_;
};

}  // namespace greenleaf::internal::operators
