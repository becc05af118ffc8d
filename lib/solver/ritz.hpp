#pragma once

#include <vector>

#include "basis/matrix.hpp"

namespace greenleaf::internal::solver {

/// The factors of a linear combination of a basis.
using Combination = std::vector<double>;

/// The lowest `count` eigenvectors of `hamiltonian`, orthonormal under `overlap`. There are fewer if the basis spans
/// fewer dimensions.
std::vector<Combination> lowest_combinations(const Matrix& hamiltonian, const Matrix& overlap, int count);

double expectation(const Matrix& symmetric, const Combination& combination);

}  // namespace greenleaf::internal::solver
