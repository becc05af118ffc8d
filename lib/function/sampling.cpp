// The calculator for functions that are known by their values.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/calculator.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::detail {
namespace {

/// A callable is first sampled on at least this many points along the longest axis, in 1D, 2D and 3D.
constexpr std::array<int, 3> first_resolution = {4096, 256, 24};

/// A place in a box away from its nodes and its symmetries.
constexpr Vector off_grid{0.3183, 0.5772, 0.7071};

/// Places on the faces, of which 3D needs only three since each is on an edge. A jump or a kink can lie between a face
/// and the outermost nodes.
std::span<const Vector> face_points(int dimension) {
    static constexpr std::array<Vector, 9> points{
        {{0}, {1}, {0, 0.41}, {1, 0.73}, {0.29, 0}, {0.62, 1}, {0, 0, 0.41}, {1, 0.73, 0}, {0.29, 1, 1}}};
    return std::span(points).subspan(std::array{0, 2, 6}[dimension - 1], std::array{2, 4, 3}[dimension - 1]);
}

/// A hinted feature is taken to reach this many of its widths from its centre.
constexpr double hint_reach = 4;

/// A callable of ordinary cost takes some 20 microseconds for this many points.
constexpr std::size_t points_per_piece = 400;
constexpr int planes_per_slab = 3;

using Coordinates = std::array<std::vector<double>, 3>;

std::size_t size_of(const Coordinates& at) {
    return at[0].size() * at[1].size() * at[2].size();
}

/// A box is cut along x. A source that bounds itself is quick and judges its samples together, so it gets one piece.
int planes_per_piece(const SpaceData& space, const SampledSource& source) {
    const std::size_t plane = cube_size(space.geometry.dimension() - 1, space.accuracy.order);
    return source.is_bounded() ? space.accuracy.order
                               : static_cast<int>(std::max<std::size_t>(1, points_per_piece / plane));
}

class SamplingCalculator final : public Calculator {
public:
    SamplingCalculator(const SpaceData& space, const SampledSource& source, const Field* field, Context& context)
        : space_(space),
          geometry_(space.geometry),
          order_(space.accuracy.order),
          source_(source),
          field_(field),
          context_(context),
          planes_per_piece_(planes_per_piece(space, source)) {}

    [[nodiscard]] bool requires_family(const Key& family) const override {
        if (field_ != nullptr && has_family(*field_, family)) return true;
        return !source_.is_bounded() && (order_ << std::min(family.level - 1, 20)) < first_resolution[dimension() - 1];
    }

    [[nodiscard]] int n_pieces() const override { return (order_ - 1) / planes_per_piece_ + 1; }

    void gather(Draft& draft, int lane, int piece) const override {
        const Box box = geometry_.box(draft.key, lane);
        const std::vector<double>& nodes = basis_of(order_).rule().nodes;
        const Coordinates at = place(box, {piece_of(nodes, piece), nodes, nodes});
        const std::size_t plane = cube_size(dimension() - 1, order_);
        const Doubt doubt = sample_finite(
            box, at, std::span(draft.cubes[lane]).subspan(plane * piece * planes_per_piece_, size_of(at)));
        if (piece == 0) draft.doubts[lane] = doubt;
    }

    /// A product's other factor comes as a whole cube.
    [[nodiscard]] int n_slabs() const override {
        return dimension() == 3 && field_ == nullptr ? (order_ - 1) / planes_per_slab + 1 : 0;
    }

    void merge(Draft& draft, int slab) const override {
        const int first = slab * planes_per_slab;
        for (int plane = first; plane < std::min(order_, first + planes_per_slab); ++plane) {
            transform_plane(order_, draft, plane);
        }
    }

    void finish(Draft& draft) const override {
        LaneValues amplitudes{};
        amplitudes.fill(1);
        if (n_slabs() > 0) {
            finish_from_planes(space_, draft);
        } else {
            Block values(cube_size(dimension(), order_));
            interleave(draft, 0, values.view());
            if (field_ != nullptr) amplitudes = multiply(values, values_on(*field_, draft.key));
            finish_from_values(space_, values, draft);
        }
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            // What hides between the samples fills at most the gap between two planes of them.
            add_unseen(draft, lane, draft.doubts[lane].unseen * amplitudes[lane], 1.0 / order_);
        }
    }

    void check(Draft& draft) const override {
        if (!source_.is_bounded()) check_off_grid(draft);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            for (const Hint& hint : source_.hints()) check_hint(draft, lane, hint);
        }
    }

    /// The Gauss rule errs alike in all boxes along a plane jump. A stratified random rule for the residual does not.
    [[nodiscard]] double debias(const Family& family, int lane, int piece) const override {
        if (field_ != nullptr) return 0;
        const Index at = child_key(family.key, lane).at;
        std::seed_seq seed{std::int64_t{family.key.level}, at[0], at[1], at[2]};
        std::mt19937 random(seed);
        Coordinates places;
        std::array<std::vector<double>, 3> means;  // of the scaling functions over the places
        std::vector<double> values(order_);
        for (int axis = 0; axis < 3; ++axis) {
            means[axis].resize(order_);
            for (int n = 0; n < order_; ++n) {
                places[axis].push_back((n + 0x1p-32 * (static_cast<double>(random()) + 0.5)) / order_);
                legendre<double>(places[axis].back(), values);
                for (int i = 0; i < order_; ++i) means[axis][i] += values[i] / order_;
            }
        }
        const Box box = geometry_.box(family.key, lane);
        const Coordinates points = place(box, {piece_of(places[0], piece), places[1], places[2]});
        values.resize(size_of(points));
        sample_finite(box, points, values);
        double residual = std::accumulate(values.begin(), values.end(), 0.0) /
                          static_cast<double>(cube_size(dimension(), order_)) *
                          std::sqrt(geometry_.share(family.key.level));
        if (piece > 0) return residual;
        const std::span<const Mode> all = modes(dimension(), order_);
        for (std::size_t m = 0; m < all.size(); ++m) {
            residual -= family.block[m].lane[lane] * means[0][all[m][0]] * means[1][all[m][1]] * means[2][all[m][2]];
        }
        return residual;
    }

private:
    [[nodiscard]] int dimension() const { return geometry_.dimension(); }

    [[nodiscard]] std::vector<double> piece_of(const std::vector<double>& planes, int piece) const {
        const int first = piece * planes_per_piece_;
        return {planes.begin() + first, planes.begin() + std::min(order_, first + planes_per_piece_)};
    }

    /// Takes places on [0, 1] into `box`.
    [[nodiscard]] Coordinates place(const Box& box, Coordinates places) const {
        for (int axis = 0; axis < 3; ++axis) {
            if (axis >= dimension()) places[axis] = {0};
            for (double& x : places[axis]) x = box.lower[axis] + x * (box.upper[axis] - box.lower[axis]);
        }
        return places;
    }

    Doubt sample(const Box& box, const Grid& grid, std::span<double> values) const {
        Doubt doubt;
        const auto call = [&] { doubt = source_.sample(box, grid, values); };
        source_.is_bounded() ? call() : context_.call_user(call);
        return doubt;
    }

    static Vector point_of(const Coordinates& at, std::size_t n) {
        return {at[0][n / at[2].size() / at[1].size()], at[1][n / at[2].size() % at[1].size()],
                at[2][n % at[2].size()]};
    }

    [[nodiscard]] double value_at(const Box& box, const Vector& point) const {
        double value = 0;
        sample(box, {{{&point[0], 1}, {&point[1], 1}, {&point[2], 1}}}, {&value, 1});
        return value;
    }

    Doubt sample_finite(const Box& box, const Coordinates& at, std::span<double> values) const {
        const Doubt doubt = sample(box, {at[0], at[1], at[2]}, values);
        bool finite = true;
        for (const double value : values) finite &= std::abs(value) < HUGE_VAL;
        for (std::size_t n = 0; !finite && n < values.size(); ++n) {
            if (!std::isfinite(values[n])) values[n] = step_around(box, point_of(at, n));
        }
        return doubt;
    }

    /// The mean of two values on either side of a point where the function has none.
    [[nodiscard]] double step_around(const Box& box, const Vector& point) const {
        double sum = 0;
        for (const double side : {-1.0, 1.0}) {
            Vector near = point;
            for (int axis = 0; axis < dimension(); ++axis) {
                const double ulp = std::nextafter(std::abs(point[axis]), HUGE_VAL) - std::abs(point[axis]);
                const double step = std::max(1e-7 * (box.upper[axis] - box.lower[axis]), 4 * ulp);
                near[axis] += side * step * off_grid[axis];
            }
            sum += value_at(box, near);
        }
        if (std::isfinite(sum)) return sum / 2;
        throw InputError(
            fmt::format("the function is not finite around {}; it must be finite in the whole domain, "
                        "except at isolated points",
                        geometry_.describe(point)));
    }

    /// Multiplies `values` by `factors`, and returns each lane's largest factor.
    static LaneValues multiply(Block& values, const Block& factors) {
        LaneValues largest{};
        for (std::size_t n = 0; n < values.size(); ++n) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                values[n].lane[lane] *= factors[n].lane[lane];
                largest[lane] = std::max(largest[lane], std::abs(factors[n].lane[lane]));
            }
        }
        return largest;
    }

    /// Counts a feature of `height` that fills `fraction` of the box.
    void add_unseen(Draft& draft, int lane, double height, double fraction) const {
        const double whole = std::min(height, 1e140) * std::sqrt(geometry_.share(draft.key.level));
        BoxError& error = draft.errors[lane];
        error.tail = std::max(error.tail, whole * std::sqrt(fraction));
        error.moment = std::max(error.moment, whole * fraction);
    }

    /// By how much the polynomial's `fitted` misses `value` at `point`, if by more than `slack` times its estimated
    /// error.
    [[nodiscard]] double surprise(const Draft& draft, int lane, const Vector& point, double value, double fitted,
                                  double slack) const {
        if (field_ != nullptr) value *= evaluate(*field_, point);
        const double miss = std::abs(value - fitted);
        const double unit = 1 / std::sqrt(geometry_.share(draft.key.level));
        const double noise = 1e-13 * (std::abs(value) + unit * std::abs(draft.block[0].lane[lane]));
        return std::isfinite(miss) && miss > slack * unit * draft.errors[lane].tail + noise ? miss : 0;
    }

    void check_off_grid(Draft& draft) const {
        const double gap = 1.5 / (order_ * order_);
        const auto compare = [&](const Vector& where, double slack, double fraction) {
            std::array<Box, n_lanes> boxes{};
            std::array<Vector, n_lanes> points{};
            for (int lane = 0; lane < n_lanes; ++lane) {
                const Box& box = boxes[lane] = geometry_.box(draft.key, lane);
                for (int axis = 0; axis < dimension(); ++axis) {
                    const double inside = std::clamp(where[axis], 0.01 * gap, 1 - 0.01 * gap);
                    points[lane][axis] = box.lower[axis] + inside * (box.upper[axis] - box.lower[axis]);
                }
            }
            const LaneValues fitted = evaluate_lanes(space_, draft.key, draft.block.view(), points);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!draft.wanted[lane]) continue;
                const double value = value_at(boxes[lane], points[lane]);
                add_unseen(draft, lane, surprise(draft, lane, points[lane], value, fitted[lane], slack), fraction);
            }
        };
        compare(off_grid, 10, 1.0 / order_);
        for (const Vector& where : face_points(dimension())) {
            compare(where, 4 * (dimension() == 3 ? order_ : std::sqrt(order_)), gap);
        }
    }

    /// Compares at the hint and a width to either side along each axis, or as near to these as the box gets.
    void check_hint(Draft& draft, int lane, const Hint& hint) const {
        const Box box = geometry_.box(draft.key, lane);
        double fraction = 1;
        bool resolved = hint.width > 0;
        for (int axis = 0; axis < dimension(); ++axis) {
            const double side = box.upper[axis] - box.lower[axis];
            const double reach = hint.width > 0 ? hint_reach * hint.width : side / order_;
            if (hint.at[axis] < box.lower[axis] - 2 * reach || hint.at[axis] > box.upper[axis] + 2 * reach) return;
            fraction *= std::min(1.0, reach / side);
            resolved = resolved && side < hint.width * order_ / 2;
        }
        if (resolved) return;
        for (int n = 0; n <= (hint.width > 0 ? 2 * dimension() : 0); ++n) {
            Vector point = hint.at;
            if (n > 0) point[(n - 1) / 2] += (n % 2 == 0 ? 0.9 : -1.1) * hint.width;
            for (int axis = 0; axis < 3; ++axis) {
                const double margin = 1e-9 * (box.upper[axis] - box.lower[axis]);
                point[axis] = std::clamp(point[axis], box.lower[axis] + margin, box.upper[axis] - margin);
            }
            const double slack = 2 * std::pow(order_, 0.5 * dimension());
            const double value = value_at(box, point);
            // Right beside a pole the value says nothing of how much the samples missed.
            if (draft.doubts[lane].rough) continue;
            const double fitted = evaluate_in(space_, draft.key, draft.block.view(), lane, point);
            add_unseen(draft, lane, surprise(draft, lane, point, value, fitted, slack), fraction);
        }
    }

    const SpaceData& space_;
    const Geometry& geometry_;
    int order_;
    const SampledSource& source_;
    const Field* field_;
    Context& context_;
    int planes_per_piece_;
};

}  // namespace

std::unique_ptr<Calculator> sampling_calculator(const SpaceData& space, const SampledSource& source, const Field* field,
                                                Context& context) {
    return std::make_unique<SamplingCalculator>(space, source, field, context);
}

}  // namespace greenleaf::detail
