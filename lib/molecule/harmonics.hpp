#pragma once

#include <array>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::molecule {

inline constexpr int highest_momentum = 5;

/// The powers of x, y and z in a monomial.
using Powers = std::array<int, 3>;

/// The monomials of a degree, in the order of a Cartesian shell.
std::vector<Powers> monomials(int degree);

/// (2n - 1)!!, which is the mean of x^(2n) under a unit normal density.
double odd_factorial(int n);
double odd_factorial(const Powers& powers);

/// A row for each function of a shell, with its factor on each of the `monomials`. Each has the norm of x^l on a
/// sphere.
const std::vector<std::vector<double>>& angular_parts(int momentum, bool spherical);

}  // namespace greenleaf::internal::molecule
