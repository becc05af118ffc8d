#include "solver/ritz.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace greenleaf::detail {
namespace {

/// A combination of unit vectors with a smaller square than this would magnify rounding errors too much.
constexpr double dependent = 1e-8;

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

    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(scaled(overlap));
    const auto rank = static_cast<int>((solver.eigenvalues().array() > dependent).count());
    Eigen::MatrixXd frame = solver.eigenvectors().rightCols(rank);
    for (int j = 0; j < rank; ++j) frame.col(j) /= std::sqrt(solver.eigenvalues()[size - rank + j]);
    if (rank == 0) return {};

    const Eigen::MatrixXd reduced = frame.transpose() * scaled(hamiltonian) * frame;
    const Eigen::MatrixXd vectors = frame * solver.compute(reduced).eigenvectors();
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

}  // namespace greenleaf::detail
