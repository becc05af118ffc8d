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

/// A slanted face on which a source may jump, as a box's nodes see it.
struct Seam {
    double step = 0;           ///< The largest difference between the two sides, at nodes near the face.
    double size = 0;           ///< The largest value there.
    std::size_t n_behind = 0;  ///< The nodes on one side.
};

/// A step that few of the `n_nodes` lie behind may not show in the coefficients.
void add_seam(Doubt& doubt, const Seam& seam, std::size_t n_nodes);

/// How far from a face, in the components of `frame`, the nearest of the nodes of `grid` may be.
Vector gaps_in(const Frame& frame, const Box& box, const Grid& grid);

}  // namespace greenleaf::internal::function
