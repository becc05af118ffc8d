// Eigen's solver takes seconds to compile, so it is compiled here alone.

#include "basis/eigenpairs.hpp"

#include <Eigen/Eigenvalues>
#include <iterator>

namespace greenleaf::internal::basis {

Eigenpairs eigenpairs_of(const Matrix& symmetric) {
    const int size = symmetric.size();
    Eigenpairs pairs{{}, Matrix(size)};
    if (size == 0) return pairs;
    Eigen::MatrixXd copy(size, size);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j) copy(i, j) = symmetric(i, j);
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(copy);
    for (int j = 0; j < size; ++j) {
        pairs.values.push_back(solver.eigenvalues()[j]);
        for (int i = 0; i < size; ++i) pairs.vectors(i, j) = solver.eigenvectors()(i, j);
    }
    return pairs;
}

ComplexEigenpairs eigenpairs_of(const ComplexRows& hermitian) {
    const auto size = std::ssize(hermitian);
    Eigen::MatrixXcd copy(size, size);
    for (int i = 0; i < size; ++i) std::copy(hermitian[i].begin(), hermitian[i].end(), copy.row(i).begin());
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(copy);
    ComplexEigenpairs pairs{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, ComplexRows(size)};
    for (int i = 0; i < size; ++i)
        pairs.vectors[i].assign(solver.eigenvectors().row(i).begin(), solver.eigenvectors().row(i).end());
    return pairs;
}

}  // namespace greenleaf::internal::basis
