#pragma once

#include <span>
#include <vector>

#include "solver/green.hpp"

namespace greenleaf::internal::solver {

/// A round that does not halve the residual is followed by one with this part of its errors, but only so often.
inline constexpr double more_care = 0.03;
inline constexpr int most_idle_rounds = 4;

/// Solves (1 + G V) x = r for a digit or two by GMRES in L2, and keeps its subspace for the next r. Nothing rests on
/// its answers, since the caller computes their residuals anew.
class Krylov {
public:
    struct Answer {
        Field solution;
        Field residual;
        double gap = 0;  ///< What the errors of G may have added to that, as a root mean square.
    };

    /// G V is applied with an error of `precision` times its argument, and anew where that proves too much.
    Krylov(const Green& green, double precision, Context& context);

    /// Starts afresh with this V.
    void reset(Field potential);

    /// Starts afresh with `factor` times the errors.
    void sharpen(double factor);

    /// Aims at a residual of `target`, as a root mean square.
    Answer solve(const Field& right_side, double target);

    [[nodiscard]] double precision() const { return precision_; }
    [[nodiscard]] int n_steps() const { return n_steps_; }

private:
    /// (1 + G V) `direction` is the sum of column[i] times the image of step i, and the images are orthonormal.
    struct Step {
        Field direction;
        Field image;
        std::vector<double> column;
        double precision = 0;  ///< That which was asked for.
        double error = 0;
    };

    [[nodiscard]] Field less_images(const Field& field, std::vector<double>& components) const;
    [[nodiscard]] std::vector<double> factors_for(std::vector<double> components) const;
    Step step_along(const Field& direction, double precision);
    void append(Step step);
    bool repair(std::span<const double> factors, double allowed);

    const Green& green_;
    Field potential_;
    double precision_;
    Context& context_;
    std::vector<Step> steps_;
    int n_steps_ = 0;
};

}  // namespace greenleaf::internal::solver
