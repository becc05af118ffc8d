#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "tree/geometry.hpp"

namespace greenleaf::internal::tree {

inline double scalar_product(const Vector& first, const Vector& second) {
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}

inline double length_of(const Vector& vector) {
    return std::sqrt(scalar_product(vector, vector));
}

/// from + factor * along
inline Vector moved(const Vector& from, double factor, const Vector& along) {
    return {from[0] + factor * along[0], from[1] + factor * along[1], from[2] + factor * along[2]};
}

inline Vector stretched(const Vector& vector, double factor) {
    return moved({}, factor, vector);
}

inline Box moved(const Box& box, const Vector& by) {
    return {moved(box.lower, 1, by), moved(box.upper, 1, by)};
}

/// `box` with `margin` added on every side.
inline Box enlarged(const Box& box, double margin) {
    return {moved(box.lower, -margin, {1, 1, 1}), moved(box.upper, margin, {1, 1, 1})};
}

/// The smallest box that holds both.
inline Box joined(Box first, const Box& second) {
    for (int axis = 0; axis < 3; ++axis) {
        first.lower[axis] = std::min(first.lower[axis], second.lower[axis]);
        first.upper[axis] = std::max(first.upper[axis], second.upper[axis]);
    }
    return first;
}

/// Whether the boxes have a point in common.
inline bool meet(const Box& first, const Box& second) {
    return std::ranges::equal(first.lower, second.upper, std::less_equal()) &&
           std::ranges::equal(second.lower, first.upper, std::less_equal());
}

inline bool encloses(const Box& outer, const Box& inner) {
    return std::ranges::equal(outer.lower, inner.lower, std::less_equal()) &&
           std::ranges::equal(inner.upper, outer.upper, std::less_equal());
}

/// The sum of the frame's vectors, each times its factor.
inline Vector combined(const Frame& frame, const Vector& factors) {
    return moved(moved(stretched(frame[0], factors[0]), factors[1], frame[1]), factors[2], frame[2]);
}

/// The products of `vector` with each of the frame's.
inline Vector components_in(const Frame& frame, const Vector& vector) {
    return {scalar_product(frame[0], vector), scalar_product(frame[1], vector), scalar_product(frame[2], vector)};
}

inline Frame transposed(const Frame& frame) {
    return {components_in(frame, cartesian_frame[0]), components_in(frame, cartesian_frame[1]),
            components_in(frame, cartesian_frame[2])};
}

inline Vector cross_product(const Vector& a, const Vector& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Negative for a left-handed frame.
inline double signed_volume(const Frame& frame) {
    return scalar_product(frame[0], cross_product(frame[1], frame[2]));
}

/// The frame whose `components_in` undo `combined` in this one.
inline Frame dual_of(const Frame& frame) {
    Frame dual{};
    for (int n = 0; n < 3; ++n)
        dual[n] = stretched(cross_product(frame[(n + 1) % 3], frame[(n + 2) % 3]), 1 / signed_volume(frame));
    return dual;
}

/// The smallest box around the `components_in` the frame of all the points of `box`.
inline Box range_in(const Frame& frame, const Box& box) {
    Box range;
    for (int n = 0; n < 3; ++n) {
        for (int axis = 0; axis < 3; ++axis) {
            const double first = frame[n][axis] * box.lower[axis];
            const double second = frame[n][axis] * box.upper[axis];
            range.lower[n] += std::min(first, second);
            range.upper[n] += std::max(first, second);
        }
    }
    return range;
}

/// The smallest box around `cell`.
inline Box bounds_of(const UnitCell& cell, int dimension) {
    Box box{cell.origin, cell.origin};
    for (int n = 0; n < dimension; ++n) {
        for (int axis = 0; axis < dimension; ++axis)
            (cell.vectors[n][axis] < 0 ? box.lower : box.upper)[axis] += cell.vectors[n][axis];
    }
    return box;
}

}  // namespace greenleaf::internal::tree
