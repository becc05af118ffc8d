#pragma once

#include <memory>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

/// The Gaussian amplitude * exp(-exponent |x - at|^2)
struct Bump {
    Vector at{};
    double exponent = 1;
    double amplitude = 1;
};

/// The sum of `bumps` and all their periodic images. What is too narrow for a box is measured in `norm`. Throws
/// `InputError` unless all numbers are finite and the exponents positive.
std::shared_ptr<const ProjectedSource> gaussian_source(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                       Norm norm = Norm::l2);

/// The real part of that sum times exp(i `phase`), with Bloch's phase on each image.
std::shared_ptr<const ProjectedSource> phased_gaussians(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                        Norm norm, double phase);

}  // namespace greenleaf::internal::function
