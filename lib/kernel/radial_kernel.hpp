#pragma once

#include <utility>
#include <vector>

#include "kernel/mixture.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::kernel {

/// A function of the Laplacian that is a sum of Gaussians, exactly or to any precision. Sums and products of such
/// kernels are again such kernels.
class RadialKernel {
public:
    /// `factor` * (-Laplacian + mu^2)^-alpha, in the user's units. Where the kernel diverges at long range it is given
    /// its finite part, which for Poisson is -ln(r) / 2 pi or -|x| / 2.
    static RadialKernel power(double factor, double alpha, double mu, double length);

    /// `fit_error` is how far the terms are from the user's kernel, relative to it.
    static RadialKernel gaussians(Mixture terms, double fit_error = 0);

    RadialKernel& operator+=(const RadialKernel& other);
    RadialKernel& operator*=(double factor);

    /// The convolution of the two kernels over all space.
    RadialKernel operator*(const RadialKernel& other) const;

    /// The factor on a plane wave.
    [[nodiscard]] double symbol(double wavenumber) const;

    /// The size that the symbol would have if the kernel's parts did not cancel.
    [[nodiscard]] double envelope(double wavenumber) const;

    /// Gaussians whose symbol errs by at most `error(precision)` times the envelope. Between walls that keep a
    /// constant, a kernel without an inverse on it multiplies it by some finite number.
    [[nodiscard]] Mixture terms(const Geometry& geometry, double precision) const;
    [[nodiscard]] double error(double precision) const;

    /// How many derivatives the result has more than the source.
    [[nodiscard]] double smoothing() const;

    /// The lowest and the highest power of the unscreened (-Laplacian)^-1 in any part.
    [[nodiscard]] std::pair<double, double> unscreened_powers() const;

    /// The shortest distance beyond which any part dies away, in the engine's units. The terms err by a fraction of the
    /// kernel's size there, even where the kernel itself is far smaller.
    [[nodiscard]] double range(int dimension) const;

    [[nodiscard]] std::size_t n_parts() const { return parts_.size(); }

    /// (-Laplacian + mu^2)^-alpha in the user's units, with `mu` in the engine's.
    struct Power {
        double alpha;
        double mu;
        double log_length;
    };

private:
    /// The convolution of a mixture with some powers.
    struct Part {
        Mixture mixture;
        std::vector<Power> powers{};  ///< By falling mu, so the last reaches farthest.
        double smoothing = 0;
        double fit_error = 0;
    };

    std::vector<Part> parts_;
};

/// The step in ln t for which the trapezoidal rule gives (-Laplacian)^-alpha to the relative `precision`.
double trapezoid_step(double alpha, double precision);

/// How many axes have `wall` at one end or both.
int n_axes_with(const Geometry& geometry, Boundary wall);

inline int n_open_axes(const Geometry& geometry) {
    return n_axes_with(geometry, Boundary::free);
}

/// Whether a constant source has a constant result, as it has between periodic and Neumann walls.
inline bool keeps_constants(const Geometry& geometry) {
    return n_open_axes(geometry) + n_axes_with(geometry, Boundary::dirichlet) == 0 && !geometry.has_phases();
}

/// Whether Bloch's phases, or a Dirichlet wall on a closed axis, make wide terms vanish.
bool is_grounded(const Geometry& geometry);

}  // namespace greenleaf::internal::kernel
