#pragma once

#include <vector>

#include "basis/complex.hpp"
#include "basis/matrix.hpp"

namespace greenleaf::internal::basis {

struct Eigenpairs {
    std::vector<double> values;  ///< Ascending.
    Matrix vectors;              ///< Orthonormal columns.
};

Eigenpairs eigenpairs_of(const Matrix& symmetric);

struct ComplexEigenpairs {
    std::vector<double> values;  ///< Ascending.
    ComplexRows vectors;         ///< Orthonormal columns.
};

ComplexEigenpairs eigenpairs_of(const ComplexRows& hermitian);

}  // namespace greenleaf::internal::basis
