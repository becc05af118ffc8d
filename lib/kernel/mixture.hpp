#pragma once

#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::kernel {

/// `weight` times the normal density with the standard deviation `width` on each axis: the operator
/// weight * exp(width^2 Laplacian / 2). Lengths are in units of the box's longest side.
struct Term {
    double weight;
    double width;
};
using Mixture = std::vector<Term>;

/// This is far under the finest box, so that a term of this width is a multiple of the identity.
inline constexpr double point_width = 1e-18;

/// A term of this width is a constant over the box.
inline constexpr double constant_width = 1e10;

/// This many widths from its centre, a normal density is under the rounding error of its peak.
inline constexpr double full_reach = 8.6;

/// The sum of `terms` at `distance`, without walls.
double value_of(const Mixture& terms, int dimension, double distance);

/// The factor that `terms` give a plane wave.
double symbol_of(const Mixture& terms, double wavenumber);

/// The convolution of two mixtures, whose symbol errs by at most `precision` times that of its terms' absolute values.
Mixture composed(const Mixture& first, const Mixture& second, double precision);

}  // namespace greenleaf::internal::kernel
