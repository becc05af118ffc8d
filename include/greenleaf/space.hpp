#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <tuple>

#include "greenleaf/export.hpp"
#include "greenleaf/options.hpp"

namespace greenleaf {

/// Nothing in this namespace is part of the API.
namespace internal {

struct Access;
namespace function {
struct SpaceData;
}

/// What a public type holds. Moving it copies it, so that no object is ever left empty.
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
        : walls_{x.lower}, uppers_{upper_of(x)} {}
    Boundaries(Ends x, Ends y)
        requires(D == 2)
        : walls_{x.lower, y.lower}, uppers_{upper_of(x), upper_of(y)} {}
    Boundaries(Ends x, Ends y, Ends z)
        requires(D == 3)
        : walls_{x.lower, y.lower, z.lower}, uppers_{upper_of(x), upper_of(y), upper_of(z)} {}

    [[nodiscard]] Ends ends(int axis) const {
        return {(*this)[axis], uppers_.at(static_cast<std::size_t>(axis)).value_or((*this)[axis])};
    }

    /// The lower wall, which is also the upper one unless that was given apart.
    Boundary operator[](int axis) const { return walls_.at(static_cast<std::size_t>(axis)); }
    Boundary& operator[](int axis) { return walls_.at(static_cast<std::size_t>(axis)); }

private:
    static std::optional<Boundary> upper_of(Ends ends) {
        return ends.upper != ends.lower ? std::optional(ends.upper) : std::nullopt;
    }

    PerAxis<Boundary, D> walls_{};
    PerAxis<std::optional<Boundary>, D> uppers_{};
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

    /// A vector that is not periodic must be normal to the others.
    static Domain of_cell(const PerAxis<Point<D>, D>& vectors, const Boundaries<D>& walls = Boundary::periodic,
                          const Point<D>& origin = {}) {
        return {{}, {}, walls, Cell<D>{vectors, origin}};
    }

    /// A structured binding takes the corners and the boundary.
    template <std::size_t N>
    [[nodiscard]] auto& get() {
        return std::get<N>(std::tie(lower, upper, boundary));
    }
    template <std::size_t N>
    [[nodiscard]] const auto& get() const {
        return std::get<N>(std::tie(lower, upper, boundary));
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

private:
    friend internal::Access;
    explicit Space(const internal::Handle<internal::function::SpaceData>& data) : data_(data) {}
    internal::Handle<internal::function::SpaceData> data_;
};

}  // namespace greenleaf

template <int D>
struct std::tuple_size<greenleaf::Domain<D>> : std::integral_constant<std::size_t, 3> {};

template <std::size_t N, int D>
struct std::tuple_element<N, greenleaf::Domain<D>> {
    // NOLINTNEXTLINE(readability-identifier-naming): the standard's name
    using type = std::conditional_t<N == 2, greenleaf::Boundaries<D>, greenleaf::Point<D>>;
};
