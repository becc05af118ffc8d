#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "greenleaf/function.hpp"
#include "greenleaf/source.hpp"

// The functions of one call must share a space, which is also the result's; otherwise it throws an `InputError`.

namespace greenleaf {

namespace internal {

/// `change` gets all of the first function's values, then the second's and so on, and overwrites the first's.
template <int D>
GREENLEAF_API Function<D> map_values(std::span<const Function<D>> functions,
                                     const std::function<void(std::span<double>)>& change, const Execution& execution);

/// The same with several results, whose values `change` writes in that order too.
template <int D>
GREENLEAF_API std::vector<Function<D>> map_to_several(
    std::span<const Function<D>> functions, std::size_t n_results,
    const std::function<void(std::span<const double>, std::span<double>)>& change, const Execution& execution);

template <std::size_t N>
std::array<double, N> column_of(std::span<const double> rows, std::size_t column) {
    std::array<double, N> entries{};
    for (std::size_t n = 0; n < N; ++n) entries[n] = rows[n * (rows.size() / N) + column];
    return entries;
}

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

/// `change(functions[0](x), functions[1](x), ...)`, as in `map(std::array{rho, sigma}, functional)`. If `change`
/// returns a `std::array` of numbers, the result is one of functions, and a point that they share costs only one call.
template <int D, std::size_t N, class Change>
auto map(const std::array<Function<D>, N>& functions, Change change, const Execution& execution = {}) {
    using Result = decltype(std::apply(change, std::array<double, N>{}));
    if constexpr (std::is_convertible_v<Result, double>) {
        const auto change_all = [&change](std::span<double> values) {
            for (std::size_t point = 0; point < values.size() / N; ++point)
                values[point] = std::apply(change, internal::column_of<N>(values, point));
        };
        return internal::map_values<D>(functions, change_all, execution);
    } else {
        const auto change_all = [&change](std::span<const double> values, std::span<double> results) {
            const std::size_t n_points = values.size() / N;
            for (std::size_t point = 0; point < n_points; ++point) {
                const Result own = std::apply(change, internal::column_of<N>(values, point));
                for (std::size_t n = 0; n < own.size(); ++n) results[n * n_points + point] = own[n];
            }
        };
        const auto all = internal::map_to_several<D>(functions, std::tuple_size_v<Result>, change_all, execution);
        return [&]<std::size_t... n>(std::index_sequence<n...>) {
            return std::array{all[n]...};
        }(std::make_index_sequence<std::tuple_size_v<Result>>());
    }
}

/// The pointwise quotient. It is an `InputError` where that is not finite.
template <int D>
GREENLEAF_API Function<D> divide(const Function<D>& dividend, const Function<D>& divisor,
                                 const Execution& execution = {});

/// Drops the finest details, up to `tolerance` times the function's norm.
template <int D>
GREENLEAF_API Function<D> truncate(const Function<D>& function, double tolerance, const Execution& execution = {});

/// The nearest function whose boxes are halved at most `max_depth` times. What that costs is added to its estimate.
template <int D>
GREENLEAF_API Function<D> limit_depth(const Function<D>& function, int max_depth, const Execution& execution = {});

template <int D>
GREENLEAF_API double integral(const Function<D>& function);

/// The integral of the product.
template <int D>
GREENLEAF_API double dot(const Function<D>& first, const Function<D>& second);

/// The same for a source, which may have poles and is resolved only as far as the integral needs. The error is at most
/// the tolerance times the integral of the integrand's size.
template <int D>
GREENLEAF_API double integral(const Space<D>& space, const std::type_identity_t<Source<D>>& source,
                              const Execution& execution = {});

template <int D>
double dot(const Source<D>& source, const Function<D>& function, const Execution& execution = {}) {
    return integral(function.space(), source.times(function), execution);
}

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
Function<D> operator/(const Function<D>& dividend, const Function<D>& divisor) {
    return divide(dividend, divisor);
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

template <int D, class Other>
Function<D>& operator/=(Function<D>& function, const Other& divisor) {
    return function = function / divisor;
}

}  // namespace greenleaf
