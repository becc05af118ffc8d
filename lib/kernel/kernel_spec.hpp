#pragma once

#include <functional>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::kernel {

enum class KernelKind {
    poisson,
    coulomb,
    helmholtz,
    fractional,
    fractional_laplacian,
    power,
    heat,
    gaussians,
    radial,
    hilbert,
    divergence_free,
    dielectric  ///< Only a name: it is no convolution, and has a solver of its own.
};

/// An operator as the user describes it, in the user's units. Each kind reads only its own parameters.
struct KernelSpec {
    KernelKind kind = KernelKind::poisson;
    double scale = 1;
    double mu = 0;
    double alpha = 0;
    double exponent = 0;
    double time = 0;
    std::vector<double> weights{};
    std::vector<double> exponents{};
    std::function<double(double)> profile{};  ///< `radial`'s value at a distance; called only during set-up.
};

}  // namespace greenleaf::internal::kernel
