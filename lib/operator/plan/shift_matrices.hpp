#pragma once

#include <array>
#include <memory>
#include <vector>

#include "kernel/operator_form.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::operators {

/// The 1D matrices F(l) of one Gaussian between boxes l apart, as `BandSweep` takes them. On an axis that is not split,
/// F(0) is all there is, and includes the walls' images.
struct ShiftMatrices {
    std::vector<double> entries{};
    std::vector<double> norms{};  ///< A bound on each F(l).
    double whole = 0;             ///< A bound on the operator that they make together.
    bool odd = false;
    std::vector<float> singles{};  ///< The entries over `whole`, so that nothing overflows.
};

/// One term on one level.
struct TermMatrices {
    double weight;
    int order;
    std::array<std::shared_ptr<const ShiftMatrices>, 3> axes;
    double gain = 0;  ///< A bound on its norm.

    /// For each degree under `order`, the part of the gain that the modes from there on get. Empty if blocks are small.
    std::vector<double> damping{};
};

/// Whether blocks have modes enough that single precision and lower orders save more than choosing them costs.
bool blocks_are_large(int dimension, int order);

/// The band ends where the term's matrices, with its weight, fall under `negligible`. The term is the sum of the parts:
/// two for each axis that is not split and has unlike walls, since a sweep takes only a checkerboard for F(0).
std::vector<TermMatrices> matrices_of(const Term& term, const Derivatives& derivatives, const Geometry& geometry,
                                      int level, int order, double negligible);

}  // namespace greenleaf::internal::operators
