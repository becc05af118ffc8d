#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "greenleaf/space.hpp"

namespace greenleaf {

namespace internal::kernel {
struct KernelSpec;
}

/// Which operator, apart from any space. The ranges of its parameters are checked when an `Operator` is built.
class GREENLEAF_API Kernel {
public:
    /// From the JSON of a job's `operator`, such as {"kind": "helmholtz", "mu": 2}.
    static Kernel from_json(std::string_view spec);

private:
    friend internal::Access;
    explicit Kernel(const internal::Handle<internal::kernel::KernelSpec>& data) : data_(data) {}
    internal::Handle<internal::kernel::KernelSpec> data_;
};

GREENLEAF_API Kernel operator*(double scale, const Kernel& kernel);

namespace kernels {

/// (-Δ)⁻¹: in free space 1/(4πr) in 3D, -ln(r)/(2π) in 2D and -|x|/2 in 1D.
GREENLEAF_API Kernel poisson();

/// 1/r, in 2D and 3D.
GREENLEAF_API Kernel coulomb();

/// (-Δ + μ²)⁻¹
GREENLEAF_API Kernel helmholtz(double mu);

/// (-Δ + μ²)^(-α)
GREENLEAF_API Kernel fractional(double alpha, double mu = 0);

/// (-Δ)^α, for 0 < α < 1.
GREENLEAF_API Kernel fractional_laplacian(double alpha);

/// r^(-exponent)
GREENLEAF_API Kernel power(double exponent);

/// exp(time Δ)
GREENLEAF_API Kernel heat(double time);

/// The sum of weights[m] * exp(-exponents[m] r²).
GREENLEAF_API Kernel gaussians(std::vector<double> weights, std::vector<double> exponents);

/// `profile(r)`, which is fitted by Gaussians and verified when an `Operator` is built.
GREENLEAF_API Kernel radial(std::function<double(double)> profile);

/// The same for a formula in `r`. `defines` names further formulas that `text` may use.
GREENLEAF_API Kernel radial_formula(std::string_view text, const std::map<std::string, std::string>& defines = {});

/// The principal value of 1/(πx), in 1D.
GREENLEAF_API Kernel hilbert();

/// I - ∇Δ⁻¹∇· on vector fields, in 2D and 3D.
GREENLEAF_API Kernel divergence_free();

}  // namespace kernels
}  // namespace greenleaf
