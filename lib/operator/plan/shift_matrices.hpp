#pragma once

#include <array>
#include <memory>
#include <tuple>
#include <vector>

#include "kernel/operator_form.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::operators {

/// The most blocks on either side of a target that a sweep can read.
inline constexpr int farthest_reach = 32;

/// The 1D matrices F(l) of one Gaussian between boxes l apart, as `BandSweep` takes them. On an axis that is not split,
/// F(0) is all there is, and includes the walls' images.
struct ShiftMatrices {
    /// In both precisions. The floats are divided by `whole`, so that nothing overflows.
    std::tuple<std::vector<double>, std::vector<float>> entries{};
    std::vector<double> norms{};  ///< A bound on the norm of each F(l).
    double whole = 0;             ///< A bound on the norm of the operator that they make together.
    bool odd = false;             ///< Whether the kernel is an odd function.
};

/// One term on one level.
struct TermMatrices {
    double weight;
    int order;
    std::array<std::shared_ptr<const ShiftMatrices>, 3> axes;
    double gain = 0;  ///< A bound on its norm.

    /// For each degree under `order`, the fraction of the gain that acts on modes of that degree and above. It is empty
    /// if blocks are small.
    std::vector<double> damping{};
};

/// Whether blocks have modes enough that single precision and lower orders save more than choosing them costs.
bool blocks_are_large(int dimension, int order);

/// The band ends where the term's matrices, with its weight, fall under `negligible`. The term is the sum of the
/// returned parts. A sweep takes F(0) only as a checkerboard, so each axis that is not split and has unlike walls
/// doubles them.
std::vector<TermMatrices> matrices_of(const Term& term, const Derivatives& derivatives, const Geometry& geometry,
                                      int level, int order, double negligible);

}  // namespace greenleaf::internal::operators
