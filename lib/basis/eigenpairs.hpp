#pragma once

#include <vector>

#include "basis/matrix.hpp"

namespace greenleaf::internal::basis {

struct Eigenpairs {
    std::vector<double> values;  ///< Ascending.
    Matrix vectors;              ///< Orthonormal columns.
};

Eigenpairs eigenpairs_of(const Matrix& symmetric);

}  // namespace greenleaf::internal::basis
