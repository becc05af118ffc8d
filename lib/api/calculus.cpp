#include "greenleaf/calculus.hpp"

#include <fmt/core.h>

#include <cmath>

#include "api/access.hpp"
#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf {

using internal::as_function;
using internal::Call;
using internal::field_of;

template <int D>
Function<D> internal::map_values(const Function<D>& function, const std::function<void(std::span<double>)>& change,
                                 const Execution& execution) {
    Call call(execution);
    return as_function<D>(internal::map(field_of(function), change, call.context));
}

template <int D>
Function<D> linear_combination(const std::vector<double>& factors, const std::vector<Function<D>>& functions,
                               const Execution& execution) {
    Call call(execution);
    if (functions.empty() || factors.size() != functions.size()) {
        throw InputError(fmt::format("found {} factor(s) and {} function(s); give as many of each, and at least one",
                                     factors.size(), functions.size()));
    }
    for (const double factor : factors) {
        if (!std::isfinite(factor)) throw InputError(fmt::format("a factor is {}; give finite numbers", factor));
    }
    return as_function<D>(internal::linear_combination(factors, internal::fields_of<D>(functions), call.context));
}

template <int D>
Function<D> multiply(const Function<D>& first, const Function<D>& second, const Execution& execution) {
    Call call(execution);
    internal::require_same_space(*field_of(first).space, *field_of(second).space);
    return as_function<D>(internal::multiply(field_of(first), field_of(second), call.context));
}

template <int D>
Function<D> truncate(const Function<D>& function, double tolerance, const Execution& execution) {
    Call call(execution);
    if (!(tolerance >= 0 && tolerance < 1)) {
        throw InputError(fmt::format("the tolerance is {}; give a number from 0 to under 1", tolerance));
    }
    return as_function<D>(internal::truncate(field_of(function), tolerance, call.context));
}

template <int D>
double integral(const Function<D>& function) {
    const internal::FloatMode mode;
    return internal::integral(field_of(function));
}

template <int D>
double dot(const Function<D>& first, const Function<D>& second) {
    const internal::FloatMode mode;
    internal::require_same_space(*field_of(first).space, *field_of(second).space);
    return internal::dot(field_of(first), field_of(second));
}

template <int D>
double norm(const Function<D>& function, Norm kind) {
    const internal::FloatMode mode;
    return internal::norm(field_of(function), kind);
}

template <int D>
Function<D> derivative(const Function<D>& function, int axis, const Execution& execution) {
    Call call(execution);
    if (axis < 0 || axis >= D) throw InputError(fmt::format("the axis is {}; give one from 0 to {}", axis, D - 1));
    return as_function<D>(internal::derivative(field_of(function), axis, call.context));
}

template <int D>
VectorField<D> gradient(const Function<D>& function, const Execution& execution) {
    Call call(execution);
    std::vector<internal::Field> components(D);
    for (int axis = 0; axis < D; ++axis)
        components[axis] = internal::derivative(field_of(function), axis, call.context);
    return internal::as_vector_field<D>(components);
}

template <int D>
Function<D> divergence(const VectorField<D>& field, const Execution& execution) {
    Call call(execution);
    std::vector<internal::Field> terms = internal::fields_of<D>(field);
    for (int axis = 0; axis < D; ++axis) terms[axis] = internal::derivative(terms[axis], axis, call.context);
    return as_function<D>(internal::linear_combination(std::vector(D, 1.0), terms, call.context));
}

#define GREENLEAF_INSTANTIATE(D)                                                                                 \
    template Function<D> internal::map_values(const Function<D>&, const std::function<void(std::span<double>)>&, \
                                              const Execution&);                                                 \
    template Function<D> linear_combination(const std::vector<double>&, const std::vector<Function<(D)>>&,       \
                                            const Execution&);                                                   \
    template Function<D> multiply(const Function<D>&, const Function<D>&, const Execution&);                     \
    template Function<D> truncate(const Function<D>&, double, const Execution&);                                 \
    template double integral(const Function<D>&);                                                                \
    template double dot(const Function<D>&, const Function<D>&);                                                 \
    template double norm(const Function<D>&, Norm);                                                              \
    template Function<D> derivative(const Function<D>&, int, const Execution&);                                  \
    template VectorField<D> gradient(const Function<D>&, const Execution&);                                      \
    template Function<D> divergence<D>(const VectorField<D>&, const Execution&);

GREENLEAF_INSTANTIATE(1)
GREENLEAF_INSTANTIATE(2)
GREENLEAF_INSTANTIATE(3)
#undef GREENLEAF_INSTANTIATE

}  // namespace greenleaf
