#pragma once

// tools/generate writes this file from the kinds of operator in lib/kernel/kinds.
// clang-format off

#include <complex>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "greenleaf/kernel.hpp"

namespace greenleaf::kernels {

/// This kernel is Δ⁻²: in free space -r/(8π) in 3D, r²(ln(r) - 1)/(8π) in 2D and |x|³/12 in 1D.
inline Kernel biharmonic() {
    return Kernel("biharmonic");
}

/// This kernel is the velocity ∇ × (-Δ)⁻¹ω of a vorticity, which in 2D is one function.
inline Kernel biot_savart() {
    return Kernel("biot_savart");
}

/// This kernel is 1/r, in 2D and 3D.
inline Kernel coulomb() {
    return Kernel("coulomb");
}

/// This kernel is I - ∇Δ⁻¹∇· on vector fields, in 2D and 3D.
inline Kernel divergence_free() {
    return Kernel("divergence_free");
}

/// This kernel is the displacement u of -G Δu - G/(1 - 2ν) ∇∇·u = f, in 3D or in plane strain. `shear_modulus` is the
/// shear modulus G, over 0. `poisson_ratio` is Poisson's ratio ν, over -1 and at most 0.5.
inline Kernel elasticity(double shear_modulus, double poisson_ratio) {
    return Kernel("elasticity", {{"shear_modulus", shear_modulus}, {"poisson_ratio", poisson_ratio}});
}

/// This kernel is (-Δ + μ²)^(-α). `alpha` is the power, over 0 and at most 100. `mu` is the inverse of the screening
/// length, at least 0.
inline Kernel fractional(double alpha, double mu = 0.0) {
    return Kernel("fractional", {{"alpha", alpha}, {"mu", mu}});
}

/// This kernel is (-Δ)^α. `alpha` is the power, between 0 and 1.
inline Kernel fractional_laplacian(double alpha) {
    return Kernel("fractional_laplacian", {{"alpha", alpha}});
}

/// This kernel is the sum of weights[m] exp(-exponents[m] r²). `weights` is the height of each Gaussian. `exponents` is
/// the positive exponent of each Gaussian.
inline Kernel gaussians(std::vector<double> weights, std::vector<double> exponents) {
    return Kernel("gaussians", {{"weights", std::move(weights)}, {"exponents", std::move(exponents)}});
}

/// This kernel is exp(time Δ). `time` is the time of diffusion, at least 0.
inline Kernel heat(double time) {
    return Kernel("heat", {{"time", time}});
}

/// This kernel is (-Δ + μ²)⁻¹. `mu` is the inverse of the screening length, at least 0.
inline Kernel helmholtz(double mu) {
    return Kernel("helmholtz", {{"mu", mu}});
}

/// This kernel is the principal value of 1/(πx), in 1D.
inline Kernel hilbert() {
    return Kernel("hilbert");
}

/// This kernel is (-Δ)⁻¹: in free space 1/(4πr) in 3D, -ln(r)/(2π) in 2D and -|x|/2 in 1D.
inline Kernel poisson() {
    return Kernel("poisson");
}

/// This kernel is r^(-exponent). `exponent` is a number between 0 and the dimension.
inline Kernel power(double exponent) {
    return Kernel("power", {{"exponent", exponent}});
}

/// This kernel is some operators, applied one after the other. `factors` is a list of the operators to compose, of
/// which the last is applied first.
inline Kernel product(std::vector<Kernel> factors) {
    return Kernel("product", {{"factors", std::move(factors)}});
}

/// This kernel is any function of the distance, which is fitted by Gaussians. `profile` is the kernel's value at the
/// distance r.
inline Kernel radial(std::function<double(double)> profile) {
    return Kernel("radial", {{"formula", std::move(profile)}});
}

/// This kernel is any function of the distance, which is fitted by Gaussians. `text` is the kernel's value at the
/// distance r. `defines` names further formulas that it may use.
inline Kernel radial_formula(std::string_view text, const std::map<std::string, std::string>& defines = {}) {
    return Kernel("radial", {{"formula", Kernel::Argument::formula(text, defines)}});
}

/// This kernel is the free propagator exp(i time Δ/2). `time` is the time, which may be negative.
inline Kernel schrodinger(double time) {
    return Kernel("schrodinger", {{"time", time}});
}

/// This kernel is the velocity u of -η Δu + ∇p = f with ∇·u = 0, in 2D and 3D. `viscosity` is the dynamic viscosity η,
/// over 0.
inline Kernel stokes(double viscosity = 1.0) {
    return Kernel("stokes", {{"viscosity", viscosity}});
}

/// This kernel is the pressure p of Stokes's flow, which is Δ⁻¹∇·f.
inline Kernel stokes_pressure() {
    return Kernel("stokes_pressure");
}

/// This kernel is the sum of some operators. `terms` is a list of the operators to add.
inline Kernel sum(std::vector<Kernel> terms) {
    return Kernel("sum", {{"terms", std::move(terms)}});
}

/// This kernel is the outgoing (-Δ - k²)⁻¹: in free space exp(ikr)/(4πr) in 3D. `wavenumber` is the wavenumber k, whose
/// imaginary part is the loss.
inline Kernel wave(std::complex<double> wavenumber) {
    return Kernel("wave", {{"wavenumber", wavenumber}});
}

}  // namespace greenleaf::kernels
