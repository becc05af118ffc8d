#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "greenleaf/space.hpp"

namespace greenleaf {

namespace internal::facade {
class DeferredField;
}

/// A piecewise polynomial on an adaptive tree. It is a value: no call changes it, and copies are cheap.
template <int D>
class GREENLEAF_API Function {
public:
    explicit Function(const Space<D>& space, double constant = 0);

    /// A point outside the box is an `InputError`.
    double operator()(const Point<D>& point) const;
    std::vector<double> operator()(std::span<const Point<D>> points, const Execution& execution = {}) const;

    /// The values, and the slopes of the same polynomials, which have a digit or two fewer.
    [[nodiscard]] std::pair<std::vector<double>, std::vector<Point<D>>> values_and_gradients(
        std::span<const Point<D>> points, const Execution& execution = {}) const;

    [[nodiscard]] Space<D> space() const;
    [[nodiscard]] std::size_t n_leaves() const;
    [[nodiscard]] int depth() const;

    /// The estimated distance from the exact result of the call that made the function, in the space's norm and
    /// relative to the function's. A sum or a truncation includes its terms' errors. A derivative or a loaded function
    /// has none.
    [[nodiscard]] std::optional<double> error_estimate() const;

    /// What each stage adds to that estimate, by the names of a job's `error_parts`. Empty if there is none.
    [[nodiscard]] std::map<std::string, double> error_parts() const;

    /// The estimated absolute error of the value at `point`.
    [[nodiscard]] std::optional<double> error_at(const Point<D>& point) const;

    /// Reasons why the result may be less accurate than its estimate, such as a grid that is too coarse for its data.
    [[nodiscard]] std::vector<std::string> warnings() const;

private:
    friend internal::Access;
    explicit Function(const internal::Handle<internal::facade::DeferredField>& data) : data_(data) {}
    internal::Handle<internal::facade::DeferredField> data_;
};

template <int D>
using VectorField = PerAxis<Function<D>, D>;

}  // namespace greenleaf
