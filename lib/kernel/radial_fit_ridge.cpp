#include "kernel/radial_fit_ridge.hpp"

#include <algorithm>
#include <cmath>

namespace greenleaf::detail {

RidgeRegression::RidgeRegression(std::size_t n_unknowns, double ridge)
    : n_unknowns_(n_unknowns), triangle_(n_unknowns * n_unknowns), targets_(n_unknowns) {
    for (std::size_t i = 0; i < n_unknowns; ++i) triangle_[i * n_unknowns + i] = ridge;
}

void RidgeRegression::add(std::vector<double> row, double target) {
    n_reached_ = std::max(n_reached_, row.size());
    row.resize(n_reached_);
    for (std::size_t i = 0; i < row.size(); ++i) {
        double* upper = &triangle_[i * n_unknowns_];
        const double length = std::sqrt(upper[i] * upper[i] + row[i] * row[i]);
        const double cosine = upper[i] / length;
        const double sine = row[i] / length;
        const auto rotate = [=](double& kept, double& cleared) {
            const double old = kept;
            kept = cosine * old + sine * cleared;
            cleared = cosine * cleared - sine * old;
        };
        for (std::size_t j = i; j < row.size(); ++j) rotate(upper[j], row[j]);
        rotate(targets_[i], target);
    }
}

std::vector<double> RidgeRegression::solve() const {
    std::vector<double> x = targets_;
    for (std::size_t i = n_unknowns_; i-- > 0;) {
        const double* upper = &triangle_[i * n_unknowns_];
        for (std::size_t j = i + 1; j < n_unknowns_; ++j) x[i] -= upper[j] * x[j];
        x[i] /= upper[i];
    }
    return x;
}

}  // namespace greenleaf::detail
