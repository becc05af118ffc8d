#pragma once

#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

/// How far the children in `draft` are from the samples of their `parent`, a box that was sampled at `order`: the norm
/// of its coefficients less those that its Gauss rule would give for their polynomials.
double miss_at_parents_nodes(const Geometry& geometry, const Draft& draft, const BoxRef& parent, int order);

}  // namespace greenleaf::internal::function
