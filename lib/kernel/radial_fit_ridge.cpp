#include "kernel/radial_fit_ridge.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace greenleaf::internal::kernel {
namespace {

/// The rotations leave an error of about 1e-14, which a weaker penalty than this can see.
constexpr double refine_below = 2e-14;

/// Givens rotations, a row at a time. Unlike a dense factorisation they skip the zeros that narrow Gaussians leave
/// at large radii.
std::vector<double> solve(const std::vector<std::vector<double>>& rows, const std::vector<double>& targets,
                          std::size_t n_unknowns, double ridge, double slack) {
    std::vector<double> triangle(n_unknowns * n_unknowns);
    std::vector<double> x(n_unknowns);
    for (std::size_t i = 0; i < n_unknowns; ++i) triangle[i * n_unknowns + i] = ridge;
    std::vector<double> row;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        row.assign(rows[k].data(), rows[k].data() + std::min(rows[k].size(), n_unknowns));
        double target = targets[k];
        for (std::size_t i = 0; i < row.size(); ++i) {
            double* upper = &triangle[i * n_unknowns];
            const double length = std::sqrt(upper[i] * upper[i] + row[i] * row[i]);
            const auto rotate = [cosine = upper[i] / length, sine = row[i] / length](double& kept, double& cleared) {
                const double old = kept;
                kept = cosine * old + sine * cleared;
                cleared = cosine * cleared - sine * old;
            };
            for (std::size_t j = i; j < row.size(); ++j) rotate(upper[j], row[j]);
            rotate(x[i], target);
        }
    }
    for (double lost = 0; !x.empty(); x.pop_back()) {
        lost = std::hypot(lost, x.back());
        if (!(lost < slack)) break;
    }
    for (std::size_t i = x.size(); i-- > 0;) {
        const double* upper = &triangle[i * n_unknowns];
        for (std::size_t j = i + 1; j < x.size(); ++j) x[i] -= upper[j] * x[j];
        x[i] /= upper[i];
    }
    return x;
}

}  // namespace

std::vector<double> ridge_regression(const std::vector<std::vector<double>>& rows, const std::vector<double>& targets,
                                     double ridge, double slack) {
    std::vector<double> x = solve(rows, targets, rows.back().size(), ridge, slack);
    if (ridge >= refine_below) return x;

    std::vector<double> residuals = targets;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        for (std::size_t j = 0; j < std::min(rows[k].size(), x.size()); ++j) residuals[k] -= rows[k][j] * x[j];
    }
    const std::vector<double> correction = solve(rows, residuals, x.size(), ridge, 0);
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += correction[j];
    return x;
}

}  // namespace greenleaf::internal::kernel
