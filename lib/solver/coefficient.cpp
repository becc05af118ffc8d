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

namespace greenleaf::internal::solver {
namespace {

/// A kink's error halves with each level and a smooth function's falls far faster, which shows over this many levels.
constexpr int levels_that_show_a_kink = 8;

/// A kink is refused if it needs over this many more levels in 1D, 2D and 3D, unless it is at a point, as that of r is.
constexpr std::array<int, 3> most_levels_for_a_kink = {12, 3, 2};

/// Over those levels, a kink along a line or a surface splits a box into at least this many that err about as much.
constexpr double boxes_on_a_line = 16;

/// Errors under this may be rounding.
constexpr double faintest_kink = 1e-13;

SpaceData pointwise(SpaceData space) {
    space.accuracy.norm = Norm::max;
    return space;
}

void scale_error(BoxError& error, double factor) {
    for (double* part : {&error.tail, &error.measured, &error.moment, &error.jitter, &error.height}) *part *= factor;
}

}  // namespace

/// Computes a source on at least the tree of `shape`. With `for_root`, a box's error is the relative one of the
/// source's square root, or of that root's inverse if that is larger.
class CoefficientCalculator final : public Calculator {
public:
    CoefficientCalculator(const SpaceData& space, const Source& source, Field shape, bool for_root, Context& context)
        : space_(space),
          plain_(calculator_for(space, source, context, {}, Details::all)),
          shape_(std::move(shape)),
          for_root_(for_root) {}

    void set_noise(double noise) { noise_ = noise; }

    [[nodiscard]] int order() const override { return plain_->order(); }
    [[nodiscard]] int n_pieces() const override { return plain_->n_pieces(); }
    [[nodiscard]] int n_slabs() const override { return plain_->n_slabs(); }
    [[nodiscard]] std::size_t batch_size() const override { return plain_->batch_size(); }
    void gather(Draft& draft, int lane, int piece) const override { plain_->gather(draft, lane, piece); }
    void gather_together(std::span<Draft* const> drafts) const override { plain_->gather_together(drafts); }
    void merge(Draft& draft, int slab) const override { plain_->merge(draft, slab); }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return plain_->requires_family(family) || has_family(shape_, family);
    }

    void finish(Draft& draft) const override {
        plain_->finish(draft);
        plain_->check(draft);
        // Errors are taken as root mean squares, whatever their shape.
        for (BoxError& error : draft.errors) std::tie(error.peakedness, error.decay) = std::pair(1, 0);
        if (for_root_) make_relative(draft);
    }

private:
    void make_relative(Draft& draft) const {
        const Geometry& geometry = space_.geometry;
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
        finish_from_values(space_, order(), values, inverse);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            BoxError& error = draft.errors[lane];
            const double doubt = tail_peak(geometry.dimension(), order()) * error.tail / root_of_volume;
            if (least[lane] + doubt <= 0)
                refuse_not_positive(
                    least[lane], geometry,
                    node_in(geometry.box(draft.key, lane), geometry.dimension(), order(), least_at[lane]));
            if (!(least[lane] > 0)) {
                error.tail = root_of_volume;
                continue;
            }
            scale_error(error, 0.5 / least[lane]);
            error.tail = std::max(error.tail,
                                  inverse.errors[lane].tail * root_of_volume / std::abs(inverse.block[0].lane[lane]));
            error.tail = std::clamp(error.tail - noise_ / least[lane] * root_of_volume, 0.0, root_of_volume);
        }
    }

    const SpaceData& space_;
    std::unique_ptr<Calculator> plain_;
    Field shape_;
    bool for_root_;
    double noise_ = 0;
};

Coefficient::Coefficient(std::string_view name, SpacePtr space, const Source& source, Unit unit, const Field& shape,
                         Context& context)
    : name_(name),
      space_(std::move(space)),
      pointwise_(pointwise(*space_)),
      unit_(unit),
      context_(context),
      cost_model_(cost_model_of(space_->geometry, space_->accuracy.order, Norm::max)),
      calculator_(
          std::make_unique<CoefficientCalculator>(pointwise_, source, shape, unit == Unit::local_root, context)),
      tree_(pointwise_, *calculator_, context) {
    for (double& cost : cost_model_.tail) cost /= tail_peak(space_->geometry.dimension(), space_->accuracy.order);
}

Coefficient::~Coefficient() = default;

Field Coefficient::resolved(double allowed, double noise) {
    calculator_->set_noise(noise);
    try {
        for (bool changed = true; changed;) {
            refuse_if_hopeless(allowed * unit());
            changed = tree_.improve(cost_model_, allowed * unit());
        }
    } catch (const ToleranceError& error) {
        throw ToleranceError(fmt::format("{}: it must be smooth, and {}", name_, error.what()));
    }
    make_redundant(*tree_.root(), space_->geometry, space_->accuracy.order, context_);
    return {space_, pruned_copy(*tree_.root(), space_->geometry, {}), {}};
}

/// Follows the worst leaf's worst child down, which takes one family for each level where the tree would take a surface
/// of them.
void Coefficient::refuse_if_hopeless(double allowed) const {
    const Geometry& geometry = space_->geometry;
    const auto rank = [](const LeafCost& leaf) { return std::tuple(leaf.cost, leaf.leaf.family->key, leaf.leaf.lane); };
    const LeafCost worst = std::ranges::max(tree_.costs(cost_model_), {}, rank);
    Key key = worst.leaf.family->key;
    int lane = worst.leaf.lane;
    double cost = worst.cost;
    double n_boxes = 1;
    // Counts the children that err by over `enough`, or else by over a tenth of the worst.
    const auto descend = [&](std::optional<double> enough) {
        key = child_key(key, lane);
        std::array<bool, n_lanes> wanted{};
        for (int n = 0; n < n_lanes; ++n) wanted[n] = geometry.has_lane(key.level, n);
        const Draft draft = compute_family(geometry, *calculator_, key, wanted);
        LaneValues costs{};
        for (int n = 0; n < n_lanes; ++n) costs[n] = wanted[n] ? draft.errors[n].tail * cost_model_.tail[key.level] : 0;
        lane = static_cast<int>(std::ranges::max_element(costs) - costs.begin());
        cost = costs[lane];
        const auto errs = [&](double one) { return one > enough.value_or(cost / 10); };
        n_boxes *= std::max<double>(1, std::ranges::count_if(costs, errs));
    };
    const int deepest = deepest_useful_level(geometry);
    while (cost > allowed && key.level < deepest) descend(allowed);
    const Box place = geometry.box(key, lane);
    if (cost > allowed || n_boxes * family_bytes(*space_) > context_.memory_limit())
        refuse_rough(name_, geometry, place);

    if (key.level - worst.leaf.family->key.level <= most_levels_for_a_kink[geometry.dimension() - 1]) return;
    const double smooth = std::max(allowed * std::pow(3, -levels_that_show_a_kink), faintest_kink * unit());
    n_boxes = 1;
    for (int n = 0; n < levels_that_show_a_kink && key.level < deepest; ++n) {
        descend({});
        if (cost <= smooth) return;
    }
    if (geometry.dimension() == 1 || n_boxes >= boxes_on_a_line) refuse_rough(name_, geometry, place);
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
