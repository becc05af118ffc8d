// The weak derivative with central flux of Alpert, Beylkin, Gines and Vozovoi, J. Comput. Phys. 182 (2002).

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <optional>
#include <unordered_map>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/calculus/calculus.hpp"
#include "function/refinement/calculator.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {
namespace {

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
          pencils_(pencil_plan(MapKind::within_modes, geometry_.dimension(), order_).along(axis)),
          graph_(context, "derivative") {
        for (int i = 0; i < order_; ++i) roots_.push_back(std::sqrt(2.0 * i + 1));
        for (const Family* family : families_of(*field.root)) ends_[family];
        number_the_face();
    }

    void run(Family& root) {
        add(root);
        graph_.run();
    }

private:
    /// The polynomials' values on the lower and on the upper face of each box, with an entry for each pencil.
    using Faces = std::array<Block, 2>;

    void number_the_face() {
        const int dimension = geometry_.dimension();
        const std::span<const Mode> all = modes(dimension, order_);
        std::map<Mode, std::size_t> places;
        if (dimension > 1) {
            for (const Mode mode : modes(dimension - 1, order_)) places.emplace(mode, places.size());
        }
        for (const PencilRun& run : std::span(pencils_.runs, pencils_.n_runs)) {
            for (int n = 0; n < run.n_pencils; ++n) {
                const Mode mode = all[run.in[n * run.n_in] / sizeof(Lanes)];
                face_modes_.push_back(places[{mode[axis_ == 0 ? 1 : 0], mode[axis_ == 2 ? 1 : 2], 0}]);
            }
        }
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

    [[nodiscard]] Faces faces_of(const Block& block) const {
        Faces faces{Block(face_modes_.size()), Block(face_modes_.size())};
        contraction_kernels().find_ends({pencils_, roots_.data(), faces[0].data(), faces[1].data()}, block.data());
        return faces;
    }

    [[nodiscard]] const Faces& faces_of(const Family& family) const {
        return ends_.at(&family).get([&] { return faces_of(family.block); });
    }

    /// The values on the outer face at `end` of the family `key`, in the lanes that touch it. Empty if that face is
    /// inside one of the field's leaves.
    [[nodiscard]] Block outer_face(const Key& key, int end) const {
        const Family& holder = find_family(*field_.root, key);
        const int level = holder.key.level;
        const Block& known = faces_of(holder)[end];
        if (level == key.level) return Block::copy_of(known.view(), known.size());
        for (int finer = level + 1; finer < key.level; ++finer) {
            if (geometry_.splits(finer, axis_) && ((lane_towards(key, finer) >> axis_) & 1) != end) return {};
        }
        Block face(known.size());
        for (std::size_t n = 0; n < known.size(); ++n) face[face_modes_[n]] = known[n];
        Block finer(known.size());
        for (int from = level; from < key.level; ++from) {
            contraction_kernels().spread(finer.data(), face.data(), lane_towards(key, from),
                                         lane_mask(geometry_, from + 1), face.size());
            AxisMatrices filters{};
            for (int axis = 0; axis < geometry_.dimension(); ++axis) {
                if (axis != axis_ && geometry_.splits(from + 1, axis))
                    filters[axis > axis_ ? axis - 1 : axis] = &basis_of(order_).to_children(axis);
            }
            if (geometry_.dimension() > 1)
                apply_separable(geometry_.dimension() - 1, order_, filters, finer.data(), finer.data());
            std::swap(face, finer);
        }
        for (std::size_t n = 0; n < known.size(); ++n) finer[n] = face[face_modes_[n]];
        scale(finer.view(), std::exp2(0.5 * (geometry_.depth(level, axis_) - geometry_.depth(key.level, axis_))));
        return finer;
    }

    /// The flux on each box's face at `end`, less the box's own value there.
    [[nodiscard]] Block steps_at(const Key& key, const Faces& own, int end) const {
        const bool split = geometry_.splits(key.level, axis_);
        const std::optional<Index> next = beside(key.at, split ? key.level - 1 : key.level, 2 * end - 1);
        const double part = faces_ == FaceFlux::central ? 0.5 : end;
        const Block others = next && part != 0 ? outer_face({key.level, *next}, 1 - end) : Block();
        const double outer_part = !others.empty() ? part : !next && flux_[end] == WallFlux::zero ? 1 : 0;
        std::array<const double*, n_lanes> across{};
        Lanes gained{};
        Lanes lost{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            const bool inner = split && ((lane >> axis_) & 1) != end;
            across[lane] =
                &(inner || others.empty() ? own[1 - end] : others)[0].lane[split ? lane ^ (1 << axis_) : lane];
            gained.lane[lane] = inner || !others.empty() ? part : 0;
            lost.lane[lane] = inner ? part : outer_part;
        }
        Block steps(own[end].size());
        contraction_kernels().gather(steps.data(), across.data(), gained, steps.size());
        for (std::size_t n = 0; n < steps.size(); ++n) {
            const Lanes value = own[end][n];
            for (int lane = 0; lane < n_lanes; ++lane) steps[n].lane[lane] -= lost.lane[lane] * value.lane[lane];
        }
        return steps;
    }

    void differentiate(Family& family) const {
        const Family& holder = find_family(*field_.root, family.key);
        const bool is_finer = holder.key.level < family.key.level;
        family.block = is_finer ? block_at(geometry_, order_, *field_.root, family.key) : Block(holder.block.size());
        const Faces made = is_finer ? faces_of(family.block) : Faces();
        const Faces& own = is_finer ? made : faces_of(holder);
        Faces steps{steps_at(family.key, own, 0), steps_at(family.key, own, 1)};
        contraction_kernels().differentiate({pencils_, roots_.data(), steps[0].data(), steps[1].data()},
                                            (is_finer ? family.block : holder.block).data(),
                                            1 / (geometry_.width(family.key.level, axis_) * geometry_.length()),
                                            family.block.data());
    }

    const Field& field_;
    const Geometry& geometry_;
    int order_;
    int axis_;
    WallFluxes flux_;
    FaceFlux faces_;
    Pencils pencils_;
    std::vector<double> roots_;
    std::vector<std::size_t> face_modes_;                  ///< Each pencil's place among the modes of the other axes.
    std::unordered_map<const Family*, Lazy<Faces>> ends_;  ///< For each of the field's families.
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
