#pragma once

#include <vector>

#include "basis/matrix.hpp"

namespace greenleaf::internal::solver {

/// The factors of a linear combination of a basis.
using Combination = std::vector<double>;

/// The lowest `count` eigenvectors of `hamiltonian`, orthonormal under `overlap`; fewer if the basis spans fewer.
std::vector<Combination> lowest_combinations(const Matrix& hamiltonian, const Matrix& overlap, int count);

double expectation(const Matrix& matrix, const Combination& combination);

}  // namespace greenleaf::internal::solver
