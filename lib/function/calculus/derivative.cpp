// The weak derivative with central flux of Alpert, Beylkin, Gines and Vozovoi, J. Comput. Phys. 182 (2002).

#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/pencils.hpp"
#include "function/calculus/calculus.hpp"
#include "function/refinement/calculator.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {
namespace {

/// phi_i at the upper end of its box; at the lower end it is (-1)^i times this.
double end_value(int i) {
    return std::sqrt(2.0 * i + 1);
}

/// The value that a function is given on a wall that is not periodic.
enum class WallFlux { own, zero };
using WallFluxes = std::array<WallFlux, 2>;

/// `flux` on the walls of the kind `wall`, and the other on the rest.
WallFluxes fluxes_of(const Field& field, int axis, Boundary wall, WallFlux flux) {
    const WallFlux other = flux == WallFlux::own ? WallFlux::zero : WallFlux::own;
    const Ends& ends = field.space->geometry.walls(axis);
    return {ends.lower == wall ? flux : other, ends.upper == wall ? flux : other};
}

/// The value that it is given between two boxes: the mean of theirs, or the upper one's.
enum class FaceFlux { central, upper };

/// A box is split until its neighbours along the axis are no finer, so that each face has one polynomial on either
/// side.
class Differentiation {
public:
    Differentiation(const Field& field, int axis, WallFluxes flux, FaceFlux faces, Context& context)
        : field_(field),
          geometry_(field.space->geometry),
          order_(field.space->accuracy.order),
          axis_(axis),
          flux_(flux),
          faces_(faces),
          inside_(derivative_matrix(order_)),
          graph_(context, "derivative") {
        for (const Mode mode : modes(geometry_.dimension(), order_))
            ends_.push_back({pencil_of(mode), {value_at(mode[axis], 0), value_at(mode[axis], 1)}});
    }

    void run(Family& root) {
        add(root);
        graph_.run();
    }

private:
    /// A mode's pencil, and its values at both ends of that.
    struct ModeEnds {
        std::size_t pencil;
        std::array<double, 2> values;
    };

    static void add_lanes(Lanes& to, double factor, const Lanes& from) {
        const Lanes apart = from;  // from `to`, so that the loop is vectorised
        for (int lane = 0; lane < n_lanes; ++lane) to.lane[lane] += factor * apart.lane[lane];
    }

    /// The index of the box `step` places along from `box`, on `level`, unless a wall is in between.
    [[nodiscard]] std::optional<Index> beside(Index box, int level, int step) const {
        const std::int64_t count = std::int64_t{1} << geometry_.depth(level, axis_);
        box[axis_] += step;
        if (geometry_.wraps(axis_)) box[axis_] &= count - 1;
        return box[axis_] >= 0 && box[axis_] < count ? std::optional(box) : std::nullopt;
    }

    /// Whether the field has a box finer than the parent of `key` inside that box or on one of its two faces.
    [[nodiscard]] bool needs(const Key& key) const {
        if (has_family(field_, key)) return true;
        for (const int step : {-1, 1}) {
            const std::optional<Index> other = beside(key.at, key.level - 1, step);
            if (other && has_family(field_, {key.level, *other})) return true;
        }
        return false;
    }

    void add(Family& family) {
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Key key = child_key(family.key, lane);
            if (!geometry_.has_lane(family.key.level, lane) || !needs(key)) continue;
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = key;
            add(*family.children[lane]);
        }
        graph_.add("differentiate", [this, &family] { differentiate(family); });
    }

    /// Each pencil's value at the lower (`end` 0) or upper end, indexed by the degrees along the other two axes.
    [[nodiscard]] Block trace(const Block& block, int end) const {
        Block values = Block::zeros(pencil_of({0, 0, 0}, order_ - 1) + 1);
        for (std::size_t m = 0; m < ends_.size(); ++m)
            add_lanes(values[ends_[m].pencil], ends_[m].values[end], block[m]);
        return values;
    }

    static double value_at(int i, int end) { return end == 0 && i % 2 == 1 ? -end_value(i) : end_value(i); }

    /// With `raised`, as if each other axis had that much more degree.
    [[nodiscard]] std::size_t pencil_of(Mode mode, int raised = 0) const {
        std::size_t index = 0;
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (axis != axis_) index = index * order_ + mode[axis] + raised;
        }
        return index;
    }

    /// The flux on each box's face at `end`, less the box's own value there. Empty if that is zero.
    [[nodiscard]] Block steps_at(const Key& key, const Block& own, int end) const {
        const bool split = geometry_.splits(key.level, axis_);
        const std::optional<Index> next =
            split ? beside(key.at, key.level - 1, 2 * end - 1) : beside(key.at, key.level, 2 * end - 1);
        const double part = faces_ == FaceFlux::central ? 0.5 : end;
        if (part == 0 && (next || flux_[end] == WallFlux::own)) return {};
        const Block siblings = trace(own, 1 - end);
        const Block others =
            next ? trace(block_at(geometry_, order_, *field_.root, {key.level, *next}), 1 - end) : Block();
        Block steps = trace(own, end);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Block& across = split && ((lane >> axis_) & 1) != end ? siblings : others;
            const int facing = split ? lane ^ (1 << axis_) : lane;
            for (std::size_t n = 0; n < steps.size(); ++n) {
                double& step = steps[n].lane[lane];
                step = !across.empty()                ? (across[n].lane[facing] - step) * part
                       : flux_[end] == WallFlux::zero ? -step
                                                      : 0;
            }
        }
        return steps;
    }

    void differentiate(Family& family) const {
        const Block own = block_at(geometry_, order_, *field_.root, family.key);
        family.block = Block(own.size());
        const PencilPlan& plan = pencil_plan(MapKind::within_modes, geometry_.dimension(), order_);
        contraction_kernels().lane_sweep(
            {plan.along(axis_), own.data(), inside_.data(), order_, Shape::full, family.block.data()});

        for (int end = 0; end < 2; ++end) {
            const Block steps = steps_at(family.key, own, end);
            for (std::size_t m = 0; m < ends_.size() && !steps.empty(); ++m)
                add_lanes(family.block[m], (2 * end - 1) * ends_[m].values[end], steps[ends_[m].pencil]);
        }
        scale(family.block.view(), 1 / (geometry_.width(family.key.level, axis_) * geometry_.length()));
    }

    const Field& field_;
    const Geometry& geometry_;
    int order_;
    int axis_;
    WallFluxes flux_;
    FaceFlux faces_;
    LaneMatrix inside_;
    std::vector<ModeEnds> ends_;
    Graph graph_;
};

Field differentiate(const Field& field, int axis, WallFluxes flux, Context& context) {
    auto root = std::make_shared<Family>();
    Differentiation(field, axis, flux, FaceFlux::central, context).run(*root);
    make_redundant(*root, field.space->geometry, field.space->accuracy.order, context);
    return {field.space, std::move(root), field.warnings};
}

Field sum_over_axes(const Field& field, Context& context, const std::function<Field(int)>& part_for) {
    std::vector<Field> parts(field.space->geometry.dimension());
    for (int axis = 0; axis < std::ssize(parts); ++axis) parts[axis] = part_for(axis);
    return linear_combination(std::vector<double>(parts.size(), 1), parts, context);
}

}  // namespace

Field derivative(const Field& field, int axis, Context& context) {
    const Geometry& geometry = field.space->geometry;
    if (axis < 0 || axis >= geometry.dimension()) {
        throw InputError(fmt::format("the axis is {}, but must be from 0 to {}", axis, geometry.dimension() - 1));
    }
    // The function need not obey the wall's condition: the derivative of one that does obeys the other kind.
    return differentiate(field, axis, {WallFlux::own, WallFlux::own}, context);
}

Field one_sided_derivative(const Field& field, int axis, Context& context) {
    auto root = std::make_shared<Family>();
    Differentiation(field, axis, fluxes_of(field, axis, Boundary::dirichlet, WallFlux::zero), FaceFlux::upper, context)
        .run(*root);
    return {field.space, std::move(root), {}};
}

Field laplacian(const Field& field, Context& context) {
    return sum_over_axes(field, context, [&](int axis) {
        const auto flux = [&](Boundary even) { return fluxes_of(field, axis, even, WallFlux::own); };
        return differentiate(differentiate(field, axis, flux(Boundary::neumann), context), axis,
                             flux(Boundary::dirichlet), context);
    });
}

Field inner_laplacian(const Field& field, Context& context) {
    return sum_over_axes(field, context, [&](int axis) {
        return differentiate(derivative(field, axis, context), axis,
                             fluxes_of(field, axis, Boundary::neumann, WallFlux::zero), context);
    });
}

}  // namespace greenleaf::internal::function
