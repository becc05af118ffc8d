#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <tuple>
#include <vector>

#include "greenleaf/function.hpp"

// The functions of one call must share a space, which is also the result's; otherwise it throws an `InputError`.

namespace greenleaf {

namespace internal {

/// `change` gets all of the first function's values, then the second's and so on, and overwrites the first's.
template <int D>
GREENLEAF_API Function<D> map_values(std::span<const Function<D>> functions,
                                     const std::function<void(std::span<double>)>& change, const Execution& execution);

}  // namespace internal

/// The sum of factors[i] * functions[i] in one pass. It is exact, on the union of the trees.
template <int D>
GREENLEAF_API Function<D> linear_combination(const std::vector<double>& factors,
                                             const std::vector<Function<D>>& functions,
                                             const Execution& execution = {});

/// The pointwise product, refined where it needs to be.
template <int D>
GREENLEAF_API Function<D> multiply(const Function<D>& first, const Function<D>& second,
                                   const Execution& execution = {});

/// `change(function(x))`, refined where it needs to be. `change` is called like a source's callable.
template <int D, class Change>
Function<D> map(const Function<D>& function, Change change, const Execution& execution = {}) {
    const auto change_all = [&change](std::span<double> values) {
        for (double& value : values) value = change(value);
    };
    return internal::map_values<D>({&function, 1}, change_all, execution);
}

/// `change(functions[0](x), functions[1](x), ...)`, as in `map(std::array{rho, sigma}, functional)`.
template <int D, std::size_t N, class Change>
Function<D> map(const std::array<Function<D>, N>& functions, Change change, const Execution& execution = {}) {
    const auto change_all = [&change](std::span<double> values) {
        const std::size_t n_points = values.size() / N;
        for (std::size_t point = 0; point < n_points; ++point) {
            std::array<double, N> arguments{};
            for (std::size_t n = 0; n < N; ++n) arguments[n] = values[n * n_points + point];
            values[point] = std::apply(change, arguments);
        }
    };
    return internal::map_values<D>(functions, change_all, execution);
}

/// Drops the finest details, up to `tolerance` times the function's norm.
template <int D>
GREENLEAF_API Function<D> truncate(const Function<D>& function, double tolerance, const Execution& execution = {});

template <int D>
GREENLEAF_API double integral(const Function<D>& function);

/// The integral of the product.
template <int D>
GREENLEAF_API double dot(const Function<D>& first, const Function<D>& second);

/// The `max` norm is taken over a grid in each leaf, and so can be a little low.
template <int D>
GREENLEAF_API double norm(const Function<D>& function, Norm kind = Norm::l2);

/// The weak derivative with central flux, along axis 0, 1 or 2. Each derivative costs some digits.
template <int D>
GREENLEAF_API Function<D> derivative(const Function<D>& function, int axis, const Execution& execution = {});

/// The exact mean over the planes that all axes or cell vectors but `axis` span, as a function of the height along
/// their normal. D is 2 or 3.
template <int D>
GREENLEAF_API Function<1> plane_average(const Function<D>& function, int axis = D - 1, const Execution& execution = {});

template <int D>
GREENLEAF_API VectorField<D> gradient(const Function<D>& function, const Execution& execution = {});

template <int D>
GREENLEAF_API Function<D> divergence(const VectorField<D>& field, const Execution& execution = {});

template <int D>
Function<D> operator+(const Function<D>& first, const Function<D>& second) {
    return linear_combination<D>({1.0, 1.0}, {first, second});
}

template <int D>
Function<D> operator-(const Function<D>& first, const Function<D>& second) {
    return linear_combination<D>({1.0, -1.0}, {first, second});
}

template <int D>
Function<D> operator*(const Function<D>& first, const Function<D>& second) {
    return multiply(first, second);
}

template <int D>
Function<D> operator*(double factor, const Function<D>& function) {
    return linear_combination<D>({factor}, {function});
}

template <int D>
Function<D> operator*(const Function<D>& function, double factor) {
    return factor * function;
}

template <int D>
Function<D> operator/(const Function<D>& function, double divisor) {
    return (1 / divisor) * function;
}

template <int D>
Function<D> operator-(const Function<D>& function) {
    return -1.0 * function;
}

template <int D>
Function<D> operator+(const Function<D>& function, double constant) {
    return function + Function<D>(function.space(), constant);
}

template <int D>
Function<D> operator+(double constant, const Function<D>& function) {
    return function + constant;
}

template <int D>
Function<D> operator-(const Function<D>& function, double constant) {
    return function + -constant;
}

template <int D>
Function<D> operator-(double constant, const Function<D>& function) {
    return Function<D>(function.space(), constant) - function;
}

// These give `function` a new value; its earlier copies keep the old one.

template <int D, class Other>
Function<D>& operator+=(Function<D>& function, const Other& other) {
    return function = function + other;
}

template <int D, class Other>
Function<D>& operator-=(Function<D>& function, const Other& other) {
    return function = function - other;
}

template <int D, class Other>
Function<D>& operator*=(Function<D>& function, const Other& other) {
    return function = function * other;
}

template <int D>
Function<D>& operator/=(Function<D>& function, double divisor) {
    return function = function / divisor;
}

}  // namespace greenleaf
