#pragma once

#include <array>
#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// A grid's places along each axis.
using Coordinates = std::array<std::vector<double>, 3>;

inline std::size_t size_of(const Coordinates& at) {
    return at[0].size() * at[1].size() * at[2].size();
}

/// Point `n` of the grid, whose last axis runs fastest.
Vector point_of(const Coordinates& at, std::size_t n);

/// A place in a box away from its nodes and its symmetries.
inline constexpr Vector off_grid{0.3183, 0.5772, 0.7071};

/// Takes a source's values, from many threads at once unless the user asked for one at a time.
class BoxSampler {
public:
    BoxSampler(const Geometry& geometry, const SampledSource& source, Context& context)
        : geometry_(geometry), source_(source), context_(context) {}

    [[nodiscard]] const SampledSource& source() const { return source_; }

    /// Takes places on [0, 1] into `box`.
    [[nodiscard]] Coordinates place(const Box& box, Coordinates places) const;

    /// May be infinite or NaN.
    [[nodiscard]] std::vector<double> values_at(std::span<const Vector> points) const;

    /// Steps around isolated points of the grid whose `values` are not finite, and throws `InputError` at any others.
    void make_finite(const Box& box, const Coordinates& at, std::span<double> values) const;

    Roughness sample_finite(const Box& box, const Coordinates& at, std::span<double> values) const;

private:
    void enter_source(const std::function<void()>& call) const;
    [[nodiscard]] double step_around(const Box& box, const Vector& point) const;

    const Geometry& geometry_;
    const SampledSource& source_;
    Context& context_;
};

}  // namespace greenleaf::internal::function
