#pragma once

#include <memory>
#include <span>

#include "function/sources/source.hpp"

namespace greenleaf::internal::solver {

struct PointCharge {
    double charge = 1;
    Vector at{};
};

/// Throws `InputError` unless there are nuclei, all is finite, and the space is 3D with free walls.
void check_nuclei(std::span<const PointCharge> nuclei, const Geometry& geometry);

/// The sum of -charge / distance, smoothed near each nucleus so little that an energy changes by at most `allowed`
/// where the density at nucleus n is `densities[n]`.
std::shared_ptr<const SampledSource> nuclear_potential(std::span<const PointCharge> nuclei,
                                                       std::span<const double> densities, double allowed);

}  // namespace greenleaf::internal::solver
