#pragma once

#include <array>
#include <vector>

#include "tree/geometry.hpp"

namespace greenleaf::internal::tree {

using PerLevel = std::array<double, deepest_level + 1>;

/// What an error in one box costs, for each unit of its coefficients' norm, in the norm that the tolerance is about.
/// Costs are per unit of volume: an L2 norm is a root mean square.
struct CostModel {
    PerLevel tail{};      ///< The cost of an error that is orthogonal to the box's polynomials.
    PerLevel moment{};    ///< That of an error in the box's mean, which no smoothing operator damps.
    double worst = 1;     ///< How many times a tail's cost a detail can have, if it is all in one corner.
    double power = 2;     ///< Boxes' costs add as this power. If it is infinite, the largest alone counts.
    bool stacks = false;  ///< Whether the costs of boxes within each other add linearly, as under a narrow peak.
    bool magnifies_noise = false;  ///< Splitting would raise the cost of a tail that is rounding, so that is left out.

    /// The result does not depend on the order of `costs`.
    [[nodiscard]] double total(std::vector<double> costs) const;

    /// The height to which the largest `costs` must be cut for a total of `allowed`, if each that is cut ends at the
    /// fraction `kept` of that height.
    [[nodiscard]] double ceiling(std::vector<double> costs, double allowed, double kept = 1) const;

    [[nodiscard]] double raised(double cost) const;
};

/// About the value that the first polynomials left out reach in a box's corners, for a unit mean square.
double tail_peak(int dimension, int order);

/// The cost of a function's own error in `norm`.
CostModel cost_model_of(const Geometry& geometry, int order, Norm norm);

}  // namespace greenleaf::internal::tree
