#pragma once

#include <span>
#include <vector>

#include "greenleaf/function.hpp"

// The numbers that represent a function. In every array the last axis runs fastest, and `order` is that of the
// function's space.
// Corners and nodes are along the space's `frame()`: p stands for the point that is the sum of p[i] * frame[i].

namespace greenleaf {

/// A box on which the function is one polynomial, which `values` determine.
template <int D>
struct Leaf {
    Point<D> lower{};
    Point<D> upper{};
    int depth = 0;                              ///< 0 for the whole box.
    PerAxis<std::vector<double>, D> nodes{};    ///< The Gauss-Legendre rule of `order` points along each side.
    PerAxis<std::vector<double>, D> weights{};  ///< They add up to the side's length.
    std::vector<double> values{};               ///< At all combinations of the nodes.
};

/// The leaves fill the box without overlap.
template <int D>
GREENLEAF_API std::vector<Leaf<D>> leaves(const Function<D>& function, const Execution& execution = {});

/// The function on the leaves of `like` that has the `values` at their nodes, leaf after leaf. It is not refined, and
/// has no estimate.
template <int D>
GREENLEAF_API Function<D> from_leaves(const Function<D>& like, std::span<const double> values,
                                      const Execution& execution = {});

/// A function in Alpert's orthonormal multiwavelet basis, so the squares of all entries add up to its squared norm.
template <int D>
struct WaveletCoefficients {
    /// What the children of a box add to the box's own polynomials.
    struct Detail {
        Point<D> lower{};
        Point<D> upper{};
        int depth = 0;

        /// 2 * `order` entries per axis: the box's scaling functions, and then its wavelets. An entry is zero if it is
        /// a scaling function on every axis, or a wavelet along an axis that the children do not halve.
        std::vector<double> coefficients{};
    };

    std::vector<double> scaling{};  ///< Of the whole box's Legendre polynomials, `order` per axis.
    std::vector<Detail> details{};  ///< One for each box that is split, coarse ones first.
};

template <int D>
GREENLEAF_API WaveletCoefficients<D> wavelet_coefficients(const Function<D>& function, const Execution& execution = {});

}  // namespace greenleaf
