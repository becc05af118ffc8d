#pragma once

#include <span>
#include <vector>

#include "solver/green.hpp"

namespace greenleaf::internal::solver {

/// Solves (1 + G V) x = r for a digit or two by GMRES in L2, and keeps its subspace for the next r. No error estimate
/// rests on its answers, since the caller computes their residuals anew.
class Krylov {
public:
    struct Answer {
        Field solution;
        Field residual;
        double gap = 0;  ///< By how much the errors of G may make the true residual differ, as a root mean square.
    };

    Krylov(const Green& green, Context& context) : green_(green), context_(context) {}

    /// Starts afresh with this V.
    void reset(Field potential);

    /// Starts afresh with more accurate applications.
    void sharpen();

    /// Aims at a residual whose root mean square is `target`.
    Answer solve(const Field& right_side, double target);

    [[nodiscard]] const Field& potential() const { return potential_; }
    [[nodiscard]] double precision() const { return precision_; }
    [[nodiscard]] int n_steps() const { return n_steps_; }

private:
    /// (1 + G V) `direction` is the sum of column[i] times the image of step i, and the images are orthonormal.
    struct Step {
        Field direction;
        Field image;
        std::vector<double> column;
        double precision = 0;
        double error = 0;
    };

    [[nodiscard]] Field less_images(const Field& field, std::vector<double>& components) const;
    [[nodiscard]] std::vector<double> factors_for(std::vector<double> components) const;
    Step step_along(const Field& direction, double precision);
    void append(Step step);
    bool repair(std::span<const double> factors, double allowed);

    const Green& green_;
    Field potential_;
    Context& context_;
    double precision_ = tuning::iteration::gain / tuning::safety;  ///< The error of G V, relative to its argument.
    std::vector<Step> steps_;
    int n_steps_ = 0;
};

}  // namespace greenleaf::internal::solver
