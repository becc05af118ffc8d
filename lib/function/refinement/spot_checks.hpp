#pragma once

#include "function/refinement/box_sampler.hpp"
#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

/// Raises the errors of the draft's lane to those of a feature of `height` that fills `fraction` of its box, and is
/// `sharpness` times narrower than the gaps between its nodes.
void add_unseen(const SpaceData& space, Draft& draft, int lane, double height, double fraction, double sharpness = 1);

/// Finds what a box's nodes missed, by comparing its polynomial with the source off the nodes and at the hints.
class SpotChecker {
public:
    /// The source is multiplied by `field` unless that is null.
    SpotChecker(const SpaceData& space, const BoxSampler& sampler, const Field* field)
        : space_(space), geometry_(space.geometry), order_(space.accuracy.order), sampler_(sampler), field_(field) {}

    void check(Draft& draft) const;

private:
    [[nodiscard]] double surprise(const Draft& draft, int lane, const Vector& point, double value, double fitted,
                                  double slack) const;
    void check_off_grid(Draft& draft) const;
    void check_corners(Draft& draft, int lane) const;
    void check_hint(Draft& draft, int lane, const Hint& hint) const;

    const SpaceData& space_;
    const Geometry& geometry_;
    int order_;
    const BoxSampler& sampler_;
    const Field* field_;
};

}  // namespace greenleaf::internal::function
