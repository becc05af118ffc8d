#pragma once

#include "operator/stage/waves.hpp"

// What the kernels that oscillate share. Their long range is a sum of waves on a uniform tree.

namespace greenleaf::internal::operators {

/// Polynomials hold waves of up to this many radians to a box for each of their orders.
inline constexpr double radians_per_order = 1.5;

/// What the leaves of `fields` miss in `norm`, by their highest coefficients. With `records`, each leaf keeps its own.
double tails_in(const Fields& fields, Norm norm, bool records);

Fields fields_in(const Pieces& pieces);

/// The memory of the waves' stage with its results, of which the sum and the pruning each make a copy.
double bytes_for(const Geometry& geometry, const WaveBand& band);

}  // namespace greenleaf::internal::operators
