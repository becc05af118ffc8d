#include "tree/geometry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Cubes and squares of these stay far inside the range of a double.
constexpr double shortest_side = 1e-50;
constexpr double longest_side = 1e50;

/// A short axis must still be split well above the deepest level.
constexpr double largest_aspect = 1e9;

/// A phase that is a whole number of turns to within this part of itself is none.
constexpr double no_phase = 1e-14;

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

Geometry Geometry::of_cell(int dimension, const UnitCell& cell, const Walls& walls) {
    auto lattice = std::make_shared<const Lattice>(dimension, cell, walls);
    Geometry geometry(dimension, lattice->brick(), lattice->brick_walls());
    for (int axis = 0; axis < dimension; ++axis) geometry.sheared_[axis] = lattice->is_sheared(axis);
    geometry.lattice_ = std::move(lattice);
    return geometry;
}

Geometry Geometry::with_walls(const Walls& walls) const {
    return (lattice_ ? of_cell(dimension_, lattice_->cell(), walls) : Geometry(dimension_, box_, walls))
        .with_bloch(bloch_);
}

Frame Geometry::steps() const {
    return lattice_ ? lattice_->steps() : cell().vectors;
}

Geometry Geometry::with_bloch(const Vector& bloch) const {
    if (!(length_of(bloch) * length_ <= farthest_image))
        throw InputError("give a finite wave vector, of under 1e9 radians to the cell");
    if (bloch != Vector{} && std::ranges::count(walls_, Ends(Boundary::periodic)) == 0)
        throw InputError("Bloch's phases are for periodic axes, and the domain has none");
    Geometry phased = *this;
    phased.bloch_ = bloch;
    phased.short_bloch_ = {};
    const Vector given = lattice_ ? components_in(lattice_->frame(), bloch) : bloch;
    const Frame all = steps();
    for (int axis = 0; axis < dimension_; ++axis) {
        if (walls_[axis] != Boundary::periodic) continue;
        const double phase = scalar_product(given, all[axis]);
        const auto reduced = [&](double angle) {
            angle = std::remainder(angle, 2 * std::numbers::pi);
            return std::abs(angle) <= no_phase * std::abs(phase) ? 0 : angle;
        };
        phased.phased_[axis] = reduced(phase) != 0;
        phased.short_bloch_[axis] = reduced(phase - scalar_product(phased.short_bloch_, all[axis])) / side(axis);
    }
    return phased;
}

double Geometry::slowest_bloch_wave() const {
    return std::min(length_of(short_bloch_) * length_, std::numbers::pi);
}

Geometry Geometry::widened(const Vector& offset) const {
    Geometry wide = *this;
    wide.sheared_ = wide.phased_ = {};
    wide.bloch_ = wide.short_bloch_ = {};
    for (int axis = 0; axis < dimension_; ++axis) {
        if (is_cut(axis)) {
            wide.box_.lower[axis] += offset[axis] - side(axis) / 2;
            wide.box_.upper[axis] += offset[axis] + side(axis) / 2;
            wide.walls_[axis] = Boundary::free;
            wide.length_ = std::max(wide.length_, wide.side(axis));
        } else {
            ++wide.delay_[axis];
        }
    }
    const int least = std::ranges::min(wide.delay_);
    for (int axis = 0; axis < dimension_; ++axis) wide.delay_[axis] -= least;
    return wide;
}

bool Geometry::is_turned() const {
    return lattice_ && lattice_->frame() != cartesian_frame;
}

UnitCell Geometry::cell() const {
    if (lattice_) return lattice_->cell();
    UnitCell sides{.origin = box_.lower};
    for (int axis = 0; axis < dimension_; ++axis) sides.vectors[axis][axis] = side(axis);
    return sides;
}

const Walls& Geometry::given_walls() const {
    return lattice_ ? lattice_->walls() : walls_;
}

Box Geometry::bounds() const {
    return lattice_ ? bounds_of(lattice_->cell(), dimension_) : box_;
}

double Geometry::volume() const {
    double product = 1;
    for (int axis = 0; axis < dimension_; ++axis) product *= side(axis);
    return product;
}

double Geometry::widest(int level) const {
    return std::max({width(level, 0), width(level, 1), width(level, 2)});
}

double Geometry::narrowest(int level) const {
    double least = width(level, 0);
    for (int axis = 1; axis < dimension_; ++axis) least = std::min(least, width(level, axis));
    return least;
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

bool Geometry::holds(const Vector& given) const {
    return lattice_ ? lattice_->placed(given).has_value() : contains(given);
}

Vector Geometry::placed(const Vector& given) const {
    if (const std::optional<Vector> point = lattice_ ? lattice_->placed(given) : std::nullopt) return *point;
    if (!lattice_ && contains(given)) return given;
    throw InputError(
        fmt::format("the point {} is outside the domain, which {}", describe_given(given), describe_extent()));
}

std::string Geometry::describe_domain() const {
    const Walls& walls = given_walls();
    std::string names;
    std::string vectors;
    bool all_alike = true;
    for (int axis = 0; axis < dimension_; ++axis) {
        names += lattice_ ? fmt::format(", {} along {}", name_of(walls[axis]), "abc"[axis])
                          : fmt::format(", {} in {}", name_of(walls[axis]), "xyz"[axis]);
        vectors += fmt::format(" {}", describe_given(cell().vectors[axis]));
        all_alike = all_alike && walls[axis] == walls[0].lower;
    }
    if (all_alike) names = fmt::format(", {}", name_of(walls[0]));
    if (bloch_ != Vector{}) names += ", Bloch's wave vector " + describe_given(bloch_);
    if (lattice_) return fmt::format("cell{} from {}{}", vectors, describe_given(cell().origin), names);
    return fmt::format("{} to {}{}", describe(box_.lower), describe(box_.upper), names);
}

std::string Geometry::describe_extent() const {
    std::string text;
    int n_periodic = 0;
    for (int axis = 0; lattice_ && axis < dimension_; ++axis) {
        if (walls_[axis] == Boundary::periodic) {
            ++n_periodic;
            continue;
        }
        text += fmt::format("runs from {:.9g} to {:.9g} along {}, and ", box_.lower[axis], box_.upper[axis],
                            describe_given(lattice_->frame()[axis]));
    }
    if (n_periodic > 0) return text + fmt::format("repeats for up to {:g} cells", farthest_image);
    return fmt::format("runs from {} to {}", describe(box_.lower), describe(box_.upper));
}

std::string Geometry::describe(const Vector& point) const {
    return describe_given(lattice_ ? combined(lattice_->frame(), point) : point);
}

std::string Geometry::describe_given(const Vector& given) const {
    return fmt::format("({:.9g})", fmt::join(given.begin(), given.begin() + dimension_, ", "));
}

}  // namespace greenleaf::internal::tree
