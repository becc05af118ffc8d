#include "function/refinement/spot_checks.hpp"

#include <algorithm>
#include <cmath>

#include "function/evaluate.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::function {
namespace {

/// Places on the faces, of which 3D needs only three since each is on an edge. A jump or a kink can lie between a face
/// and the outermost nodes.
std::span<const Vector> face_points(int dimension) {
    static constexpr std::array<Vector, 9> points{
        {{0}, {1}, {0, 0.41}, {1, 0.73}, {0.29, 0}, {0.62, 1}, {0, 0, 0.41}, {1, 0.73, 0}, {0.29, 1, 1}}};
    return std::span(points).subspan(std::array{0, 2, 6}[dimension - 1], std::array{2, 4, 3}[dimension - 1]);
}

/// A hinted feature is taken to reach this many of its widths from its centre.
constexpr double hint_reach = 4;

/// Between a face and the nearest nodes, as a part of the box.
double outer_gap(int order) {
    return 1.5 / (order * order);
}

/// Checks keep this far from a face, where the source may jump at no cost.
double inset(int order) {
    return 0.01 * outer_gap(order);
}

}  // namespace

void add_unseen(const SpaceData& space, Draft& draft, int lane, double height, double fraction, double sharpness) {
    const double whole = std::min(height, 1e140) * std::sqrt(space.geometry.volume_fraction(draft.key.level));
    // A cost model takes an error to vary on the scale of the nodes. The max norm sees a narrower one's whole height,
    // and h1 its steeper slope.
    const Norm norm = space.accuracy.norm;
    const double one_node = std::pow(space.accuracy.order, -space.geometry.dimension());
    const double counted = std::sqrt(norm == Norm::max ? std::max(fraction, one_node) : fraction);
    BoxError& error = draft.errors[lane];
    error.tail = std::max(error.tail, whole * counted * (norm == Norm::h1 ? sharpness : 1));
    error.moment = std::max(error.moment, whole * fraction);
}

void SpotChecker::check(Draft& draft) const {
    if (!sampler_.source().is_bounded()) check_off_grid(draft);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!draft.wanted[lane]) continue;
        if (space_.accuracy.norm != Norm::l2) check_corners(draft, lane);
        for (const Hint& hint : sampler_.source().hints()) check_hint(draft, lane, hint);
    }
}

/// By how much the polynomial's `fitted` misses `value` at `point`, if by more than `slack` times its estimated
/// error.
double SpotChecker::surprise(const Draft& draft, int lane, const Vector& point, double value, double fitted,
                             double slack) const {
    if (field_ != nullptr) value *= evaluate(*field_, point);
    const double miss = std::abs(value - fitted);
    const double unit = 1 / std::sqrt(geometry_.volume_fraction(draft.key.level));
    const double noise = 1e-13 * (std::abs(value) + unit * std::abs(draft.block[0].lane[lane]));
    return std::isfinite(miss) && miss > slack * unit * draft.errors[lane].tail + noise ? miss : 0;
}

void SpotChecker::check_off_grid(Draft& draft) const {
    const auto compare = [&](const Vector& where, double slack, double fraction) {
        std::array<Box, n_lanes> boxes{};
        std::array<Vector, n_lanes> points{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Box& box = boxes[lane] = geometry_.box(draft.key, lane);
            for (int axis = 0; axis < geometry_.dimension(); ++axis) {
                const double inside = std::clamp(where[axis], inset(order_), 1 - inset(order_));
                points[lane][axis] = box.lower[axis] + inside * (box.upper[axis] - box.lower[axis]);
            }
        }
        const LaneValues fitted = evaluate_lanes(space_, draft.key, draft.block.view(), points);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            const double value = sampler_.value_at(boxes[lane], points[lane]);
            add_unseen(space_, draft, lane, surprise(draft, lane, points[lane], value, fitted[lane], slack), fraction);
        }
    };
    compare(off_grid, 10, 1.0 / order_);
    for (const Vector& where : face_points(geometry_.dimension())) {
        compare(where, 4 * (geometry_.dimension() == 3 ? order_ : std::sqrt(order_)), outer_gap(order_));
    }
}

/// A peak that only the outermost nodes see gives coefficients that seem to decay, and it is large in these norms.
void SpotChecker::check_corners(Draft& draft, int lane) const {
    // Right beside a pole, a value says nothing of how much the samples missed.
    if (draft.doubts[lane].rough && !draft.doubts[lane].finite) return;
    const Box box = geometry_.box(draft.key, lane);
    const std::vector<double> ends{inset(order_), 1 - inset(order_)};
    const Coordinates at = sampler_.place(box, {ends, ends, ends});
    std::array<double, n_lanes> values{};
    sampler_.sample_finite(box, at, std::span(values).first(size_of(at)));
    const double slack = tail_peak(geometry_.dimension(), order_);
    double height = 0;
    for (std::size_t n = 0; n < size_of(at); ++n) {
        const Vector point = point_of(at, n);
        const double fitted = evaluate_in(space_, draft.key, draft.block.view(), lane, point);
        height = std::max(height, surprise(draft, lane, point, values[n], fitted, slack));
    }
    add_unseen(space_, draft, lane, height, std::pow(outer_gap(order_), geometry_.dimension()), order_);
}

/// Compares at the hint and a width to either side along each axis, or as near to these as the box gets.
void SpotChecker::check_hint(Draft& draft, int lane, const Hint& hint) const {
    const Box box = geometry_.box(draft.key, lane);
    double fraction = 1;
    double sharpness = 1;
    bool resolved = hint.width > 0;
    for (int axis = 0; axis < geometry_.dimension(); ++axis) {
        const double side = box.upper[axis] - box.lower[axis];
        const double reach = hint.width > 0 ? hint_reach * hint.width : side / order_;
        if (hint.at[axis] < box.lower[axis] - 2 * reach || hint.at[axis] > box.upper[axis] + 2 * reach) return;
        fraction *= std::min(1.0, reach / side);
        if (hint.width > 0) sharpness = std::max(sharpness, side / (hint.width * order_));
        resolved = resolved && side < hint.width * order_ / 2;
    }
    if (resolved) return;
    for (int n = 0; n <= (hint.width > 0 ? 2 * geometry_.dimension() : 0); ++n) {
        Vector point = hint.at;
        if (n > 0) point[(n - 1) / 2] += (n % 2 == 0 ? 0.9 : -1.1) * hint.width;
        for (int axis = 0; axis < 3; ++axis) {
            const double margin = 1e-9 * (box.upper[axis] - box.lower[axis]);
            point[axis] = std::clamp(point[axis], box.lower[axis] + margin, box.upper[axis] - margin);
        }
        const double slack = 2 * std::pow(order_, 0.5 * geometry_.dimension());
        const double value = sampler_.value_at(box, point);
        // Right beside a pole the value says nothing of how much the samples missed.
        if (draft.doubts[lane].rough) continue;
        const double fitted = evaluate_in(space_, draft.key, draft.block.view(), lane, point);
        add_unseen(space_, draft, lane, surprise(draft, lane, point, value, fitted, slack), fraction, sharpness);
    }
}

}  // namespace greenleaf::internal::function
