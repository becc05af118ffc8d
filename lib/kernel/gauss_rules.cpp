#include "kernel/gauss_rules.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace greenleaf::internal::kernel {

GaussRules::GaussRules(const Rule<double>& measure, int most_nodes) {
    if (measure.nodes.empty()) return;
    mass_ = std::accumulate(measure.weights.begin(), measure.weights.end(), 0.0);
    lowest_ = std::ranges::min(measure.nodes);
    highest_ = std::ranges::max(measure.nodes);

    // Lanczos, orthogonalised twice against every earlier vector, because the weights span many decades.
    const Eigen::Index size = std::ssize(measure.nodes);
    const Eigen::VectorXd nodes = Eigen::VectorXd::Map(measure.nodes.data(), size) / highest_;
    Eigen::MatrixXd vectors(size, most_nodes + 1);
    vectors.col(0) = (Eigen::VectorXd::Map(measure.weights.data(), size) / mass_).cwiseSqrt();
    for (int n = 0; n < std::min<Eigen::Index>(most_nodes, size); ++n) {
        auto next = vectors.col(n + 1);
        next = nodes.cwiseProduct(vectors.col(n));
        diagonal_.push_back(next.dot(vectors.col(n)));
        for (int k = 0; k <= 2 * n + 1; ++k) next -= next.dot(vectors.col(k % (n + 1))) * vectors.col(k % (n + 1));
        beside_.push_back(next.norm());
        if (!(beside_.back() > 1e-15)) break;
        next /= beside_.back();
    }
}

Rule<double> GaussRules::rule(int n_nodes) const {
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
