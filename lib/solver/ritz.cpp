#include "solver/ritz.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace greenleaf::internal::solver {
namespace {

/// A unit vector that takes larger factors than this to make from unit vectors would magnify rounding too much.
constexpr double largest_factor = 1e4;

/// Entry by entry. The matrices are small, and Eigen's blocked products take seconds to compile.
Eigen::MatrixXd product(const Eigen::MatrixXd& left, const Eigen::MatrixXd& right) {
    return left.lazyProduct(right);
}

/// Gram-Schmidt, which unlike a cut in the overlap's spectrum takes nothing away from the first vectors.
Eigen::MatrixXd orthonormal_frame(const Eigen::MatrixXd& overlap) {
    Eigen::MatrixXd frame(overlap.rows(), overlap.rows());
    Eigen::Index rank = 0;
    for (Eigen::Index n = 0; n < overlap.rows(); ++n) {
        Eigen::VectorXd vector = Eigen::VectorXd::Unit(overlap.rows(), n);
        for (int pass = 0; pass < 2; ++pass) {
            const Eigen::VectorXd image = product(overlap, vector);
            for (Eigen::Index j = 0; j < rank; ++j) vector -= frame.col(j).dot(image) * frame.col(j);
        }
        const double square = vector.dot(product(overlap, vector).col(0));
        if (square * largest_factor * largest_factor > vector.squaredNorm())
            frame.col(rank++) = vector / std::sqrt(square);
    }
    return frame.leftCols(rank);
}

}  // namespace

std::vector<Combination> lowest_combinations(const Matrix& hamiltonian, const Matrix& overlap, int count) {
    const int size = overlap.size();
    Eigen::VectorXd scales(size);
    for (int i = 0; i < size; ++i) scales[i] = overlap(i, i) > 0 ? 1 / std::sqrt(overlap(i, i)) : 0;
    const auto scaled = [&](const Matrix& matrix) {
        Eigen::MatrixXd result(size, size);
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j < size; ++j) result(i, j) = scales[i] * matrix(i, j) * scales[j];
        }
        return result;
    };

    const Eigen::MatrixXd frame = orthonormal_frame(scaled(overlap));
    const auto rank = static_cast<int>(frame.cols());
    if (rank == 0) return {};
    const Eigen::MatrixXd reduced = product(product(frame.transpose(), scaled(hamiltonian)), frame);
    const Eigen::MatrixXd vectors =
        product(frame, Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(reduced).eigenvectors());
    std::vector<Combination> combinations(std::min(count, rank), Combination(size));
    for (int j = 0; j < std::ssize(combinations); ++j) {
        for (int i = 0; i < size; ++i) combinations[j][i] = scales[i] * vectors(i, j);
    }
    return combinations;
}

double expectation(const Matrix& matrix, const Combination& combination) {
    double sum = 0;
    for (int i = 0; i < matrix.size(); ++i) {
        for (int j = 0; j < matrix.size(); ++j) sum += combination[i] * matrix(i, j) * combination[j];
    }
    return sum;
}

}  // namespace greenleaf::internal::solver
