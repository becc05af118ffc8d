// Functions, their calculus, their coefficients and their measured errors.

#include "facade/functions.hpp"
#include "bindings/cpp/access.hpp"
#include "facade/coefficients.hpp"
#include "facade/estimates.hpp"
#include "facade/measure.hpp"
#include "facade/sets.hpp"
#include "greenleaf/calculus.hpp"
#include "greenleaf/coefficients.hpp"
#include "greenleaf/function.hpp"
#include "greenleaf/measure.hpp"

namespace greenleaf {
namespace {

template <int D>
using IntegrateFunction = double(const Function<D>&);

template <int D>
using IntegrateSource = double(const Space<D>&, const Source<D>&, const Execution&);

template <int D>
using DotFunctions = double(const Function<D>&, const Function<D>&);

template <int D>
using MeasureFunction = MeasuredError(const Function<D>&, const Source<D>&, const Execution&);
template <int D>
using MeasureField = MeasuredError(const VectorField<D>&, const PerAxis<Source<D>, D>&, const Execution&);

}  // namespace

template <int D>
Function<D>::Function(const Space<D>& space, double constant)
    : data_(internal::frozen<facade::DeferredField>(facade::constant(Access::data(space), constant))) {}

template <int D>
double Function<D>::operator()(const Point<D>& point) const {
    return facade::evaluate(field_of(*this), internal::as_vector<D>(point));
}

template <int D>
std::vector<double> Function<D>::operator()(std::span<const Point<D>> points, const Execution& execution) const {
    return facade::evaluate(field_of(*this), internal::as_rows<D>(points), execution);
}

template <int D>
std::pair<std::vector<double>, std::vector<Point<D>>> Function<D>::values_and_gradients(
    std::span<const Point<D>> points, const Execution& execution) const {
    auto [values, rows] = facade::values_and_gradients(field_of(*this), internal::as_rows<D>(points), execution);
    const auto* const gradients = reinterpret_cast<const Point<D>*>(rows.data());
    return {std::move(values), {gradients, gradients + points.size()}};
}

template <int D>
Space<D> Function<D>::space() const {
    return Access::wrap<Space<D>>(field_of(*this).space);
}

template <int D>
std::size_t Function<D>::n_leaves() const {
    return facade::n_leaves(field_of(*this));
}

template <int D>
int Function<D>::depth() const {
    return facade::depth(field_of(*this));
}

template <int D>
std::vector<std::string> Function<D>::warnings() const {
    return data_.get()->warnings();
}

template <int D>
std::optional<double> Function<D>::error_estimate() const {
    const auto estimate = facade::error_estimate({&field_of(*this), 1});
    return estimate ? std::optional(estimate->total) : std::nullopt;
}

template <int D>
std::map<std::string, double> Function<D>::error_parts() const {
    const auto estimate = facade::error_estimate({&field_of(*this), 1});
    if (!estimate) return {};
    return {estimate->parts.begin(), estimate->parts.end()};
}

template <int D>
std::optional<double> Function<D>::error_at(const Point<D>& point) const {
    return facade::error_at(field_of(*this), internal::as_vector<D>(point));
}

template <int D>
Function<D> internal::map_values(std::span<const Function<D>> functions,
                                 const std::function<void(std::span<double>)>& change, const Execution& execution) {
    return as_function<D>(facade::map(fields_of(functions), change, execution));
}

template <int D>
std::vector<Function<D>> internal::map_to_several(
    std::span<const Function<D>> functions, std::size_t n_results,
    const std::function<void(std::span<const double>, std::span<double>)>& change, const Execution& execution) {
    return as_functions<D>(facade::map_to_several(fields_of(functions), n_results, change, execution));
}

template <int D>
Function<D> divide(const Function<D>& dividend, const Function<D>& divisor, const Execution& execution) {
    return as_function<D>(facade::divide(field_of(dividend), field_of(divisor), execution));
}

template <int D>
double integral(const Space<D>& space, const std::type_identity_t<Source<D>>& source, const Execution& execution) {
    return facade::integral_of(Access::data(space), *Access::data(source), execution);
}

template <int D>
Function<D> from_leaves(const Function<D>& like, std::span<const double> values, const Execution& execution) {
    return as_function<D>(facade::from_leaves(field_of(like), values, execution));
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
Function<D> limit_depth(const Function<D>& function, int max_depth, const Execution& execution) {
    return as_function<D>(facade::limit_depth(field_of(function), max_depth, execution));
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

using internal::as_point;

template <int D>
std::vector<Leaf<D>> leaves(const Function<D>& function, const Execution& execution) {
    const internal::Field& field = field_of(function);
    std::vector<Leaf<D>> all;
    for (auto& [box, depth, values] : facade::leaf_values(field, execution)) {
        Leaf<D>& leaf = all.emplace_back(Leaf<D>{as_point<D>(box.lower), as_point<D>(box.upper), depth});
        for (int axis = 0; axis < D; ++axis) {
            facade::SideRule rule = facade::side_rule(*field.space, box, axis);
            leaf.nodes[axis] = std::move(rule.nodes);
            leaf.weights[axis] = std::move(rule.weights);
        }
        leaf.values = std::move(values);
    }
    return all;
}

template <int D>
WaveletCoefficients<D> wavelet_coefficients(const Function<D>& function, const Execution& execution) {
    facade::WaveletNumbers numbers = facade::wavelet_numbers(field_of(function), execution);
    WaveletCoefficients<D> wavelets{std::move(numbers.scaling)};
    for (auto& [box, depth, coefficients] : numbers.details) {
        wavelets.details.push_back({as_point<D>(box.lower), as_point<D>(box.upper), depth, std::move(coefficients)});
    }
    return wavelets;
}

template <int D>
MeasuredError measure_error(const Function<D>& result, const std::type_identity_t<Source<D>>& exact,
                            const Execution& execution) {
    return facade::measure_error({&field_of(result), 1}, {&Access::data(exact), 1}, execution);
}

template <int D>
MeasuredError measure_error(const VectorField<D>& result, const std::type_identity_t<PerAxis<Source<D>, D>>& exact,
                            const Execution& execution) {
    return facade::measure_error(fields_of<D>(result), recipes_of<D>(exact), execution);
}

GREENLEAF_CLASS(class Function)
GREENLEAF_FUNCTION(internal::map_values)
GREENLEAF_FUNCTION(linear_combination)
GREENLEAF_FUNCTION(multiply)
GREENLEAF_FUNCTION(truncate)
GREENLEAF_FUNCTION(limit_depth)
GREENLEAF_FUNCTION(internal::map_to_several)
GREENLEAF_FUNCTION(divide)
GREENLEAF_FUNCTION(from_leaves)
GREENLEAF_OVERLOAD(integral, IntegrateFunction)
GREENLEAF_OVERLOAD(integral, IntegrateSource)
GREENLEAF_OVERLOAD(dot, DotFunctions)
GREENLEAF_FUNCTION(norm)
GREENLEAF_FUNCTION(derivative)
GREENLEAF_FUNCTION(gradient)
GREENLEAF_FUNCTION(divergence)
GREENLEAF_FUNCTION(leaves)
GREENLEAF_FUNCTION(wavelet_coefficients)
GREENLEAF_OVERLOAD(measure_error, MeasureFunction)
GREENLEAF_OVERLOAD(measure_error, MeasureField)
template decltype(plane_average<2>) plane_average<2>;
template decltype(plane_average<3>) plane_average<3>;

}  // namespace greenleaf
