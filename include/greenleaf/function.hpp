#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "greenleaf/space.hpp"

namespace greenleaf {

namespace internal::function {
struct Field;
}

/// A piecewise polynomial on an adaptive tree. It is a value: no call changes it, and copies are cheap.
template <int D>
class GREENLEAF_API Function {
public:
    explicit Function(const Space<D>& space, double constant = 0);

    /// A point outside the box is an `InputError`.
    double operator()(const Point<D>& point) const;
    std::vector<double> operator()(std::span<const Point<D>> points, const Execution& execution = {}) const;

    [[nodiscard]] Space<D> space() const;
    [[nodiscard]] std::size_t n_leaves() const;
    [[nodiscard]] int depth() const;

    /// What casts doubt on the result without disproving it, such as a grid that is too coarse for its data.
    [[nodiscard]] std::vector<std::string> warnings() const;

private:
    friend internal::Access;
    explicit Function(const internal::Handle<internal::function::Field>& data) : data_(data) {}
    internal::Handle<internal::function::Field> data_;
};

template <int D>
using VectorField = PerAxis<Function<D>, D>;

}  // namespace greenleaf
