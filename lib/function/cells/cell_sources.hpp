#pragma once

#include <memory>
#include <span>
#include <vector>

#include "basis/complex.hpp"
#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

/// The periodic function that equals `source` inside the cell as the user drew it. In a plain box it is `source`
/// itself.
///
/// A source that `is_bounded`, such as a formula, takes points in the brick's frame and may be sampled outside the
/// cell. Any other is the user's code, which gets Cartesian points inside the cell only. `hints` are Cartesian.
/// Throws `InputError` if the cell is so far from reduced that the brick crosses thousands of its images.
std::shared_ptr<const SampledSource> repeated_source(const Geometry& geometry,
                                                     std::shared_ptr<const SampledSource> source,
                                                     std::span<const Hint> hints = {});

struct WeightedSource {
    Complex weight;
    std::shared_ptr<const SampledSource> source;
};

/// Whether `repeated_source` has made `source` for a cell.
bool is_repeated(const SampledSource& source);

/// The real part of the sum of such sources, with Bloch's phase on each image of the cell. Its parts jump from one
/// image to the next and only their sum does not, so they are sampled together. All or none of them must be
/// `is_bounded`.
std::shared_ptr<const SampledSource> phased_source(const Geometry& geometry, std::span<const WeightedSource> terms);

}  // namespace greenleaf::internal::function
