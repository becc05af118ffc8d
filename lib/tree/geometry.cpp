#include "tree/geometry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Cubes and squares of these stay far inside the range of a double.
constexpr double shortest_side = 1e-50;
constexpr double longest_side = 1e50;

/// A short axis must still be split well above the deepest level.
constexpr double largest_aspect = 1e9;

}  // namespace

std::string_view name_of(Boundary wall) {
    return std::array{"free", "periodic", "dirichlet", "neumann"}[static_cast<int>(wall)];
}

std::string name_of(const Ends& ends) {
    if (ends.lower == ends.upper) return std::string(name_of(ends.lower));
    return fmt::format("{} and {}", name_of(ends.lower), name_of(ends.upper));
}

Geometry::Geometry(int dimension, const Box& box, const Walls& walls)
    : dimension_(dimension), box_(box), walls_(walls) {
    if (dimension < 1 || dimension > 3) {
        throw InputError(fmt::format("the dimension is {}, but must be 1, 2 or 3", dimension));
    }
    for (int axis = 0; axis < dimension; ++axis) {
        if (!(side(axis) >= shortest_side && side(axis) <= longest_side)) {
            throw InputError(
                fmt::format("the domain runs from {} to {} along {}; upper must exceed lower, by between {:g} and {:g}",
                            box.lower[axis], box.upper[axis], "xyz"[axis], shortest_side, longest_side));
        }
        if (has_end(walls[axis], Boundary::periodic) && walls[axis] != Boundary::periodic) {
            throw InputError(fmt::format("the walls along {} are {}; make both ends periodic, or neither", "xyz"[axis],
                                         name_of(walls[axis])));
        }
        length_ = std::max(length_, side(axis));
    }
    for (int axis = 0; axis < dimension; ++axis) {
        const double aspect = length_ / side(axis);
        if (aspect > largest_aspect) {
            throw InputError(fmt::format("the domain is {:g} times as long as it is along {}; at most {:g} works",
                                         aspect, "xyz"[axis], largest_aspect));
        }
        delay_[axis] = static_cast<int>(std::lround(std::log2(aspect)));
    }
    for (int axis = dimension; axis < 3; ++axis) {
        box_.lower[axis] = box_.upper[axis] = 0;
        walls_[axis] = Boundary::free;
        delay_[axis] = std::numeric_limits<int>::max();
    }
}

double Geometry::volume() const {
    double product = 1;
    for (int axis = 0; axis < dimension_; ++axis) product *= side(axis);
    return product;
}

bool Geometry::has_lane(int level, int lane) const {
    for (int axis = 0; axis < 3; ++axis) {
        if (((lane >> axis) & 1) != 0 && !splits(level, axis)) return false;
    }
    return true;
}

double Geometry::width(int level, int axis) const {
    return side(axis) / length_ / static_cast<double>(std::int64_t{1} << depth(level, axis));
}

double Geometry::widest(int level) const {
    return std::max({width(level, 0), width(level, 1), width(level, 2)});
}

double Geometry::narrowest(int level) const {
    double least = width(level, 0);
    for (int axis = 1; axis < dimension_; ++axis) least = std::min(least, width(level, axis));
    return least;
}

double Geometry::volume_fraction(int level) const {
    return std::ldexp(1.0, -(depth(level, 0) + depth(level, 1) + depth(level, 2)));
}

Box Geometry::box(const Key& family, int lane) const {
    const Index index = child_key(family, lane).at;
    Box result;
    for (int axis = 0; axis < dimension_; ++axis) {
        const std::int64_t n_boxes = std::int64_t{1} << depth(family.level, axis);
        const double step = side(axis) / static_cast<double>(n_boxes);
        // One rounding, so that a face near the origin is as precise as its own size allows.
        const auto face = [&](std::int64_t n) {
            return n == n_boxes ? box_.upper[axis] : std::fma(static_cast<double>(n), step, box_.lower[axis]);
        };
        result.lower[axis] = face(index[axis]);
        result.upper[axis] = face(index[axis] + 1);
    }
    return result;
}

bool Geometry::contains(const Vector& point) const {
    for (int axis = 0; axis < dimension_; ++axis) {
        const double size = std::max(std::abs(box_.lower[axis]), std::abs(box_.upper[axis]));
        const double slack = 8 * std::numeric_limits<double>::epsilon() * size;
        if (!(point[axis] >= box_.lower[axis] - slack && point[axis] <= box_.upper[axis] + slack)) return false;
    }
    return true;
}

std::string Geometry::describe(const Vector& point) const {
    return fmt::format("({:.9g})", fmt::join(point.begin(), point.begin() + dimension_, ", "));
}

}  // namespace greenleaf::internal::tree
