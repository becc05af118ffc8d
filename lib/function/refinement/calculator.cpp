#include "function/refinement/calculator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "greenleaf/errors.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {
namespace {

/// Squares of values in this range, and of errors far below them, neither overflow nor vanish.
constexpr double largest_value = 1e120;

/// The Gauss rule takes degree p + k from degree p - k. For a sharp feature near a face the two are alike, so a tail
/// along one axis can come out this many times too small.
constexpr double aliasing_margin = 8;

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

/// Keeps the modes of `cube`, which holds means over each box, and estimates what is lost.
void finish_from_cube(const SpaceData& space, Block cube, bool by_quadrature, Draft& draft) {
    const int dimension = space.geometry.dimension();
    const int order = space.accuracy.order;
    const double factor = std::sqrt(space.geometry.volume_fraction(draft.key.level));
    const std::span<const Mode> kept = modes(dimension, order);
    draft.block = Block(kept.size());
    for (std::size_t m = 0; m < kept.size(); ++m) {
        Lanes entry = std::exchange(cube[place_in_cube(kept[m], dimension, order)], {});
        for (double& value : entry.lane) value *= factor;
        draft.block[m] = entry;
    }

    const LaneValues corners = squared_norms(cube.view());
    const LaneValues squares = squared_norms(draft.block.view());
    const LaneValues variations = squared_norms(draft.block.view().subspan(1));
    const double jitter = jitter_of(space.geometry, draft.key);
    const std::array<Tail, n_lanes> tails = tails_of(draft.block.view(), dimension, order);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!(std::sqrt(squares[lane]) <= largest_value * factor)) {
            throw InputError(fmt::format("the function is over {:g} in size near {}; it must be finite and smaller",
                                         largest_value,
                                         space.geometry.describe(space.geometry.box(draft.key, lane).lower)));
        }
        const Tail& tail = tails[lane];
        const bool rough = draft.doubts[lane].rough;
        const double noise = rounding_noise(std::sqrt(squares[lane]), order);
        const double sharp = factor * draft.doubts[lane].sharp / std::sqrt(order);
        const double seen = std::max({rough ? tail.worst : tail.error, factor * std::sqrt(corners[lane]),
                                      tail.lone ? std::min(aliasing_margin * tail.worst, sharp) : 0});
        const double error = tail.worst > noise * std::sqrt(order) || seen > 4 * noise ? seen : 0;
        // The Gauss rule mistakes degree 2p for the mean. The decay is trusted only half of the way there, since a
        // narrow feature's slow one can lie under a wide feature's fast one; a jump's is the slowest already.
        const double aliased =
            std::min(error, tail.worst / std::sqrt(order)) * std::pow(tail.decay, (rough ? 0.5 : 0.25) * order);
        const double by_rule = by_quadrature ? std::max(aliased, rough ? 0.2 * error / order : 0) : 0;
        draft.errors[lane] = {error, std::max(by_rule, jitter * std::sqrt(variations[lane])), rough};
    }
}

class ProjectingCalculator final : public Calculator {
public:
    ProjectingCalculator(const SpaceData& space, const ProjectedSource& source)
        : space_(space), source_(source), size_(cube_size(space.geometry.dimension(), space.accuracy.order)) {}

    [[nodiscard]] int n_pieces() const override { return 1; }

    void gather(Draft& draft, int lane, int /*piece*/) const override {
        draft.doubts[lane].unseen =
            source_.project(space_.geometry.box(draft.key, lane), space_.accuracy.order, draft.cubes[lane]);
    }

    void finish(Draft& draft) const override {
        Block cube(size_);
        interleave(draft, 0, cube.view());
        finish_from_cube(space_, std::move(cube), false, draft);
        const double factor = std::sqrt(space_.geometry.volume_fraction(draft.key.level));
        for (int lane = 0; lane < n_lanes; ++lane) {
            draft.errors[lane].tail = std::max(draft.errors[lane].tail, factor * draft.doubts[lane].unseen);
        }
    }

private:
    const SpaceData& space_;
    const ProjectedSource& source_;
    std::size_t size_;
};

/// A function of another space with the same box, whose errors are known exactly.
class CopyingCalculator final : public Calculator {
public:
    CopyingCalculator(const SpaceData& space, const Field& field) : space_(space), field_(field) {
        require_same_box(space.geometry, field.space->geometry);
    }

    [[nodiscard]] bool requires_family(const Key& family) const override { return has_family(field_, family); }

    void finish(Draft& draft) const override {
        const Block whole = block_at(space_.geometry, field_.space->accuracy.order, *field_.root, draft.key);
        draft.block = Block::copy_of(whole.view(), n_modes(space_.geometry.dimension(), space_.accuracy.order));
        const LaneValues lost = squared_norms(whole.view().subspan(std::min(whole.size(), draft.block.size())));
        for (int lane = 0; lane < n_lanes; ++lane) draft.errors[lane].tail = std::sqrt(lost[lane]);
    }

private:
    const SpaceData& space_;
    const Field& field_;
};

}  // namespace

std::unique_ptr<Calculator> calculator_for(const SpaceData& space, const Source& source, Context& context) {
    if (const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&source)) {
        return sampling_calculator(space, **sampled, nullptr, context);
    }
    if (const auto* projected = std::get_if<std::shared_ptr<const ProjectedSource>>(&source)) {
        return std::make_unique<ProjectingCalculator>(space, **projected);
    }
    if (const auto* product = std::get_if<ProductSource>(&source)) {
        require_same_box(space.geometry, product->field.space->geometry);
        if (product->field.space->accuracy.order != space.accuracy.order) {
            throw InputError("the function in a product must have the order of the product's space");
        }
        return sampling_calculator(space, *product->factor, &product->field, context);
    }
    return std::make_unique<CopyingCalculator>(space, std::get<Field>(source));
}

Block values_on(const Field& field, const Key& family) {
    const Geometry& geometry = field.space->geometry;
    const int order = field.space->accuracy.order;
    Block block = block_at(geometry, order, *field.root, family);
    scale(block.view(), 1 / std::sqrt(geometry.volume_fraction(family.level)));
    const LaneMatrix* matrix = &basis_of(order).to_values();
    Block values(cube_size(geometry.dimension(), order));
    apply_separable(MapKind::modes_to_cube, geometry.dimension(), order, {matrix, matrix, matrix}, block.data(),
                    values.data());
    return values;
}

bool has_family(const Field& field, const Key& family) {
    return find_family(*field.root, family).key.level == family.level;
}

void interleave(const Draft& draft, std::size_t first, std::span<Lanes> entries) {
    const std::vector<double> zeros(std::ranges::all_of(draft.wanted, std::identity()) ? 0 : entries.size());
    std::array<const double*, n_lanes> cubes{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        cubes[lane] = draft.wanted[lane] ? &draft.cubes[lane][first] : zeros.data();
    }
    for (std::size_t n = 0; n < entries.size(); ++n) {
#pragma GCC unroll 8
        for (int lane = 0; lane < n_lanes; ++lane) entries[n].lane[lane] = cubes[lane][n];
    }
}

void finish_from_values(const SpaceData& space, const Block& values, Draft& draft) {
    const LaneMatrix* matrix = &basis_of(space.accuracy.order).from_values();
    Block cube(values.size());
    apply_separable(MapKind::cube_to_cube, space.geometry.dimension(), space.accuracy.order, {matrix, matrix, matrix},
                    values.data(), cube.data());
    finish_from_cube(space, std::move(cube), true, draft);
}

void transform_plane(int order, Draft& draft, int plane) {
    const std::size_t size = cube_size(2, order);
    const std::span<Lanes> entries = draft.planes.view().subspan(plane * size, size);
    const LaneMatrix* matrix = &basis_of(order).from_values();
    interleave(draft, plane * size, entries);
    apply_separable(MapKind::cube_to_cube, 2, order, {matrix, matrix}, entries.data(), entries.data());
}

void finish_from_planes(const SpaceData& space, Draft& draft) {
    const int order = space.accuracy.order;
    Block cube(draft.planes.size());
    apply_separable(MapKind::within_cube, 3, order, {&basis_of(order).from_values()}, draft.planes.data(), cube.data());
    finish_from_cube(space, std::move(cube), true, draft);
}

}  // namespace greenleaf::internal::function
