#pragma once

#include <string>
#include <vector>

#include "calibration/problem.hpp"
#include "function/sources/gaussian_source.hpp"

namespace greenleaf::internal::testing {

/// A function as a program and as a formula.
struct Shape {
    Exact value;
    std::string text;
    std::vector<Hint> features{};
    std::vector<Bump> bumps{};  ///< If it is their sum, wrapped around periodic axes.
};

/// `shape` as one of the kinds of source that can hold it, whose name is put in `problem`.
Source draw_source(Dice& dice, const Shape& shape, Problem& problem);

/// One to three Gaussians of different widths, which are nothing at the walls.
std::vector<Bump> draw_bumps(Dice& dice, const Geometry& geometry);

/// The sum of `bumps`, each times constant + slope * exponent + curvature * exponent^2 r^2.
Shape shape_of(const std::vector<Bump>& bumps, int dimension, double constant = 1, double slope = 0,
               double curvature = 0);

/// exp(-distance / width)
Shape cusp_at(const Vector& at, double width, int dimension);

/// An eigenfunction of the Laplacian between closed walls.
struct Wave {
    double amplitude = 1;
    Vector rates{};
    Vector phases{};

    [[nodiscard]] double eigenvalue() const { return squared_distance(rates, {}, 3); }
    [[nodiscard]] Wave slope(int axis) const;
};

std::vector<Wave> draw_waves(Dice& dice, const Geometry& geometry);
Shape shape_of(const std::vector<Wave>& waves, int dimension);

/// (-Laplacian)^power of `bumps` in free space, times `factor`.
Exact power_of(const std::vector<Bump>& bumps, int dimension, double power, double factor);

/// The confluent hypergeometric function at -x.
double hypergeometric(double a, double b, double x);

}  // namespace greenleaf::internal::testing
