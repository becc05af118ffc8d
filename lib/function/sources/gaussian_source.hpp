#pragma once

#include <memory>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

/// amplitude * exp(-exponent |x - at|^2)
struct Bump {
    Vector at{};
    double exponent = 1;
    double amplitude = 1;
};

/// The sum of `bumps`, wrapped around periodic axes. Throws `InputError` unless all is finite and exponents positive.
/// It reports what is too narrow for a box as `norm` would weigh it.
std::shared_ptr<const ProjectedSource> gaussian_source(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                       Norm norm = Norm::l2);

}  // namespace greenleaf::internal::function
