#pragma once

#include <memory>
#include <vector>

#include "function/sources/source.hpp"

// A formula or a callable gives the source in the cell as the user drew it, and that repeats. Each part of the brick
// lies in some image of that cell. The geometry must have a lattice.

namespace greenleaf::internal::function {

/// `source` takes points in the brick's frame, bounds itself, and may be sampled outside the cell. `hints` are the
/// user's. Throws `InputError` if the cell is so far from reduced that the brick crosses thousands of its images.
std::shared_ptr<const SampledSource> repeated_source(const Geometry& geometry,
                                                     std::shared_ptr<const SampledSource> source,
                                                     std::span<const Hint> hints = {});

/// `source` is the user's code, which takes the user's points and sees none outside the cell.
std::shared_ptr<const SampledSource> repeated_callable(const Geometry& geometry,
                                                       const std::shared_ptr<const SampledSource>& source);

}  // namespace greenleaf::internal::function
