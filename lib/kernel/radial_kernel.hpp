#pragma once

#include <vector>

#include "tree/geometry.hpp"

namespace greenleaf::internal::kernel {

/// `weight` times the normal density with the standard deviation `width` on each axis: the operator
/// weight * exp(width^2 Laplacian / 2). Lengths are in units of the box's longest side.
struct Term {
    double weight;
    double width;
};
using Mixture = std::vector<Term>;

/// Far under the finest box, so that a term of this width is a multiple of the identity.
inline constexpr double point_width = 1e-18;

/// So wide that a term is a constant over the box.
inline constexpr double constant_width = 1e10;

/// A function of the Laplacian that is a sum of Gaussians, exactly or to any precision.
class RadialKernel {
public:
    /// `factor` * (-Laplacian + mu^2)^-alpha, in the user's units. Where the kernel diverges at long range it is given
    /// its finite part, which for Poisson is -ln(r) / 2 pi or -|x| / 2.
    static RadialKernel power(double factor, double alpha, double mu, double length);

    /// `error` is how far the terms are from the user's kernel, relative to it.
    static RadialKernel sum(Mixture terms, double error = 0);

    /// The factor on a plane wave.
    [[nodiscard]] double symbol(double wavenumber) const;

    /// Terms whose symbol has a relative error under `precision`. Between walls that keep a constant, a kernel without
    /// an inverse on it multiplies it by some finite number.
    [[nodiscard]] Mixture terms(const Geometry& geometry, double precision) const;

    /// Whether `terms` gives the same at any precision.
    [[nodiscard]] bool is_sum() const { return alpha_ == 0; }
    [[nodiscard]] double fit_error() const { return fit_error_; }

    /// The kernel itself, without walls, in the unit of length; for `power` from its closed form.
    [[nodiscard]] double value(int dimension, double distance) const;

private:
    [[nodiscard]] double weight_at(double log_time, double step) const;
    void add_wide_tail(const Geometry& geometry, double log_time, double step, double precision, Mixture& terms) const;

    double alpha_ = 0;  ///< 0 for a plain sum.
    double mu_ = 0;
    double sign_ = 0;
    double log_factor_ = 0;
    double log_length_ = 0;
    Mixture terms_;
    double fit_error_ = 0;
};

/// The sum of `terms` at `distance`, without walls.
double value_of(const Mixture& terms, int dimension, double distance);

/// At one end or both.
int n_axes_with(const Geometry& geometry, Boundary wall);

inline int n_open_axes(const Geometry& geometry) {
    return n_axes_with(geometry, Boundary::free);
}

/// Whether a Dirichlet wall on a closed axis makes wide terms vanish.
bool is_grounded(const Geometry& geometry);

}  // namespace greenleaf::internal::kernel
