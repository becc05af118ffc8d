#include "greenleaf/complex.hpp"

#include "bindings/cpp/access.hpp"
#include "bindings/cpp/save_options.hpp"
#include "facade/complex_functions.hpp"
#include "facade/functions.hpp"

namespace greenleaf::internal {
template <int D>
auto ComplexCalls<D>::project(const Space<D>& space, const greenleaf::Source<D>& source, const Execution& execution)
    -> Value {
    return as_complex<D>(facade::project_complex(Access::data(space), Access::data(source), execution));
}

template <int D>
auto ComplexCalls<D>::sum(const std::vector<Complex>& factors, const Set& functions, const Execution& execution)
    -> Value {
    return as_complex<D>(combine_complex(factors, complex_fields_of(functions), execution));
}

template <int D>
auto ComplexCalls<D>::multiply(const Value& first, const Value& second, const Execution& execution) -> Value {
    return as_complex<D>(multiply_complex(complex_field_of(first), complex_field_of(second), execution));
}

template <int D>
auto ComplexCalls<D>::multiply(const Function<D>& first, const Value& second) -> Value {
    return as_complex<D>(multiply_by_real(field_of(first), complex_field_of(second), Execution()));
}

template <int D>
auto ComplexCalls<D>::map(const Value& function, const Change& change, const Execution& execution) -> Value {
    return as_complex<D>(map_complex(complex_fields_of<D>({function}), change, execution));
}

template <int D>
auto ComplexCalls<D>::conj(const Value& function, const Execution& execution) -> Value {
    return as_complex<D>(conjugate(complex_field_of(function), execution));
}

template <int D>
auto ComplexCalls<D>::squared_modulus(const Value& function, const Execution& execution) -> Function<D> {
    return as_function<D>(facade::squared_modulus(complex_field_of(function), execution));
}

template <int D>
auto ComplexCalls<D>::truncate(const Value& function, double tolerance, const Execution& execution) -> Value {
    return as_complex<D>(truncate_complex(complex_field_of(function), tolerance, execution));
}

template <int D>
auto ComplexCalls<D>::limit_depth(const Value& function, int max_depth, const Execution& execution) -> Value {
    return as_complex<D>(limit_complex_depth(complex_field_of(function), max_depth, execution));
}

template <int D>
auto ComplexCalls<D>::derivative(const Value& function, int axis, const Execution& execution) -> Value {
    return as_complex<D>(complex_derivative(complex_field_of(function), axis, execution));
}

template <int D>
auto ComplexCalls<D>::integral(const Value& function) -> Complex {
    return complex_integral(complex_field_of(function));
}

template <int D>
auto ComplexCalls<D>::norm(const Value& function, Norm kind) -> double {
    return facade::norm(complex_field_of(function), kind);
}

template <int D>
auto ComplexCalls<D>::matrix(const Set& left, const greenleaf::Source<D>* between, const Set& right,
                             const Execution& execution) -> ComplexMatrix {
    return complex_matrix(complex_fields_of(left), between != nullptr ? Access::data(*between) : nullptr,
                          complex_fields_of(right), execution);
}

template <int D>
auto ComplexCalls<D>::kinetic_matrix(const Set& functions, const Execution& execution) -> ComplexMatrix {
    return complex_kinetic_matrix(complex_fields_of(functions), execution);
}

template <int D>
auto ComplexCalls<D>::combine(const Set& functions, const ComplexMatrix& factors, const Execution& execution) -> Set {
    return as_complex_set<D>(combine_complex_set(complex_fields_of(functions), factors, execution));
}

template <int D>
auto ComplexCalls<D>::orthonormalize(const Set& functions, const Execution& execution) -> Set {
    return as_complex_set<D>(orthonormalize_complex(complex_fields_of(functions), execution));
}

template <int D>
auto ComplexCalls<D>::load(const std::filesystem::path& file, const Execution& execution) -> Value {
    return as_complex<D>(paired(load_parts(D, file, execution)).front());
}

template <int D>
void ComplexCalls<D>::save(const Value& function, const std::filesystem::path& file, const SaveOptions<D>& options,
                           const Execution& execution) {
    facade::save_complex(complex_fields_of<D>({function}), request_of(file, options), defaults_of(options), execution);
}

GREENLEAF_CLASS(struct ComplexCalls)

}  // namespace greenleaf::internal

namespace greenleaf {

template <int D>
ComplexFunction<D>::ComplexFunction(const Function<D>& real, const std::optional<Function<D>>& imaginary)
    : ComplexFunction(internal::as_complex<D>(
          facade::complex_from(field_of(real), imaginary ? std::optional(field_of(*imaginary)) : std::nullopt))) {}

template <int D>
Function<D> ComplexFunction<D>::real() const {
    return as_function<D>(facade::part_of(internal::complex_field_of(*this), 0));
}

template <int D>
Function<D> ComplexFunction<D>::imag() const {
    return as_function<D>(facade::part_of(internal::complex_field_of(*this), 1));
}

template <int D>
Complex ComplexFunction<D>::operator()(const Point<D>& point) const {
    return (*this)(std::span(&point, 1), {.max_threads = 1}).front();
}

template <int D>
std::vector<Complex> ComplexFunction<D>::operator()(std::span<const Point<D>> points,
                                                    const Execution& execution) const {
    return facade::evaluate_complex(internal::complex_field_of(*this), internal::as_rows<D>(points), execution);
}

template <int D>
std::optional<double> ComplexFunction<D>::error_at(const Point<D>& point) const {
    return facade::complex_error_at(internal::complex_field_of(*this), internal::as_vector<D>(point));
}

GREENLEAF_CLASS(class ComplexFunction)

}  // namespace greenleaf
