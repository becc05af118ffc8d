#pragma once

// The outgoing Green's function, (-Δ - k²)⁻¹. It is the integral of exp(k²t) exp(tΔ) over all times t. Up to a time of
// a few over k² that is a sum of Gaussians, and the rest is band-limited (Beylkin, Kurcz and Monzón, 2009). Along free
// axes the rest is cut off beyond the box's diagonal, so that it can be repeated (Vico, Greengard and Ferrando, 2016).
// Lengths are in units of the box's longest side.

#include <array>
#include <map>
#include <shared_mutex>
#include <vector>

#include "basis/complex.hpp"
#include "kernel/mixture.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::kernel {

struct OutgoingKernel {
    /// Throws `InputError`, naming the nearest mode, for a wavenumber on a resonance. `given` is in the user's units.
    OutgoingKernel(Complex given, const Geometry& geometry);

    /// About the largest factor on any wave of at least this wavenumber.
    [[nodiscard]] double envelope(double slowest) const;

    Complex wavenumber;
    double gap = HUGE_VAL;  ///< The distance of k² from the nearest eigenvalue of the closed axes.
    double peak = 0;        ///< The largest factor on any wave.
};

/// The kernel in two parts, whose sum errs by `precision` of the envelope beyond `limit`, and is exact below.
class OutgoingSplit {
public:
    OutgoingSplit(const OutgoingKernel& kernel, const Geometry& geometry, double precision);

    /// The real and the imaginary weights of the Gaussians.
    std::array<Mixture, 2> terms;
    double time;     ///< No Gaussian is wider than the heat kernel at this time.
    double limit;    ///< The highest wavenumber of the rest.
    double padding;  ///< The empty space that free axes need.

    /// The rest's factor on a wave. Any thread may ask.
    [[nodiscard]] Complex rest(const Vector& wave) const;

private:
    static constexpr int n_coefficients = 10;

    [[nodiscard]] Complex of_terms(double square) const;
    [[nodiscard]] Complex cut_off(double along, Complex square) const;
    [[nodiscard]] std::array<Complex, 2> on_sphere(Complex square) const;

    const OutgoingKernel& kernel_;
    const Geometry& geometry_;
    int n_open_;
    double radius_;
    double
        spacing_;  ///< That of the nodes, in the square of the wavenumber, about which the terms' symbol is expanded.
    std::vector<std::array<Complex, n_coefficients>> series_;
    std::array<Complex, 2> in_free_space_{};

    mutable std::shared_mutex mutex_;
    mutable std::map<double, std::array<Complex, 2>> in_guide_;
};

}  // namespace greenleaf::internal::kernel
