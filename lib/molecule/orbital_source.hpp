#pragma once

#include <memory>

#include "function/sources/prepared.hpp"
#include "molecule/expansion.hpp"

namespace greenleaf::internal::molecule {

/// The sum of `expansion` over its periodic images, as a source in `space`, whose tolerance decides which terms a box
/// may drop. It warns if the walls cut the molecule off.
Prepared orbital_source(const SpaceData& space, const std::shared_ptr<const GaussianExpansion>& expansion);

}  // namespace greenleaf::internal::molecule
