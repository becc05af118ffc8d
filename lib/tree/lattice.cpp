#include "tree/lattice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "greenleaf/errors.hpp"

// A saved function holds its cell, and finds its brick by these rules. So they cannot change within a version of .glf.

namespace greenleaf::internal::tree {
namespace {

/// Of a cell's volume over the product of its vectors' lengths, and of its shortest vector over its longest.
constexpr double flattest = 1e-9;

/// The cosine of an angle that is meant to be right, between vectors given to six digits.
constexpr double right_angle = 1e-5;

/// A component under this part of its vector is rounding.
constexpr double no_component = 1e-14;

/// Lovász's factor. It is no simple fraction, so that no lattice of high symmetry is on the edge of a swap.
constexpr double worth_a_swap = 0.913;

/// The given order of the vectors is kept unless reduction makes the thinnest sheared layer this much thicker.
constexpr double worth_reducing = 1.237;

/// Some vectors of a lattice, in their Gram-Schmidt frame.
struct Layers {
    Frame frame = cartesian_frame;
    Frame steps = cartesian_frame;

    Layers(const Frame& vectors, int count) {
        for (int n = 0; n < count; ++n) {
            Vector rest = vectors[n];
            steps[n] = {};
            for (int pass = 0; pass < 2 * n; ++pass) {  // twice, which makes it normal to the last bit
                const double part = scalar_product(rest, frame[pass % n]);
                rest = moved(rest, -part, frame[pass % n]);
                steps[n][pass % n] += part;
            }
            for (double& x : rest) x = std::abs(x) <= no_component * length_of(rest) ? 0 : x;
            steps[n][n] = length_of(rest);
            for (int axis = 0; axis < 3; ++axis) frame[n][axis] = rest[axis] / steps[n][n];
            for (int axis = 0; axis < n; ++axis) {
                if (std::abs(steps[n][axis]) <= no_component * length_of(vectors[n])) steps[n][axis] = 0;
            }
        }
    }

    [[nodiscard]] double thinnest_sheared(int count) const {
        double thinnest = HUGE_VAL;
        for (int n = 1; n < count; ++n) {
            if (steps[n][0] != 0 || (n == 2 && steps[n][1] != 0)) thinnest = std::min(thinnest, steps[n][n]);
        }
        return thinnest;
    }
};

/// Takes from each vector the multiples of the earlier ones that shorten it.
Frame shortened(Frame vectors, int count) {
    for (int n = 1; n < count; ++n) {
        for (int earlier = n - 1; earlier >= 0; --earlier) {
            const Frame steps = Layers(vectors, count).steps;
            vectors[n] = moved(vectors[n], -std::round(steps[n][earlier] / steps[earlier][earlier]), vectors[earlier]);
        }
    }
    return vectors;
}

/// The reduction of Lenstra, Lenstra and Lovász.
Frame reduced(Frame vectors, int count) {
    for (int n = 1; n < count; ++n) {
        vectors = shortened(vectors, count);
        const Frame steps = Layers(vectors, count).steps;
        if (std::hypot(steps[n][n], steps[n][n - 1]) >= worth_a_swap * steps[n - 1][n - 1]) continue;
        std::swap(vectors[n], vectors[n - 1]);
        n = 0;
    }
    return vectors;
}

void require_cell(int dimension, const UnitCell& cell) {
    if (dimension != 2 && dimension != 3)
        throw InputError(fmt::format("the cell has {} vector(s); give 2 or 3, or in 1D lower and upper", dimension));
    if (!std::isfinite(length_of(cell.origin))) throw InputError("the cell's origin must be finite");
    const auto [shortest, longest] =
        std::minmax({length_of(cell.vectors[0]), length_of(cell.vectors[1]), length_of(cell.vectors[dimension - 1])});
    if (!spans_a_volume(cell.vectors) || !(shortest >= flattest * longest)) {
        throw InputError(fmt::format("the cell has no {}, or next to none; give finite vectors that do not lie {}",
                                     dimension == 3 ? "volume" : "area, which is its volume in 2D",
                                     dimension == 3 ? "in one plane" : "on one line"));
    }
}

void require_normal(const Frame& vectors, int dimension, int n, const Ends& ends) {
    for (int other = 0; other < dimension; ++other) {
        const double cosine =
            scalar_product(vectors[n], vectors[other]) / length_of(vectors[n]) / length_of(vectors[other]);
        if (other == n || std::abs(cosine) <= right_angle) continue;
        throw InputError(fmt::format(
            "the cell's vector {} is {}, and at {:.6g} degrees to vector {}; make it periodic, or normal to the others",
            n + 1, name_of(ends), std::acos(cosine) * 90 / std::acos(0.0), other + 1));
    }
}

}  // namespace

bool spans_a_volume(const Frame& vectors) {
    const double most = length_of(vectors[0]) * length_of(vectors[1]) * length_of(vectors[2]);
    return std::isnormal(most) && std::abs(signed_volume(vectors)) > flattest * most;
}

Lattice::Lattice(int dimension, const UnitCell& cell, const Walls& walls) : dimension_(dimension), cell_(cell) {
    require_cell(dimension, cell);
    std::copy_n(walls.begin(), dimension, walls_.begin());
    if (walls_ == Walls{}) {
        brick_ = bounds_of(cell, dimension);
    } else {
        lay_bricks();
    }
}

void Lattice::lay_bricks() {
    Frame vectors = cartesian_frame;
    for (int n = 0; n < dimension_; ++n) {
        if (walls_[n] != Boundary::periodic) continue;
        brick_walls_[n_periodic_] = Boundary::periodic;
        vectors[n_periodic_++] = cell_.vectors[n];
    }
    const Frame in_order = shortened(vectors, n_periodic_);
    vectors = reduced(in_order, n_periodic_);
    const auto thinnest = [&](const Frame& some) { return Layers(some, n_periodic_).thinnest_sheared(n_periodic_); };
    if (thinnest(vectors) <= worth_reducing * thinnest(in_order)) vectors = in_order;

    for (int n = 0, axis = n_periodic_; n < dimension_; ++n) {
        if (walls_[n] == Boundary::periodic) continue;
        if (has_end(walls_[n], Boundary::periodic))
            throw InputError(
                fmt::format("the walls of the cell's vector {} are {}; make both ends periodic, or neither", n + 1,
                            name_of(walls_[n])));
        require_normal(cell_.vectors, dimension_, n, walls_[n]);
        brick_walls_[axis] = walls_[n];
        vectors[axis++] = cell_.vectors[n];
    }

    // An axis that is normal to all of the cell's vectors but one points the way of that one.
    const Frame axes = Layers(vectors, dimension_).frame;
    for (int axis = 0; axis < n_periodic_; ++axis) {
        const Vector along = components_in(cell_.vectors, axes[axis]);
        if (std::ranges::min(along) < -2 * std::ranges::max(along)) vectors[axis] = stretched(vectors[axis], -1);
    }

    const Layers layers(vectors, dimension_);
    frame_ = layers.frame;
    steps_ = layers.steps;
    brick_.lower = components_in(frame_, cell_.origin);
    for (int axis = 0; axis < dimension_; ++axis) {
        brick_.upper[axis] = brick_.lower[axis] + steps_[axis][axis];
        if (axis >= n_periodic_) std::fill_n(steps_[axis].begin(), axis, 0);
    }
}

bool Lattice::is_sheared(int axis) const {
    return (axis > 0 && steps_[axis][0] != 0) || (axis > 1 && steps_[axis][1] != 0);
}

std::optional<Vector> Lattice::placed(const Vector& given) const {
    const Vector turned = components_in(frame_, given);
    const double slack = 16 * std::numeric_limits<double>::epsilon() *
                         (length_of(given) + length_of(brick_.lower) + length_of(brick_.upper));
    Vector point = wrapped(turned);
    for (int axis = 0; axis < dimension_; ++axis) {
        const double margin = axis < n_periodic_ ? farthest_image * steps_[axis][axis] : slack;
        if (!(std::isfinite(slack) && turned[axis] >= brick_.lower[axis] - margin &&
              turned[axis] <= brick_.upper[axis] + margin))
            return std::nullopt;
        point[axis] = std::clamp(point[axis], brick_.lower[axis], brick_.upper[axis]);
    }
    return point;
}

Vector Lattice::wrapped(Vector point) const {
    for (int axis = n_periodic_ - 1; axis >= 0; --axis)
        point = moved(point, -std::floor((point[axis] - brick_.lower[axis]) / steps_[axis][axis]), steps_[axis]);
    return point;
}

std::vector<Vector> Lattice::shifts_between(const Box& from, const Box& to) const {
    constexpr double touching = 1e-13;
    std::vector<Vector> shifts{{}};
    for (int axis = n_periodic_ - 1; axis >= 0; --axis) {
        const double period = steps_[axis][axis];
        for (const Vector& shift : std::exchange(shifts, {})) {
            const double first = (to.lower[axis] - from.upper[axis] - shift[axis]) / period + touching;
            const double last = (to.upper[axis] - from.lower[axis] - shift[axis]) / period - touching;
            for (auto n = std::llround(std::ceil(first)); static_cast<double>(n) <= last; ++n)
                shifts.push_back(moved(shift, static_cast<double>(n), steps_[axis]));
        }
    }
    return shifts;
}

}  // namespace greenleaf::internal::tree
