#pragma once

#include <memory>
#include <vector>

#include "function/source.hpp"

namespace greenleaf::detail {

/// amplitude * exp(-exponent |x - at|^2)
struct Bump {
    Vector at{};
    double exponent = 1;
    double amplitude = 1;
};

/// The sum of `bumps`, wrapped around periodic axes. Throws `InputError` unless all is finite and exponents positive.
std::shared_ptr<const ProjectedSource> gaussian_source(const Geometry& geometry, std::vector<Bump> bumps);

}  // namespace greenleaf::detail
