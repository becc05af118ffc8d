#include "kernel/gauss_rules.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace greenleaf::internal::kernel {

GaussRules::GaussRules(const Rule<double>& measure) : nodes_(measure.nodes), vectors_(measure.weights) {
    if (nodes_.empty()) return;
    mass_ = std::accumulate(measure.weights.begin(), measure.weights.end(), 0.0);
    lowest_ = std::ranges::min(nodes_);
    highest_ = std::ranges::max(nodes_);
    for (double& node : nodes_) node /= highest_;
    for (double& weight : vectors_) weight = std::sqrt(weight / mass_);
}

/// Lanczos, orthogonalised twice against every earlier vector, because the weights span many decades.
void GaussRules::take_step() {
    const Eigen::Index size = std::ssize(nodes_);
    const Eigen::Index n = std::ssize(diagonal_);
    vectors_.resize((n + 2) * size);
    auto vectors = Eigen::MatrixXd::Map(vectors_.data(), size, n + 2);
    auto next = vectors.col(n + 1);
    next = Eigen::VectorXd::Map(nodes_.data(), size).cwiseProduct(vectors.col(n));
    diagonal_.push_back(next.dot(vectors.col(n)));
    for (int k = 0; k <= 2 * n + 1; ++k) next -= next.dot(vectors.col(k % (n + 1))) * vectors.col(k % (n + 1));
    beside_.push_back(next.norm());
    if (beside_.back() > 0) next /= beside_.back();
}

Rule<double> GaussRules::rule(int n_nodes) {
    const auto has_more = [&] {
        return diagonal_.size() < nodes_.size() && (beside_.empty() || beside_.back() > 1e-15);
    };
    while (std::ssize(diagonal_) < n_nodes && has_more()) take_step();
    const Eigen::Index size = std::min<Eigen::Index>(n_nodes, std::ssize(diagonal_));
    Rule<double> result;
    if (size == 0) return result;
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
    solver.computeFromTridiagonal(Eigen::VectorXd::Map(diagonal_.data(), size),
                                  Eigen::VectorXd::Map(beside_.data(), size - 1));
    for (Eigen::Index n = 0; n < size; ++n) {
        result.nodes.push_back(std::max(lowest_, highest_ * solver.eigenvalues()[n]));
        result.weights.push_back(mass_ * solver.eigenvectors()(0, n) * solver.eigenvectors()(0, n));
    }
    return result;
}

}  // namespace greenleaf::internal::kernel
