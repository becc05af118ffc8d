#include "function/cells/cell_samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "function/cells/cell_sources.hpp"
#include "function/cells/frames.hpp"
#include "function/cells/skewed_spline.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::function {
namespace {

/// A step whose angle to an axis of the box is under this many radians is taken to lie along that axis.
constexpr double off_axis = 1e-9;

/// The fraction of the samples' norm that lies on the outer planes across which the spline fades.
double part_on_faces(const SplineData& data, const SplinePlacement& at) {
    return fraction_of_norm(data.values, data.counts, [&](const Counts& index) {
        for (int axis = 0; axis < data.dimension; ++axis) {
            const bool is_first = index[axis] == 0 && std::isfinite(at.support.lower[axis]);
            const bool is_last = index[axis] + 1 == data.counts[axis] && std::isfinite(at.support.upper[axis]);
            if (!at.repeats[axis] && (is_first || is_last)) return true;
        }
        return false;
    });
}

/// Places a grid in a domain. A grid along the box's axes is reordered and integrated exactly, and any other is
/// sampled.
class GridFitter {
public:
    GridFitter(const SpaceData& space, CellSamples samples)
        : space_(space),
          geometry_(space.geometry),
          dimension_(geometry_.dimension()),
          samples_(std::move(samples)),
          frame_(frame_of(geometry_)),
          first_(components_in(frame_, samples_.grid.first)),
          steps_(steps_of(samples_.grid, dimension_)),
          n_periodic_(std::ranges::count(geometry_.given_walls(), Ends(Boundary::periodic))) {
        for (Vector& step : steps_) step = components_in(frame_, step);
        match_periods();
    }

    GridSource source(Context& context) && {
        require_finite(samples_.values, samples_.grid.counts, dimension_);
        const bool fits = n_periodic_ == 0 || n_cells_ == 1 || (n_cells_ == 0 && geometry_.lattice() == nullptr);
        const std::optional<std::array<int, 3>> axes =
            fits && !geometry_.is_sheared() ? axes_along_box() : std::nullopt;
        GridSource result = axes ? grid_source(space_, in_order_of_box(*axes), context) : skewed_source(context);
        if (n_periodic_ > 0 && n_cells_ == 0 && (!axes || samples_.is_crystal[0])) {
            result.warnings.emplace_back(
                "the grid's cell is not that of the periodic domain, so the source ends with the grid; for a crystal, "
                "give no box or cell, or one of whole cells");
        }
        return result;
    }

private:
    [[nodiscard]] double count(int axis) const { return static_cast<double>(samples_.grid.counts[axis]); }

    /// Finds whether each period of the domain is a whole number of the grid's, and if so corrects the steps'
    /// rounding so that the periods match exactly.
    void match_periods() {
        const Frame to_index = dual_of(steps_);
        Frame periods{};
        Frame multiples{};
        std::array<bool, 3> used{};
        for (int n = 0; n < dimension_; ++n) {
            if (geometry_.given_walls()[n] != Boundary::periodic) continue;
            periods[n] = components_in(frame_, geometry_.cell().vectors[n]);
            const Vector index = components_in(to_index, periods[n]);
            for (int axis = 0; axis < dimension_; ++axis) multiples[n][axis] = std::round(index[axis] / count(axis));
            for (int axis = 0; axis < dimension_; ++axis) {
                if (!(std::abs(index[axis] - multiples[n][axis] * count(axis)) <=
                      rounding_in_steps * length_of(multiples[n])))
                    return;
                used[axis] = used[axis] || multiples[n][axis] != 0;
            }
        }
        if (std::ranges::count(used, true) != n_periodic_ || n_periodic_ == 0) return;
        // The axes that do not repeat fill the empty rows, so that both matrices can be inverted.
        for (int axis = 0, n = 0; axis < 3; ++axis) {
            if (used[axis]) continue;
            while (multiples[n] != Vector{}) ++n;
            multiples[n][axis] = 1;
            periods[n] = stretched(steps_[axis], count(axis));
        }
        const double n_cells = std::abs(signed_volume(multiples));
        for (int axis = 0; axis < dimension_; ++axis) {
            if (n_cells != 1 && (n_cells == 0 || (used[axis] && !samples_.is_crystal[axis]))) return;
        }
        n_cells_ = n_cells;
        repeats_ = used;
        const Frame inverse = dual_of(multiples);
        for (int axis = 0; axis < dimension_; ++axis) {
            const Vector period = combined(periods, {inverse[0][axis], inverse[1][axis], inverse[2][axis]});
            if (used[axis]) steps_[axis] = stretched(period, 1 / count(axis));
        }
    }

    /// For each axis of the box, the grid's axis that is parallel to it, unless some axis has none.
    [[nodiscard]] std::optional<std::array<int, 3>> axes_along_box() const {
        std::array<int, 3> axes{0, 1, 2};
        for (int axis = 0; axis < dimension_; ++axis) {
            const auto runs_along = [&](const Vector& step) {
                return std::hypot(step[(axis + 1) % 3], step[(axis + 2) % 3]) <= off_axis * std::abs(step[axis]);
            };
            axes[axis] = static_cast<int>(std::ranges::find_if(steps_, runs_along) - steps_.begin());
            if (axes[axis] >= dimension_) return std::nullopt;
        }
        return axes;
    }

    /// The samples in the order of the box's axes. A crystal that does not repeat here gets its first plane again at
    /// the end.
    [[nodiscard]] Samples in_order_of_box(const std::array<int, 3>& axes) {
        Samples sorted;
        const Counts& counts = samples_.grid.counts;
        const Counts strides = strides_of(counts);
        std::array<std::vector<std::size_t>, 3> offsets{{{0}, {0}, {0}}};
        for (int axis = 0; axis < dimension_; ++axis) {
            const int own = axes[axis];
            const double step = steps_[own][axis];
            const std::size_t size = counts[own] + (samples_.is_crystal[own] && !repeats_[own] ? 1 : 0);
            sorted.grid.counts[axis] = size;
            sorted.grid.step[axis] = std::abs(step);
            sorted.grid.first[axis] = first_[axis] + std::min(0.0, step * static_cast<double>(size - 1));
            const std::array ends{first_[axis] + step * samples_.support.lower[own],
                                  first_[axis] + step * samples_.support.upper[own]};
            sorted.box.lower[axis] = std::ranges::min(ends);
            sorted.box.upper[axis] = std::ranges::max(ends);
            offsets[axis].resize(size);
            for (std::size_t n = 0; n < size; ++n)
                offsets[axis][n] = (step > 0 ? n : size - 1 - n) % counts[own] * strides[own];
        }
        std::vector<double> values;
        values.reserve(n_points(sorted.grid.counts));
        for (const std::size_t x : offsets[0]) {
            for (const std::size_t y : offsets[1]) {
                for (const std::size_t z : offsets[2]) values.push_back(samples_.values[x + y + z]);
            }
        }
        samples_.values = {};
        sorted.values = std::move(values);
        return sorted;
    }

    /// The fraction of the samples' norm that lies outside the domain's cell, or outside its box if nothing repeats.
    [[nodiscard]] double part_outside() const {
        UnitCell cell = n_periodic_ == 0 ? Geometry(dimension_, geometry_.box()).cell() : geometry_.cell();
        for (int n = 0; n < dimension_ && n_periodic_ > 0; ++n)
            cell.vectors[n] = components_in(frame_, cell.vectors[n]);
        const Frame to_fraction = dual_of(cell.vectors);
        return fraction_of_norm(samples_.values, samples_.grid.counts, [&](const Counts& at) {
            const Vector index{static_cast<double>(at[0]), static_cast<double>(at[1]), static_cast<double>(at[2])};
            const Vector point = moved(first_, 1, combined(steps_, index));
            const Vector fractions = components_in(to_fraction, moved(point, -1, geometry_.box().lower));
            for (int axis = 0; axis < dimension_; ++axis) {
                const bool has_walls = n_cells_ == 0 || geometry_.given_walls()[axis] != Boundary::periodic;
                if (has_walls && std::abs(fractions[axis] - 0.5) > 0.5 + rounding_in_steps / count(axis)) return true;
            }
            return false;
        });
    }

    GridSource skewed_source(Context& context) {
        const double outside = part_outside();
        SplinePlacement placement{{samples_.grid.counts, first_, {}, steps_}, repeats_, samples_.support};
        SplineData data{dimension_, samples_.grid.counts, {}, std::move(samples_.values)};
        const bool is_tiled = n_periodic_ > 0 && n_cells_ == 0 && geometry_.lattice() != nullptr;
        const Box domain = range_in(dual_of(steps_), moved(geometry_.box(), stretched(first_, -1)));
        Walls walls{};
        for (int axis = 0; axis < dimension_; ++axis) {
            const bool is_periodic = repeats_[axis] || samples_.is_crystal[axis];
            data.ends[axis] = is_periodic                        ? SplineEnds::periodic
                              : samples_.support.lower[axis] < 0 ? SplineEnds::beyond_samples
                                                                 : SplineEnds::at_samples;
            walls[axis] = repeats_[axis] ? Boundary::periodic : Boundary::free;
            // The spline must not fade at a wall of the domain.
            if (!is_tiled && samples_.support.lower[axis] < domain.lower[axis] + rounding_in_steps)
                placement.support.lower[axis] = -HUGE_VAL;
            if (!is_tiled && samples_.support.upper[axis] > domain.upper[axis] - rounding_in_steps)
                placement.support.upper[axis] = HUGE_VAL;
        }
        const Geometry indices(dimension_, samples_.support, walls);
        GridSource result;
        inspect_samples(result, data, indices.box(), {length_of(steps_[0]), length_of(steps_[1]), length_of(steps_[2])},
                        {indices, space_.accuracy}, context);
        if (outside > space_.accuracy.tolerance)
            result.warnings.push_back(
                fmt::format("samples that hold {:.2g} of the norm lie outside the domain and are left out", outside));
        if (const double part = part_on_faces(data, placement); part > space_.accuracy.tolerance) {
            result.warnings.push_back(fmt::format(
                "samples that hold {:.2g} of the norm lie on the grid's slanted faces, where the source does not end "
                "sharply but fades over about three steps; for a molecule, use a grid that holds more of its tails",
                part));
        }
        const auto source = skewed_spline_source(dimension_, fit_spline(data, context), placement);
        result.source = is_tiled ? repeated_source(geometry_, source) : source;
        return result;
    }

    const SpaceData& space_;
    const Geometry& geometry_;
    int dimension_;
    CellSamples samples_;
    Frame frame_;
    Vector first_;  ///< In the engine's frame, as are the steps.
    Frame steps_;
    std::ptrdiff_t n_periodic_;
    double n_cells_ = 0;  ///< How many of the grid's periods fill the domain's; 0 if they do not.
    std::array<bool, 3> repeats_{};
};

}  // namespace

GridSource source_of_array(const SpaceData& space, const Counts& counts, SharedArray values, Context& context) {
    const Geometry& geometry = space.geometry;
    Samples spanning = samples_spanning(geometry, counts, std::move(values));
    if (geometry.lattice() == nullptr) return grid_source(space, std::move(spanning), context);
    CellSamples samples{spanning.grid, {}, {}, std::move(spanning.values)};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        samples.is_crystal[axis] = geometry.given_walls()[axis] == Boundary::periodic;
        samples.support.upper[axis] = static_cast<double>(counts[axis] - (samples.is_crystal[axis] ? 0 : 1));
    }
    return source_of_samples(space, std::move(samples), context);
}

GridSource source_of_samples(const SpaceData& space, CellSamples samples, Context& context) {
    return GridFitter(space, std::move(samples)).source(context);
}

}  // namespace greenleaf::internal::function
