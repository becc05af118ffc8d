#pragma once

#include <memory>

#include "function/sources/source.hpp"
#include "molecule/expansion.hpp"

namespace greenleaf::internal::molecule {

/// `expansion` as a source in `space`, whose tolerance says what may be left out of a box. It is summed over its
/// images along periodic axes.
std::shared_ptr<const SampledSource> orbital_source(const SpaceData& space,
                                                    std::shared_ptr<const GaussianExpansion> expansion);

}  // namespace greenleaf::internal::molecule
