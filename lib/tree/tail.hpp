#pragma once

#include <array>
#include <span>

#include "layers.hpp"
#include "tree/block.hpp"

namespace greenleaf::internal::tree {

/// What a box's highest coefficients say about those that its order leaves out.
struct Tail {
    double error = 0;   ///< Their likely norm.
    double worst = 0;   ///< Their norm if the function has a jump.
    double decay = 0;   ///< The factor by which coefficients fall over two degrees, at most 1.
    bool lone = false;  ///< One mode holds half of the square, as if it varied along one axis only.
};

/// Extrapolates the decay of each box's coefficients. The next are taken to be at least `least_ratio` of the last.
std::array<Tail, n_lanes> tails_of(std::span<const Lanes> block, int dimension, int order, double least_ratio);

/// About the fraction of each box's highest modes that vary along one axis only. The Gauss rule takes no others for the
/// mean.
LaneValues parts_on_axes(std::span<const Lanes> block, int dimension, int order);

/// How high each box's modes of `degree` and above can reach in its corners, as a fraction of the `tail_peak` that the
/// max norm's cost model assumes. A few modes add up to far less than many.
LaneValues peakedness_of(std::span<const Lanes> block, int dimension, int order, int degree);

/// How many times its root mean square the error of a box with `n_modes` and this `decay` may be at a point inside.
double concentration(double decay, std::size_t n_modes);

/// The error at a point of a box that lacks a detail of the root mean square `detail`, and under that the error
/// `below`.
double stacked(double detail, double below, std::size_t n_modes);

/// The norm that rounding alone gives the tail of a box with the norm `norm`.
double rounding_noise(double norm, int order);

}  // namespace greenleaf::internal::tree
