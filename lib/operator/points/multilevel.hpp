#pragma once

#include <span>

#include "operator/points/levels.hpp"

namespace greenleaf::internal::operators {

/// Adds a sum over points in free space, level by level.
class Multilevel {
public:
    /// Sorts the points, and projects the sources. All arguments must outlive it.
    Multilevel(const OperatorForm& form, const Geometry& cube, const PointCharges& sources,
               std::span<const Vector> targets, const PointGoal& goal, Context& context);

    /// About the size that the sum of `terms` would have if no levels cancelled.
    [[nodiscard]] ValueAndSlope size_of_sum(std::span<const Term> terms) const;

    /// The first `n_done` of the kernel's `terms` have been added already, and `done` is their sum.
    void add(const PairKernel& kernel, std::span<const Term> terms, std::size_t n_done, const SmoothPart& done,
             const ValueAndSlope& budget, AtPoints& results);

private:
    struct Level {
        std::vector<double> charges;  ///< For each box, the effective charge of the boxes around it.
        double charge = 0;            ///< The norm of those over the targets.
        double density = 0;           ///< The same for the inverse root of the volume in which a target lies.
        ValueAndSlope of_homes{};     ///< The errors for a unit charge.
        ValueAndSlope of_cutoff{};
        SmoothPart smooth{};
        std::vector<std::vector<NearPairs::Range>> near{};  ///< For each box, the sources whose pairs with it end here.
    };

    void measure(int level);
    void find_pairs(int level);
    [[nodiscard]] ValueAndSlope sweep(const Placement& placement, const ValueAndSlope& budget, AtPoints& results) const;
    [[nodiscard]] ValueAndSlope check(const NearPairs& kernel, const SourceColumns& columns,
                                      const AtPoints& sums) const;
    void add_pairs(const PairKernel& kernel, const SourceColumns& columns, const ValueAndSlope& of_sweeps,
                   AtPoints& results) const;

    const OperatorForm& form_;
    const PointCharges& sources_;
    std::span<const Vector> targets_;
    Norm norm_;
    Context& context_;
    SpacePtr space_;
    PointErrors errors_;
    PointTree tree_;
    Fields moments_;
    std::vector<Level> levels_;
};

/// Adds the sums in `entries`, as `NearPairs` has them, to the results at the `chosen` targets.
void add_from_lanes(std::span<const Lanes> entries, std::span<const std::uint32_t> chosen, AtPoints& results);

}  // namespace greenleaf::internal::operators
