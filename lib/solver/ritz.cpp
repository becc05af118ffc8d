#include "solver/ritz.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

#include "basis/eigenpairs.hpp"

namespace greenleaf::internal::solver {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const RowMajor> view_of(const Matrix& matrix) {
    return {&matrix(0, 0), matrix.size(), matrix.size()};
}

/// This is Gram-Schmidt, which unlike a cut in the overlap's spectrum takes nothing away from the first vectors. A
/// vector is dropped if its square has lost half of its digits by cancellation.
Eigen::MatrixXd orthonormal_frame(const Eigen::Map<const RowMajor>& overlap) {
    Eigen::MatrixXd frame(overlap.rows(), overlap.rows());
    Eigen::Index rank = 0;
    for (Eigen::Index n = 0; n < overlap.rows(); ++n) {
        Eigen::VectorXd vector = Eigen::VectorXd::Unit(overlap.rows(), n);
        for (int pass = 0; pass < 2; ++pass)
            vector -= frame.leftCols(rank) * (frame.leftCols(rank).transpose() * (overlap * vector));
        const double square = vector.dot(overlap * vector);
        if (square > std::sqrt(std::numeric_limits<double>::epsilon()) * vector.cwiseAbs2().dot(overlap.diagonal()))
            frame.col(rank++) = vector / std::sqrt(square);
    }
    return frame.leftCols(rank);
}

}  // namespace

std::vector<Combination> lowest_combinations(const Matrix& hamiltonian, const Matrix& overlap, int count) {
    const Eigen::MatrixXd frame = orthonormal_frame(view_of(overlap));
    const auto rank = static_cast<int>(frame.cols());
    Matrix reduced(rank);
    if (rank > 0) Eigen::Map<RowMajor>(&reduced(0, 0), rank, rank) = frame.transpose() * view_of(hamiltonian) * frame;
    const Matrix vectors = eigenpairs_of(reduced).vectors;
    std::vector<Combination> lowest(std::min(count, rank), Combination(overlap.size()));
    for (int j = 0; j < std::ssize(lowest); ++j)
        Eigen::VectorXd::Map(lowest[j].data(), overlap.size()) = frame * view_of(vectors).col(j);
    return lowest;
}

double expectation(const Matrix& symmetric, const Combination& combination) {
    const auto vector = Eigen::VectorXd::Map(combination.data(), symmetric.size());
    return vector.dot(view_of(symmetric) * vector);
}

}  // namespace greenleaf::internal::solver
