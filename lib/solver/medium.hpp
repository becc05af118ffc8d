#pragma once

#include <optional>
#include <vector>

#include "solver/coefficient.hpp"
#include "solver/nodes.hpp"

namespace greenleaf::internal::solver {

/// A permittivity ε = s² and a screening κ², in the form that the equation (-Δ + μ² + V) w = f / s for w = s u needs.
class Medium {
public:
    /// The error of a box of s or of κ², and the part of another function's mean square that lies in it.
    struct Leaf {
        int level;
        double error;  ///< It is a root mean square, relative to s there.
        double square;
    };

    /// Resolves both as `refine` does, in the space of `shape` and on at least its tree. The sources must outlive it.
    /// Throws `InputError`, naming the place, unless ε is positive and smooth, κ² is not negative, and both are
    /// constant on the free walls to within `slack` of their largest values.
    Medium(const Source& permittivity, const std::optional<Source>& screening, const Field& shape, double error,
           double slack, Context& context);

    /// Refines it to the relative `error` in each box, or to rounding, and returns whether any tree has grown.
    bool refine(double error);

    [[nodiscard]] const Field& inverse_root() const { return inverse_root_; }

    /// V = Δs / s + κ² / ε - μ², which vanishes in the bulk.
    [[nodiscard]] const Field& scattering() const { return scattering_; }

    /// κ², unless it is zero.
    [[nodiscard]] const std::optional<Field>& screening() const { return screening_; }

    [[nodiscard]] double mu() const { return mu_; }
    [[nodiscard]] double least_root() const { return std::sqrt(range_.least); }
    [[nodiscard]] double most_root() const { return std::sqrt(range_.most); }

    /// Whether walls, ions or three open axes fix the potential's zero. Then the Green's function is positive.
    [[nodiscard]] bool is_grounded() const;

    /// The largest of the leaves' errors.
    [[nodiscard]] double error() const { return error_; }

    /// The leaves of s and of κ², each with its part of the mean square of `other`.
    [[nodiscard]] std::vector<Leaf> leaves_with(const Field& other) const;

private:
    void take_curvature(const Field& whole);
    void take_screening(const Field& kappa, double bulk);

    Context& context_;
    double slack_;
    Coefficient epsilon_;
    std::optional<Coefficient> kappa_;
    double finest_ = 0;        ///< The least error that rounding allows.
    double asked_ = HUGE_VAL;  ///< The error that the coefficients were last resolved to.
    double error_ = 1;
    Extremes range_;
    Field permittivity_;
    Field inverse_root_;
    Field curvature_;  ///< Δs / s. Its leaves' `errors` are the relative ones of s.
    Field scattering_;
    std::optional<Field> screening_;
    double mu_ = 0;
};

}  // namespace greenleaf::internal::solver
