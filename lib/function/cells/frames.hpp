#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "basis/complex.hpp"
#include "function/sources/source.hpp"
#include "tasks/context.hpp"

// The engine holds a function in a cell on a rectangular brick, whose axes may differ from x, y and z. These functions
// convert between the two frames and list periodic images. They treat a plain box as a brick along x, y and z, so a
// source that uses them needs no case of its own for cells.

namespace greenleaf::internal::function {

/// The engine's axes as unit vectors in the user's frame. The engine's point p is the user's `combined(frame, p)`.
const Frame& frame_of(const Geometry& geometry);

/// The periodic translations, in the engine's frame, that move `extent` onto some part of the geometry's box. Axes
/// that are `skipped` are not translated along, since the caller sums those images itself.
std::vector<Vector> image_shifts(const Geometry& geometry, const Box& extent, const std::array<bool, 3>& skipped = {});

/// A box and a grid in it, both translated, on which a source is sampled to get one of its images.
struct ShiftedGrid {
    ShiftedGrid(const Box& original, const Grid& nodes, const Vector& shift);
    [[nodiscard]] Grid grid() const { return {coordinates[0], coordinates[1], coordinates[2]}; }

    Box box;
    std::array<std::vector<double>, 3> coordinates;
};

/// Whether the box holds `point`, which is in the engine's frame, or one of its periodic images.
bool lies_between_walls(Vector point, const Geometry& geometry);

/// The values at points in the user's frame. Throws `InputError` for a point outside the domain.
std::vector<double> evaluate_given(const Field& field, std::span<const Vector> points, Context& context);

/// The factor that a complex function has at a point of the user's, beside its value at that point's image in the box.
Complex bloch_factor(const Geometry& geometry, const Vector& given);

/// The derivative along x, y or z.
Field cartesian_derivative(const Field& field, int axis, Context& context);

/// Converts the components of one or more vector fields from the brick's axes to x, y and z.
std::vector<Field> cartesian_components(std::vector<Field> fields, Context& context);

}  // namespace greenleaf::internal::function
