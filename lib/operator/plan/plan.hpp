#pragma once

#include <array>
#include <vector>

#include "basis/lazy.hpp"
#include "operator/plan/level_terms.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::operators {

/// How large the bound on the error of each saving may be, for one target.
struct Thresholds {
    double skip;  ///< For a contraction that is dropped.
    double rule;  ///< For the compression of the narrow terms, and for single precision.
};

/// One scalar convolution of one source: where its terms are at home, and what may be left out on each level. Planning
/// for each source costs a few percent, and sharing sweeps among sources could gain at most a quarter of the time.
class Plan {
public:
    /// The errors of homes, of compression and of skipping are each about `budget`, for a result with `n_families`.
    Plan(const SpaceData& space, const Mixture& terms, const Derivatives& derivatives, const Family& source,
         std::size_t n_families, double budget);

    /// For the projection of point charges, whose caller has placed the terms and weighs their errors at its targets. A
    /// leaf's polynomial then stands for its points only under the terms at home on its own level or above, so no
    /// others are applied to it or on it.
    Plan(const SpaceData& space, Placement placement, const Derivatives& derivatives, const Family& source,
         std::size_t n_families, double budget, const CostModel& cost_model);

    [[nodiscard]] bool is_for_points() const { return is_for_points_; }

    [[nodiscard]] const Placement& placement() const { return placement_; }

    /// What the sweeps' errors on a family cost.
    [[nodiscard]] const CostModel& cost_model() const { return cost_model_; }

    /// The factor on what the sweeps book. The errors of a few terms have no others to average out with, so they come
    /// closer to their bounds.
    [[nodiscard]] double excess() const { return excess_; }

    /// A bound on the norm of the sum of the group's terms.
    [[nodiscard]] double mass(int level, TermGroup group) const;

    /// The mass of both groups between boxes that are separated by another box along 0, 1, 2 or 3 axes.
    [[nodiscard]] const std::array<double, 4>& masses_across_gaps(int level) const;

    /// They are made on first use, from any thread.
    [[nodiscard]] const LevelTerms& terms(int level, TermGroup group) const;

    /// The thresholds for a result that has grown to `n_families`.
    [[nodiscard]] Thresholds thresholds(int level, TermGroup group, std::size_t n_families) const;

    /// How many blocks on either side of a target, along each axis, can add over `threshold` to it; 0 if none.
    [[nodiscard]] Index reach(int level, TermGroup group, double threshold) const;

    /// The largest norm of any family of the source's projection, or of its details, on `level`.
    [[nodiscard]] double strongest(int level, TermGroup group) const;

    /// A bound on what a detail of unit norm on `level` adds to a family at the distance `gap` from its own.
    [[nodiscard]] double detail_effect(int level, double gap) const;

private:
    [[nodiscard]] double size_of(const Term& term, int level) const;
    PerLevel measure(const Family& source);

    const SpaceData& space_;
    Derivatives derivatives_;
    std::size_t n_families_;
    double excess_;
    double budget_;
    bool is_for_points_ = false;
    double n_terms_ = 1;  ///< About how many terms divide the error of skipping among them.
    CostModel cost_model_;
    PerLevel strongest_{};
    PerLevel strongest_detail_{};
    Placement placement_;
    std::array<std::array<Lazy<LevelTerms>, 3>, deepest_level + 1> terms_;
    std::array<Lazy<std::array<double, 4>>, deepest_level + 1> masses_across_gaps_;
};

}  // namespace greenleaf::internal::operators
