#pragma once

#include <span>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::basis {

inline constexpr int min_order = 2;
inline constexpr int max_order = 30;

/// Tables are computed in this type, so that they are right to the last bit of a double.
using Extended = long double;

/// The scaling functions at `x`: the first `values.size()` Legendre polynomials, orthonormal on [0, 1].
template <class Real>
void legendre(Real x, std::span<Real> values);

/// The coefficients of their three-term recurrence, for n from 1 to `max_order`:
///     (2x - 1) p[n] = links[n + 1] p[n + 1] + links[n] p[n - 1].
std::span<const double> legendre_links();

/// A quadrature rule with ascending nodes.
template <class Real>
struct Rule {
    std::vector<Real> nodes;
    std::vector<Real> weights;
};

/// The Gauss-Legendre rule on [0, 1].
template <class Real>
Rule<Real> gauss_legendre(int n_nodes);

}  // namespace greenleaf::internal::basis
