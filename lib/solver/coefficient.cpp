#include "solver/coefficient.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "function/refinement/box_errors.hpp"
#include "greenleaf/errors.hpp"
#include "solver/nodes.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {

Coefficient::Coefficient(std::string_view name, const Source& source, Unit unit, const Field& shape, Context& context)
    : Coefficient(name, source, unit, shape, space_for(*shape.space, Norm::max, shape.space->accuracy.tolerance, 0),
                  context) {}

Coefficient::Coefficient(std::string_view name, const Source& source, Unit unit, Field shape, SpacePtr pointwise,
                         Context& context)
    : WrappedCalculator(calculator_for(*pointwise, source, context, {}, Details::all)),
      name_(name),
      unit_(unit),
      shape_(std::move(shape)),
      pointwise_(std::move(pointwise)),
      context_(context),
      cost_model_(cost_model_of(pointwise_->geometry, pointwise_->accuracy.order, Norm::max)),
      tree_(*pointwise_, static_cast<const Calculator&>(*this), context) {
    for (double& cost : cost_model_.tail)
        cost /= tail_peak(pointwise_->geometry.dimension(), pointwise_->accuracy.order);
}

bool Coefficient::requires_family(const Key& family) const {
    return inner().requires_family(family) || has_family(shape_, family);
}

/// Errors count as root mean squares, whatever their shape. With `Unit::local_root` a box's error becomes the relative
/// one of the square root, or of the root's inverse if that is larger.
void Coefficient::reweigh(Draft& draft) const {
    for (BoxError& error : draft.errors) std::tie(error.peakedness, error.decay) = std::pair(1, 0);
    if (unit_ == Unit::largest) return;
    const Geometry& geometry = pointwise_->geometry;
    const double root_of_volume = std::sqrt(geometry.volume_fraction(draft.key.level));
    Block values(cube_size(geometry.dimension(), order()));
    to_nodes(geometry.dimension(), basis_of(order()).to_values(), 1 / root_of_volume, draft.block.data(),
             values.data());
    LaneValues least{};
    least.fill(HUGE_VAL);
    std::array<std::size_t, n_lanes> least_at{};
    for (std::size_t n = 0; n < values.size(); ++n) {
        for (int lane = 0; lane < n_lanes; ++lane) {
            double& value = values[n].lane[lane];
            if (value < least[lane]) std::tie(least[lane], least_at[lane]) = std::pair(value, n);
            value = value > 1 / largest_value ? 1 / std::sqrt(value) : 0;
        }
    }
    Draft inverse;
    inverse.key = draft.key;
    inverse.wanted = draft.wanted;
    finish_from_values(*pointwise_, order(), values, inverse);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!draft.wanted[lane]) continue;
        BoxError& error = draft.errors[lane];
        if (least[lane] + tail_peak(geometry.dimension(), order()) * error.tail / root_of_volume <= 0)
            refuse_not_positive(least[lane], geometry,
                                node_in(geometry.box(draft.key, lane), geometry.dimension(), order(), least_at[lane]));
        if (!(least[lane] > 0)) {
            error.tail = root_of_volume;
            continue;
        }
        for (double* part : {&error.tail, &error.measured, &error.moment, &error.jitter, &error.height})
            *part /= 2 * least[lane];
        error.tail =
            std::max(error.tail, inverse.errors[lane].tail * root_of_volume / std::abs(inverse.block[0].lane[lane]));
        // Noise has coefficients that do not fall with the degree, and a tail that falls is a true error however small.
        const double noise = inverse.errors[lane].decay > tuning::minor ? noise_ : 0;
        error.tail = std::clamp(error.tail - noise / least[lane] * root_of_volume, 0.0, root_of_volume);
    }
}

Field Coefficient::resolved(double allowed, double noise) {
    noise_ = noise;
    try {
        do {
            refuse_if_rough(allowed * unit());
        } while (tree_.improve(cost_model_, allowed * unit()));
    } catch (const ToleranceError& error) {
        throw ToleranceError(fmt::format("{}: it must be smooth, and {}", name_, error.what()));
    }
    make_redundant(*tree_.root(), pointwise_->geometry, pointwise_->accuracy.order, context_);
    return {shape_.space, pruned_copy(*tree_.root(), pointwise_->geometry, {}), {}};
}

/// Follows the worst leaf's worst child down, which takes one family for each level where the tree would take a whole
/// surface of them. A kink is accepted if it needs few levels, or if it is at a point in 2D or 3D, as that of r is.
void Coefficient::refuse_if_rough(double allowed) const {
    using tuning::iteration::patience;
    const Geometry& geometry = pointwise_->geometry;
    const auto rank = [](const LeafCost& leaf) { return std::tuple(leaf.cost, leaf.leaf.family->key, leaf.leaf.lane); };
    const LeafCost worst = std::ranges::max(tree_.costs(cost_model_), {}, rank);
    Key key = worst.leaf.family->key;
    int lane = worst.leaf.lane;
    double cost = worst.cost;
    double n_boxes = 1;
    // This counts the children whose error is over `enough`, or else is not negligible beside the worst one's.
    const auto descend = [&](std::optional<double> enough) {
        key = child_key(key, lane);
        std::array<bool, n_lanes> wanted{};
        for (int n = 0; n < n_lanes; ++n) wanted[n] = geometry.has_lane(key.level, n);
        const Draft draft = compute_family(geometry, *this, key, wanted);
        LaneValues costs{};
        for (int n = 0; n < n_lanes; ++n) costs[n] = wanted[n] ? draft.errors[n].tail * cost_model_.tail[key.level] : 0;
        lane = static_cast<int>(std::ranges::max_element(costs) - costs.begin());
        cost = costs[lane];
        const auto errs = [&](double one) { return one > enough.value_or(tuning::negligible * cost); };
        n_boxes *= std::max<double>(1, std::ranges::count_if(costs, errs));
    };
    const int deepest = deepest_useful_level(geometry);
    while (cost > allowed && key.level < deepest) descend(allowed);
    const Box place = geometry.box(key, lane);
    if (cost > allowed || n_boxes * family_bytes(*pointwise_) > context_.memory_limit())
        refuse_rough(name_, geometry, place);
    if ((key.level - worst.leaf.family->key.level) * geometry.dimension() <= patience) return;

    // With each level the error at a kink falls to a half, and that of a smoother function to a quarter or less. Along
    // a line the number of boxes doubles, and at a point it stays the same.
    const double smooth = std::max(allowed * std::pow(3, -patience), tuning::noise_floor * unit());
    n_boxes = 1;
    for (int n = 0; n < patience && key.level < deepest; ++n) {
        descend({});
        if (cost <= smooth) return;
    }
    if (pointwise_->policy().jumps_are_points() || n_boxes > std::exp2(patience / 2.0))
        refuse_rough(name_, geometry, place);
}

void refuse_rough(std::string_view name, const Geometry& geometry, const Box& box) {
    throw InputError(
        fmt::format("{}: it has a step or a kink near {}, or a layer as thin; make it smooth, as with erf(distance / "
                    "width), also across periodic walls, and flat at neumann and free walls",
                    name, geometry.describe(centre_of(box))));
}

void refuse_not_positive(double least, const Geometry& geometry, const Vector& point) {
    throw InputError(
        fmt::format("permittivity: it is {:.3g} at {}; it must be positive everywhere, and over 1e-12 "
                    "of its largest value",
                    least, geometry.describe(point)));
}

}  // namespace greenleaf::internal::solver
