#pragma once

#include <vector>

#include "facade/call.hpp"
#include "function/cells/frames.hpp"
#include "function/field.hpp"

namespace greenleaf::internal::facade {

// include/greenleaf/coefficients.hpp gives the layout and the normalisation. In a cell, boxes, nodes and
// polynomials run along the brick's axes, which `frame_of` gives in terms of x, y and z.

/// Numbers that belong to one box of a tree.
struct BoxNumbers {
    Box box;
    int depth = 0;
    std::vector<double> numbers;
};

/// A Gauss rule along one side of a box.
struct SideRule {
    std::vector<double> nodes;
    std::vector<double> weights;
};

/// The leaves' boxes, with no numbers in them.
std::vector<BoxNumbers> leaf_boxes(const Field& field);

/// The function's values at the combinations of each leaf's `side_rule` nodes.
std::vector<BoxNumbers> leaf_values(const Field& field, const Call& call);

/// The function on the leaves of `like` that has these `values`, which are in the order of `leaf_values`.
Field from_leaves(const Field& like, std::span<const double> values, const Call& call);

SideRule side_rule(const SpaceData& space, const Box& box, int axis);

struct WaveletNumbers {
    std::vector<double> scaling;      ///< The coefficients of the root box's polynomials.
    std::vector<BoxNumbers> details;  ///< One for each box that is split, coarse ones first.
};

WaveletNumbers wavelet_numbers(const Field& field, const Call& call);

}  // namespace greenleaf::internal::facade
