#pragma once

#include <memory>
#include <span>

#include "function/sources/source.hpp"
#include "greenleaf/bound_states.hpp"

namespace greenleaf::internal::solver {

/// The sum of -charge / distance, smoothed near each nucleus so little that an energy changes by at most `allowed`
/// where the density at nucleus n is `densities[n]`.
std::shared_ptr<const SampledSource> nuclear_potential(std::span<const Nucleus> nuclei,
                                                       std::span<const double> densities, double allowed);

}  // namespace greenleaf::internal::solver
