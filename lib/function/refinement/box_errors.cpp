#include "function/refinement/box_errors.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "tree/columns.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

/// The error in a box's mean, for each unit of its variation, that comes of rounding its coordinates. It matters only
/// where the means of a neutral source are magnified, as by a tiny mu between Neumann walls.
double jitter_of(const Geometry& geometry, const Key& family) {
    const Box box = geometry.box(family, 0);
    double largest = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        largest = std::max(largest, std::abs(box.upper[axis]) / (box.upper[axis] - box.lower[axis]));
    }
    return 0.5 * std::numeric_limits<double>::epsilon() * largest;
}

/// What the coefficients of a box, up to the order at which it was sampled, and its source say about it.
struct Evidence {
    Tail tail;
    double norm;
    double dropped;  ///< The norm of the modes beyond the space's order.
    double corners;  ///< The norm of the cube's entries that are no modes at all.
    double sharp;    ///< The norm of a feature that the samples touch but cannot follow.
    double on_axes;  ///< The fraction of the highest modes' norm that varies along one axis only.
    bool rough;
};

BoxError error_of(const Evidence& box, int order, bool by_quadrature, double aliasing) {
    namespace sampling = tuning::sampling;
    const Tail& tail = box.tail;
    const double noise = rounding_noise(box.norm, order);
    const double extrapolated = std::max({box.rough ? tail.worst : tail.error, box.corners,
                                          tail.lone ? std::min(sampling::aliasing_margin * tail.worst, box.sharp) : 0});
    const bool is_above_noise = tail.worst > noise * std::sqrt(order) || extrapolated > tuning::rounding::ulps * noise;
    const double beyond = is_above_noise ? extrapolated : 0;

    // The Gauss rule aliases degree 2 * order onto the mean, and that degree is order / 2 pairs beyond the last one.
    // A rough box's decay is extrapolated all that way, since none is slower. Any other is extrapolated only half of
    // the way, since it may mask the slower decay of a narrow feature.
    const double trusted = box.rough ? 0.5 : 0.5 / tuning::safety;
    const double aliased = (box.rough ? 1 : box.on_axes) * std::min(beyond, tail.worst / std::sqrt(order)) *
                           std::pow(tail.decay, trusted * order);
    return {
        .tail = std::hypot(beyond * aliasing, box.dropped > noise ? box.dropped : 0),
        .measured = std::hypot(box.dropped, box.corners),
        .moment = by_quadrature ? std::max(aliased, box.rough ? sampling::mean_error_of_jump * beyond / order : 0) : 0,
        .decay = box.rough ? 1 : tail.decay,
        .rough = box.rough};
}

double unit_on(const SpaceData& space, const Draft& draft) {
    return std::sqrt(space.geometry.volume_fraction(draft.key.level));
}

/// Sets the errors of the draft's block. `corners` is each lane's sum of squares of the rest of the cube.
void estimate_errors(const SpaceData& space, int order, const LaneValues& corners, bool by_quadrature, Draft& draft) {
    const Geometry& geometry = space.geometry;
    const int dimension = geometry.dimension();
    const double factor = unit_on(space, draft);
    const std::span<const Lanes> block = draft.block.view();
    const LaneValues variations = squared_norms(block.subspan(1));
    const LaneValues dropped = squared_norms(block.subspan(n_modes(dimension, space.accuracy.order)));
    const std::array<Tail, n_lanes> tails = tails_of(block, dimension, order, tuning::tail::least_ratio_of_source);

    const LaneValues on_axes = by_quadrature ? parts_on_axes(block, dimension, order) : LaneValues();
    const double aliasing = by_quadrature && order > space.accuracy.order ? space.policy().aliasing_factor() : 1;
    const double jitter = jitter_of(geometry, draft.key);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!draft.wanted[lane]) continue;
        const double norm = std::sqrt(variations[lane] + block[0].lane[lane] * block[0].lane[lane]);
        if (!(norm <= largest_value * factor)) {
            throw InputError(fmt::format("the function is over {:g} in size near {}; it must be finite and smaller",
                                         largest_value, geometry.describe(geometry.box(draft.key, lane).lower)));
        }
        const Roughness& roughness = draft.roughness[lane];
        BoxError& error = draft.errors[lane];
        error = error_of({tails[lane], norm, std::sqrt(dropped[lane]), std::sqrt(corners[lane]),
                          factor * roughness.sharp / std::sqrt(order), on_axes[lane], roughness.rough},
                         order, by_quadrature, aliasing);
        error.jitter = jitter * std::sqrt(variations[lane]);
        error.moment = std::max(error.moment, error.jitter);
    }
    if (space.accuracy.norm != Norm::max) return;
    const LaneValues peakedness = peakedness_of(block, dimension, order, std::min(space.accuracy.order, order - 2));
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Roughness& roughness = draft.roughness[lane];
        if (!roughness.rough && roughness.sharp == 0 && roughness.unseen == 0)
            draft.errors[lane].peakedness = peakedness[lane];
    }
}

/// `cube` holds the modes and then the corners.
void keep_modes(const SpaceData& space, int order, std::span<const Lanes> cube, bool by_quadrature, Draft& draft) {
    draft.block = Block::copy_of(cube, n_modes(space.geometry.dimension(), order));
    estimate_errors(space, order, squared_norms(cube.subspan(draft.block.size())), by_quadrature, draft);
}

}  // namespace

void finish_from_coefficients(const SpaceData& space, int order, Draft& draft) {
    const int dimension = space.geometry.dimension();
    Block means(cube_size(dimension, order));
    interleave(draft, 0, means.view());
    Block cube(means.size());
    sort_cube(dimension, order, means.data(), cube.data());
    scale(cube.view(), unit_on(space, draft));
    keep_modes(space, order, cube.view(), false, draft);
}

void finish_from_cube(const SpaceData& space, int order, std::span<const Lanes> cube, Draft& draft) {
    keep_modes(space, order, cube, true, draft);
}

void finish_from_cube(const SpaceData& space, int order, std::span<const SingleLanes> cube, double unit, Draft& draft) {
    draft.block = Block(n_modes(space.geometry.dimension(), order));
    contraction_kernels().conversions.from_single(draft.block.data(), unit, cube.data(), draft.block.size());
    LaneValues corners = squared_norms(cube.subspan(draft.block.size()));
    for (double& square : corners) square = std::pow(unit * std::sqrt(square), 2);
    estimate_errors(space, order, corners, true, draft);
}

void finish_from_values(const SpaceData& space, int order, const Block& values, Draft& draft) {
    Block cube(values.size());
    from_nodes(MapKind::cube_to_modes, space.geometry.dimension(), basis_of(order).from_values(), unit_on(space, draft),
               values.data(), cube.data());
    finish_from_cube(space, order, cube.view(), draft);
}

void transform_plane(int order, Draft& draft, int plane) {
    const std::size_t size = cube_size(2, order);
    const std::span<Lanes> entries = draft.planes.view().subspan(plane * size, size);
    interleave(draft, plane * size, entries);
    from_nodes(MapKind::cube_to_cube, 2, basis_of(order).from_values(), 1, entries.data(), entries.data());
}

void finish_from_planes(const SpaceData& space, int order, Draft& draft) {
    Block cube(draft.planes.size());
    from_nodes(MapKind::planes_to_modes, 3, basis_of(order).from_values(), unit_on(space, draft), draft.planes.data(),
               cube.data());
    draft.planes = {};
    finish_from_cube(space, order, cube.view(), draft);
}

void interleave(const Draft& draft, std::size_t first, std::span<Lanes> entries) {
    Columns cubes(1);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (draft.wanted[lane]) cubes.add(draft.cubes[lane].data(), lane);
    }
    cubes.write_to(entries, first);
}

}  // namespace greenleaf::internal::function
