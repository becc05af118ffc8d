// The weak derivative of Alpert, Beylkin, Gines and Vozovoi, J. Comput. Phys. 182 (2002).

#include "function/calculus/weak_derivative.hpp"

#include <cmath>
#include <map>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/calculator.hpp"
#include "tree/columns.hpp"
#include "tree/lattice.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {

WallFluxes fluxes_of(const Field& field, int axis, Boundary wall, WallFlux flux) {
    const WallFlux other = flux == WallFlux::own ? WallFlux::zero : WallFlux::own;
    const Ends& ends = field.space->geometry.walls(axis);
    return {ends.lower == wall ? flux : other, ends.upper == wall ? flux : other};
}

WeakDerivative::WeakDerivative(const Field& field, int axis, WallFluxes flux, FaceFlux faces)
    : field_(field),
      geometry_(field.space->geometry),
      order_(field.space->accuracy.order),
      axis_(axis),
      flux_(flux),
      faces_(faces),
      pencils_(pencil_plan(MapKind::within_modes, geometry_.dimension(), order_).along(axis)) {
    for (int i = 0; i < order_; ++i) roots_.push_back(std::sqrt(2.0 * i + 1));
    for (const Family* family : families_of(*field.root)) ends_[family];
    number_the_face();
    for (int end = 0; end < 2 && looks_across_shear(); ++end) {
        Vector across{};
        across[axis] = (2 * end - 1) * geometry_.side(axis);
        beyond_[end] = {field, geometry_.lattice()->shifts_between(geometry_.box(), moved(geometry_.box(), across))};
        for (Vector& shift : beyond_[end].shifts) shift[axis] = 0;
        beyond_calculators_[end] = image_calculator(*field.space, beyond_[end]);
    }
}

void WeakDerivative::number_the_face() {
    const int dimension = geometry_.dimension();
    const std::span<const Mode> all = modes(dimension, order_);
    std::map<Mode, std::size_t> places;
    if (dimension > 1) {
        for (const Mode mode : modes(dimension - 1, order_)) places.emplace(mode, places.size());
    }
    for (const PencilRun& run : std::span(pencils_.runs, pencils_.n_runs)) {
        for (int n = 0; n < run.n_pencils; ++n) {
            const Mode mode = all[run.in[n * run.n_in] / n_lanes];
            face_modes_.push_back(places[{mode[axis_ == 0 ? 1 : 0], mode[axis_ == 2 ? 1 : 2], 0}]);
        }
    }
}

/// The index of the box `step` places along from `box`, on `level`, unless a wall is in between.
std::optional<Index> WeakDerivative::beside(Index box, int level, int step) const {
    const std::int64_t count = std::int64_t{1} << geometry_.depth(level, axis_);
    box[axis_] += step;
    if (geometry_.wraps(axis_) && !geometry_.is_cut(axis_)) box[axis_] &= count - 1;
    return box[axis_] >= 0 && box[axis_] < count ? std::optional(box) : std::nullopt;
}

/// Whether the field has a box finer than the parent of `key` inside that box or on a face whose flux it reads.
bool WeakDerivative::needs(const Key& key) const {
    if (has_family(field_, key)) return true;
    for (const int step : {-1, 1}) {
        const std::optional<Index> other = beside(key.at, key.level - 1, step);
        if (step < 0 && faces_ != FaceFlux::central) continue;
        if (other ? has_family(field_, {key.level, *other}) : is_finer_across_shear(key, (step + 1) / 2)) return true;
    }
    return false;
}

/// The same for the face at `end` of the axis. If that is sheared, each box beyond holds one of the face's corners.
bool WeakDerivative::is_finer_across_shear(const Key& key, int end) const {
    if (!looks_across_shear()) return false;
    const Box box = geometry_.box(parent_key(key), lane_towards(key, key.level - 1));
    for (int corner = 0; corner < 1 << geometry_.dimension(); ++corner) {
        Vector point{};
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            constexpr double inset = 1e-9;  // It keeps a corner off the faces of boxes that are not shifted.
            const double place = axis == axis_ ? 2 * end - 0.5 : ((corner >> axis) & 1) != 0 ? 1 - inset : inset;
            point[axis] = std::lerp(box.lower[axis], box.upper[axis], place);
        }
        if (leaf_at(field_, geometry_.lattice()->wrapped(point)).family->key.level >= key.level) return true;
    }
    return false;
}

/// The values that the next brick has on the sheared face at `end`, projected exactly on the boxes of the family `key`.
Block WeakDerivative::face_across_shear(const Key& key, int end) const {
    const bool split = geometry_.splits(key.level, axis_);
    Key opposite = key;
    opposite.at[axis_] = end == 0 && split ? (std::int64_t{1} << geometry_.depth(key.level - 1, axis_)) - 1 : 0;
    std::array<bool, n_lanes> wanted{};
    for (int lane = 0; lane < n_lanes; ++lane)
        wanted[lane] = geometry_.has_lane(key.level, lane) && (!split || ((lane >> axis_) & 1) != end);
    return std::move(faces_of(compute_family(geometry_, *beyond_calculators_[end], opposite, wanted).block)[1 - end]);
}

void WeakDerivative::extend(Family& family) const {
    for (int lane = 0; lane < n_lanes; ++lane) {
        std::unique_ptr<Family>& child = family.children[lane];
        const Key key = child_key(family.key, lane);
        if (!geometry_.has_lane(family.key.level, lane) || !needs(key)) continue;
        if (!child) child = std::make_unique<Family>();
        child->key = key;
        extend(*child);
    }
}

WeakDerivative::Faces WeakDerivative::faces_of(const Block& block) const {
    Faces faces{Block(face_modes_.size()), Block(face_modes_.size())};
    contraction_kernels().find_ends({pencils_, roots_.data(), faces[0].data(), faces[1].data()}, block.data());
    return faces;
}

const WeakDerivative::Faces& WeakDerivative::faces_of(const Family& family) const {
    return ends_.at(&family).get([&] {
        warm(family.block.view());
        return faces_of(family.block);
    });
}

/// The values on the outer face at `end` of the family `key`, in the lanes that touch it. Empty if that face is
/// inside one of the field's leaves.
Block WeakDerivative::outer_face(const Key& key, int end) const {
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
        Columns(&face[0].lane[lane_towards(key, from)], lane_mask(geometry_, from + 1)).write_to(finer.view());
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
Block WeakDerivative::steps_at(const Key& key, const Faces& own, int end) const {
    const bool split = geometry_.splits(key.level, axis_);
    const std::optional<Index> next = beside(key.at, split ? key.level - 1 : key.level, 2 * end - 1);
    const double part = faces_ == FaceFlux::central ? 0.5 : end;
    Block others;
    if (part != 0 && next) others = outer_face({key.level, *next}, 1 - end);
    if (part != 0 && !next && looks_across_shear()) others = face_across_shear(key, end);
    const bool is_on_wall = !next && !looks_across_shear();
    const double outer_part = !others.empty() ? part : is_on_wall && flux_[end] == WallFlux::zero ? 1 : 0;
    Columns across;
    Lanes lost{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool inner = split && ((lane >> axis_) & 1) != end;
        if (inner || !others.empty())
            across.add(&(inner ? own[1 - end] : others)[0].lane[split ? lane ^ (1 << axis_) : lane], lane, part);
        lost.lane[lane] = inner ? part : outer_part;
    }
    Block steps(own[end].size());
    across.write_to(steps.view());
    for (std::size_t n = 0; n < steps.size(); ++n) {
        const Lanes value = own[end][n];
        for (int lane = 0; lane < n_lanes; ++lane) steps[n].lane[lane] -= lost.lane[lane] * value.lane[lane];
    }
    return steps;
}

Block WeakDerivative::on(const Key& key) const {
    const Family& holder = find_family(*field_.root, key);
    const bool is_finer = holder.key.level < key.level;
    Block block = is_finer ? block_at(geometry_, order_, *field_.root, key) : Block(holder.block.size());
    const Faces made = is_finer ? faces_of(block) : Faces();
    const Faces& own = is_finer ? made : faces_of(holder);
    Faces steps{steps_at(key, own, 0), steps_at(key, own, 1)};
    contraction_kernels().differentiate({pencils_, roots_.data(), steps[0].data(), steps[1].data()},
                                        (is_finer ? block : holder.block).data(),
                                        1 / (geometry_.width(key.level, axis_) * geometry_.length()), block.data());
    return block;
}

}  // namespace greenleaf::internal::function
