#pragma once

#include <array>
#include <bit>
#include <compare>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "greenleaf/options.hpp"
#include "layers.hpp"

namespace greenleaf::internal::tree {

/// The engine always has three axes; on those that a space lacks, coordinates and indices are 0.
using Vector = std::array<double, 3>;
using Index = std::array<std::int64_t, 3>;

using Walls = std::array<Ends, 3>;

inline constexpr Walls all_periodic{Boundary::periodic, Boundary::periodic, Boundary::periodic};

inline bool has_end(const Ends& ends, Boundary wall) {
    return ends.lower == wall || ends.upper == wall;
}

/// `end` is 0 for the lower wall and 1 for the upper.
inline Boundary wall_at(const Ends& ends, int end) {
    return end == 0 ? ends.lower : ends.upper;
}

std::string_view name_of(Boundary wall);

/// As "neumann", or "dirichlet and free".
std::string name_of(const Ends& ends);

/// Below this a box's quadrature nodes run together in double precision.
inline constexpr int deepest_level = 46;

struct Box {
    Vector lower{};
    Vector upper{};
};

inline Vector centre_of(const Box& box) {
    Vector centre{};
    for (int axis = 0; axis < 3; ++axis) centre[axis] = (box.lower[axis] + box.upper[axis]) / 2;
    return centre;
}

/// A vector for each axis. Those that a space lacks are the axes' own unit vectors.
using Frame = std::array<Vector, 3>;

inline constexpr Frame cartesian_frame{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// The points origin + a vectors[0] + b vectors[1] + c vectors[2], with a, b and c from 0 to 1.
struct UnitCell {
    Frame vectors = cartesian_frame;
    Vector origin{};
};

class Lattice;

/// Names a family: the boxes on `level` whose parent has the index `at`. Level 0's one family holds the root box.
struct Key {
    int level = 0;
    Index at{};
    friend auto operator<=>(const Key&, const Key&) = default;
};

/// The user's box and how the tree divides it. A short axis is left whole until the others have been halved down to
/// about its length, so boxes become near cubes in a slab or a needle too.
///
/// In a cell, the box is the brick of its `Lattice`. Then all that the engine holds is in the brick's frame, and the
/// user's points come in through `placed`.
class Geometry {
public:
    /// Throws `InputError` unless the dimension is 1 to 3 and each side is finite and positive.
    Geometry(int dimension, const Box& box, const Walls& walls = {});

    /// `walls` has an entry for each of the cell's vectors. Throws `InputError` as a `Lattice` does.
    static Geometry of_cell(int dimension, const UnitCell& cell, const Walls& walls);

    /// The same box or cell with other walls.
    [[nodiscard]] Geometry with_walls(const Walls& walls) const;

    /// The same, on which complex functions gain exp(i `bloch`·a) along each periodic vector a.
    [[nodiscard]] Geometry with_bloch(const Vector& bloch) const;

    /// With half a side more, and free walls, at both ends of each axis that `is_cut`. It is moved along those by
    /// `offset`, in whole quarters of a side, so its small boxes are those of this.
    [[nodiscard]] Geometry widened(const Vector& offset) const;

    /// Null unless the user gave a cell.
    [[nodiscard]] const Lattice* lattice() const { return lattice_.get(); }

    /// Whether the next brick along a periodic axis is shifted sideways, so that the axis does not wrap.
    [[nodiscard]] bool is_sheared(int axis) const { return sheared_[axis]; }
    [[nodiscard]] bool is_sheared() const { return sheared_[1] || sheared_[2]; }

    /// Bloch's wave vector as the user gave it, and a short one with the same phases along the box's own axes.
    [[nodiscard]] const Vector& bloch() const { return bloch_; }
    [[nodiscard]] const Vector& short_bloch() const { return short_bloch_; }
    [[nodiscard]] bool has_phases() const { return short_bloch_ != Vector{}; }

    /// With phases, no wave is slower than this, in units of `length()`.
    [[nodiscard]] double slowest_bloch_wave() const;

    /// Whether a periodic axis is sheared or has a phase, so that a sweep cannot simply wrap around it.
    [[nodiscard]] bool is_cut(int axis) const { return sheared_[axis] || phased_[axis]; }
    [[nodiscard]] bool is_cut() const { return is_sheared() || has_phases(); }

    /// From the box to the next along each axis, in the box's frame.
    [[nodiscard]] Frame steps() const;

    /// Whether the box's axes are other than x, y and z.
    [[nodiscard]] bool is_turned() const;

    /// The domain as the user gave it. A box is the cell of its sides.
    [[nodiscard]] UnitCell cell() const;
    [[nodiscard]] const Walls& given_walls() const;

    /// The smallest box along x, y and z around that.
    [[nodiscard]] Box bounds() const;

    [[nodiscard]] int dimension() const { return dimension_; }
    [[nodiscard]] const Box& box() const { return box_; }
    [[nodiscard]] const Ends& walls(int axis) const { return walls_[axis]; }
    [[nodiscard]] bool wraps(int axis) const { return walls_[axis].lower == Boundary::periodic && !sheared_[axis]; }
    [[nodiscard]] bool is_open(int axis) const { return has_end(walls_[axis], Boundary::free); }
    [[nodiscard]] double side(int axis) const { return box_.upper[axis] - box_.lower[axis]; }
    [[nodiscard]] double volume() const;

    /// The longest side, which is the unit of length inside operators.
    [[nodiscard]] double length() const { return length_; }

    /// How often `axis` has been halved on `level`.
    [[nodiscard]] int depth(int level, int axis) const { return level > delay_[axis] ? level - delay_[axis] : 0; }
    [[nodiscard]] bool splits(int level, int axis) const { return level > delay_[axis]; }

    /// Whether a family on `level` has a box in `lane`. The coefficients of other lanes are zero.
    [[nodiscard]] bool has_lane(int level, int lane) const {
        return (lane & ~((splits(level, 0) ? 1 : 0) | (splits(level, 1) ? 2 : 0) | (splits(level, 2) ? 4 : 0))) == 0;
    }

    /// A box's side on `level`, in units of `length()`.
    [[nodiscard]] double width(int level, int axis) const { return side(axis) / length_ * halved(depth(level, axis)); }
    [[nodiscard]] double widest(int level) const;
    [[nodiscard]] double narrowest(int level) const;

    /// The length that the source and its one image fill along an open axis, in the same units.
    [[nodiscard]] double filled(int axis) const { return (walls_[axis] == Boundary::free ? 1 : 2) * width(0, axis); }

    /// The part of the volume that a box on `level` takes.
    [[nodiscard]] double volume_fraction(int level) const {
        return halved(depth(level, 0) + depth(level, 1) + depth(level, 2));
    }

    [[nodiscard]] Box box(const Key& family, int lane) const;

    /// Whether `point` lies in the box or, up to rounding, on its walls.
    [[nodiscard]] bool contains(const Vector& point) const;

    /// Where a point of the user's, or its image in a cell, lies in the box. Throws `InputError` unless it `holds` it.
    [[nodiscard]] Vector placed(const Vector& given) const;
    [[nodiscard]] bool holds(const Vector& given) const;

    /// The corners or the vectors, and the walls, in one line.
    [[nodiscard]] std::string describe_domain() const;

    /// As "runs from (0, 0) to (1, 1)", to follow "the domain" in a message about a point that it does not hold.
    [[nodiscard]] std::string describe_extent() const;

    /// A point of the box, or one of the user's, as "(x, y)" in the user's frame, for messages.
    [[nodiscard]] std::string describe(const Vector& point) const;
    [[nodiscard]] std::string describe_given(const Vector& given) const;

private:
    /// 2 to the power of minus `n`. Plans ask for it too often to call the C library.
    static double halved(int n) { return std::bit_cast<double>(static_cast<std::uint64_t>(1023 - n) << 52U); }

    int dimension_;
    Box box_;
    Walls walls_;
    double length_ = 0;
    std::array<int, 3> delay_{};
    std::array<bool, 3> sheared_{};
    std::array<bool, 3> phased_{};
    Vector bloch_{};
    Vector short_bloch_{};
    std::shared_ptr<const Lattice> lattice_;
};

/// The family into which the box in `lane` of `family` splits. Its `at` is that box's index.
inline Key child_key(const Key& family, int lane) {
    Key child{family.level + 1, {}};
    for (int axis = 0; axis < 3; ++axis) child.at[axis] = 2 * family.at[axis] + ((lane >> axis) & 1);
    return child;
}

inline Key parent_key(const Key& family) {
    return {family.level - 1, {family.at[0] >> 1, family.at[1] >> 1, family.at[2] >> 1}};
}

/// The lane, in its ancestor on `level`, of the box that holds `family`.
inline int lane_towards(const Key& family, int level) {
    const int shift = family.level - level - 1;
    int lane = 0;
    for (int axis = 0; axis < 3; ++axis) lane |= static_cast<int>((family.at[axis] >> shift) & 1) << axis;
    return lane;
}

}  // namespace greenleaf::internal::tree
