#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::chemistry {

/// A function's values at many points.
using PointValues = std::function<std::vector<double>(std::span<const Vector>)>;

/// The closed surface on which a density has one value, as triangles whose corners lie on it.
class Isosurface {
public:
    using Triangle = std::array<std::int64_t, 3>;  ///< Counterclockwise, as seen from the lower density.

    /// The area and the volume are right to about this part of themselves.
    static constexpr double tolerance = 2e-4;

    /// `density` is resolved in the box of `space`, around the surface only. Throws `InputError` if it never reaches
    /// `level` or exceeds that on the walls, and `ToleranceError` if the surface is too intricate.
    Isosurface(const SpaceData& space, const Source& density, double level, Context& context);

    /// The space in which to prepare the density.
    static SpacePtr space_for(const SpaceData& space, double level);

    [[nodiscard]] const std::vector<Vector>& points() const { return mesh_.points; }
    [[nodiscard]] const std::vector<Triangle>& triangles() const { return mesh_.triangles; }
    [[nodiscard]] double area() const { return mesh_.area; }
    [[nodiscard]] double volume() const { return mesh_.volume; }

    struct Extreme {
        double value;
        Vector at;
    };

    /// Where `sign` times a smooth function is largest on the surface itself. `values` are its values at the points.
    [[nodiscard]] Extreme extreme_of(const PointValues& function, std::span<const double> values, double sign) const;

private:
    struct Mesh {
        std::vector<Vector> points{};
        std::vector<Triangle> triangles{};
        double area = 0;
        double volume = 0;
    };

    [[nodiscard]] Box extent() const;
    [[nodiscard]] Mesh mesh_in(const Box& box) const;
    void measure(Mesh& mesh) const;
    std::vector<Vector> settle(std::span<Vector> points) const;

    Field density_;
    double level_;
    Context& context_;
    double spacing_ = 0;
    Mesh mesh_;
};

}  // namespace greenleaf::internal::chemistry
