#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "greenleaf/export.hpp"
#include "greenleaf/options.hpp"

namespace greenleaf {

/// Nothing in this namespace is part of the API.
namespace internal {

struct Access;
namespace function {
struct SpaceData;
}

/// The shared, constant data of a public object. Moving a handle copies it, so that no object is ever left empty.
template <class Data>
class Handle {
public:
    explicit Handle(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
    Handle(const Handle&) = default;
    Handle& operator=(const Handle&) = default;
    [[nodiscard]] const std::shared_ptr<const Data>& get() const { return data_; }

private:
    std::shared_ptr<const Data> data_;
};

}  // namespace internal

template <class T, int D>
using PerAxis = std::array<T, static_cast<std::size_t>(D)>;

template <int D>
using Point = PerAxis<double, D>;

/// One `Boundary` for all axes, or a list with a `Boundary` or a pair of `Ends` for each.
template <int D>
class Boundaries {
public:
    Boundaries(Boundary all = Boundary::free) { walls_.fill(all); }

    template <std::same_as<Boundary>... Rest>
        requires(sizeof...(Rest) + 2 == D)
    Boundaries(Boundary x, Boundary y, Rest... rest) : walls_{x, y, rest...} {}

    Boundaries(Ends x)
        requires(D == 1)
        : walls_{x} {}
    Boundaries(Ends x, Ends y)
        requires(D == 2)
        : walls_{x, y} {}
    Boundaries(Ends x, Ends y, Ends z)
        requires(D == 3)
        : walls_{x, y, z} {}

    [[nodiscard]] Ends ends(int axis) const { return (*this)[axis]; }
    const Ends& operator[](int axis) const { return walls_.at(static_cast<std::size_t>(axis)); }
    Ends& operator[](int axis) { return walls_.at(static_cast<std::size_t>(axis)); }

private:
    PerAxis<Ends, D> walls_;
};

/// A crystal's unit cell, in 2D or 3D. Its vectors may be skewed, left-handed and not reduced.
template <int D>
struct Cell {
    PerAxis<Point<D>, D> vectors{};
    Point<D> origin{};
};

template <int D>
struct Domain {
    Point<D> lower{};
    Point<D> upper{};
    Boundaries<D> boundary{};

    /// If there is one, it stands in place of the corners, and `boundary` has an entry for each of its vectors.
    std::optional<Cell<D>> cell{};

    /// Bloch's wave vector k. A complex function gains exp(i k·a) along each periodic vector a.
    Point<D> bloch{};

    /// A vector that is not periodic must be normal to the others.
    static Domain of_cell(const PerAxis<Point<D>, D>& vectors, const Boundaries<D>& walls = Boundary::periodic,
                          const Point<D>& origin = {}) {
        return {{}, {}, walls, Cell<D>{vectors, origin}};
    }
};

/// A box or a cell, its walls, and the accuracy of all that is computed on it. Spaces built from equal arguments are
/// the same.
template <int D>
class GREENLEAF_API Space {
    static_assert(D >= 1 && D <= 3, "a space has 1, 2 or 3 dimensions");

public:
    explicit Space(const Domain<D>& domain, const Accuracy& accuracy = {});

    [[nodiscard]] Domain<D> domain() const;

    /// With the order and the limits that were chosen.
    [[nodiscard]] Accuracy accuracy() const;

    /// The unit vectors of the axes along which leaves lie. They are x, y and z, except in some cells.
    [[nodiscard]] PerAxis<Point<D>, D> frame() const;

private:
    friend internal::Access;
    explicit Space(const internal::Handle<internal::function::SpaceData>& data) : data_(data) {}
    internal::Handle<internal::function::SpaceData> data_;
};

}  // namespace greenleaf
