#pragma once

#include <optional>
#include <vector>

#include "tree/vectors.hpp"

namespace greenleaf::internal::tree {

/// In cells. Beyond this, a point's place in its cell has under seven digits left.
inline constexpr double farthest_image = 1e9;

/// Whether the vectors are finite, and far enough from a plane for their dual to mean something.
bool spans_a_volume(const Frame& vectors);

/// A cell, and the rectangular brick that tiles space as it does. The brick's axes are the Gram-Schmidt frame of short
/// vectors of the lattice, the periodic ones first. So its first axis wraps, and along the others each layer of bricks
/// is shifted against the last. A cell with only free walls stands for the box around it.
class Lattice {
public:
    /// Throws `InputError` unless the cell has a volume, and each vector that does not repeat is normal to the others.
    Lattice(int dimension, const UnitCell& cell, const Walls& walls);

    // As the user gave them.
    [[nodiscard]] const UnitCell& cell() const { return cell_; }
    [[nodiscard]] const Walls& walls() const { return walls_; }

    /// The brick's axes, as unit vectors in the user's frame. They may be left-handed.
    [[nodiscard]] const Frame& frame() const { return frame_; }

    // In that frame.
    [[nodiscard]] const Box& brick() const { return brick_; }
    [[nodiscard]] const Walls& brick_walls() const { return brick_walls_; }

    /// From a brick to the next along each axis. None has a component along a later axis.
    [[nodiscard]] const Frame& steps() const { return steps_; }
    [[nodiscard]] bool is_sheared(int axis) const;

    /// The image in the brick of a point of the user's, unless that lies beyond a wall.
    [[nodiscard]] std::optional<Vector> placed(const Vector& given) const;

    /// The image of a point of the brick's frame that lies in the brick along its periodic axes.
    [[nodiscard]] Vector wrapped(Vector point) const;

    /// All translations of the lattice that make `from` overlap `to` by more than rounding.
    [[nodiscard]] std::vector<Vector> shifts_between(const Box& from, const Box& to) const;

private:
    void lay_bricks();

    int dimension_;
    int n_periodic_ = 0;
    UnitCell cell_;
    Walls walls_{};
    Frame frame_ = cartesian_frame;
    Frame steps_ = cartesian_frame;
    Box brick_;
    Walls brick_walls_{};
};

}  // namespace greenleaf::internal::tree
