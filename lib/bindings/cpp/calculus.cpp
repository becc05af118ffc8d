#include "greenleaf/calculus.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/functions.hpp"

namespace greenleaf {

template <int D>
Function<D> internal::map_values(std::span<const Function<D>> functions,
                                 const std::function<void(std::span<double>)>& change, const Execution& execution) {
    return as_function<D>(facade::map(fields_of(functions), change, execution));
}

template <int D>
Function<D> linear_combination(const std::vector<double>& factors, const std::vector<Function<D>>& functions,
                               const Execution& execution) {
    return as_function<D>(facade::linear_combination(factors, fields_of<D>(functions), execution));
}

template <int D>
Function<D> multiply(const Function<D>& first, const Function<D>& second, const Execution& execution) {
    return as_function<D>(facade::multiply(field_of(first), field_of(second), execution));
}

template <int D>
Function<D> truncate(const Function<D>& function, double tolerance, const Execution& execution) {
    return as_function<D>(facade::truncate(field_of(function), tolerance, execution));
}

template <int D>
double integral(const Function<D>& function) {
    return facade::integral(field_of(function));
}

template <int D>
double dot(const Function<D>& first, const Function<D>& second) {
    return facade::dot(field_of(first), field_of(second));
}

template <int D>
double norm(const Function<D>& function, Norm kind) {
    return facade::norm(field_of(function), kind);
}

template <int D>
Function<D> derivative(const Function<D>& function, int axis, const Execution& execution) {
    return as_function<D>(facade::derivative(field_of(function), axis, execution));
}

template <int D>
VectorField<D> gradient(const Function<D>& function, const Execution& execution) {
    return as_vector_field<D>(facade::gradient(field_of(function), execution));
}

template <int D>
Function<D> divergence(const VectorField<D>& field, const Execution& execution) {
    return as_function<D>(facade::divergence(fields_of<D>(field), execution));
}

template <int D>
Function<1> plane_average(const Function<D>& function, int axis, const Execution& execution) {
    return as_function<1>(facade::plane_average(field_of(function), axis, execution));
}

template Function<1> plane_average(const Function<2>&, int, const Execution&);
template Function<1> plane_average(const Function<3>&, int, const Execution&);

#define GREENLEAF_INSTANTIATE(D)                                                                                \
    template Function<D> internal::map_values(std::span<const Function<(D)>>,                                   \
                                              const std::function<void(std::span<double>)>&, const Execution&); \
    template Function<D> linear_combination(const std::vector<double>&, const std::vector<Function<(D)>>&,      \
                                            const Execution&);                                                  \
    template Function<D> multiply(const Function<D>&, const Function<D>&, const Execution&);                    \
    template Function<D> truncate(const Function<D>&, double, const Execution&);                                \
    template double integral(const Function<D>&);                                                               \
    template double dot(const Function<D>&, const Function<D>&);                                                \
    template double norm(const Function<D>&, Norm);                                                             \
    template Function<D> derivative(const Function<D>&, int, const Execution&);                                 \
    template VectorField<D> gradient(const Function<D>&, const Execution&);                                     \
    template Function<D> divergence<D>(const VectorField<D>&, const Execution&);

GREENLEAF_INSTANTIATE(1)
GREENLEAF_INSTANTIATE(2)
GREENLEAF_INSTANTIATE(3)
#undef GREENLEAF_INSTANTIATE

}  // namespace greenleaf
