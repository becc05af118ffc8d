// Complex functions, which Python holds as lists of two parts.

#include "bindings/python/module/values.hpp"
#include "facade/complex_functions.hpp"
#include "facade/complex_sources.hpp"
#include "facade/measure.hpp"
#include "facade/operators.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf::internal::python {
namespace {

/// Each value's two parts are side by side, as in NumPy.
Doubles complex_values_at(const ComplexField& field, const ArrayView& rows, const Call& call) {
    const std::vector<Complex> values = facade::evaluate_complex(field, rows.values, call);
    const auto* const parts = reinterpret_cast<const double*>(values.data());
    return {{parts, parts + 2 * values.size()}};
}

ComplexField complex_map(Caller& caller, const std::vector<ComplexField>& fields, const py::object& change) {
    const auto change_all = [&](std::span<const Complex> values, std::span<Complex> results) {
        const auto* const parts = reinterpret_cast<const double*>(values.data());
        caller.call_on_arrays(change, {parts, parts + 2 * values.size()},
                              {reinterpret_cast<double*>(results.data()), 2 * results.size()});
    };
    return caller.run([&](const Call& call) { return facade::map_complex(fields, change_all, call); });
}

ComplexRows complex_matrix_of(std::span<const ComplexField> left, const std::optional<RecipePtr>& between,
                              std::span<const ComplexField> right, const Call& call) {
    return facade::complex_matrix(left, between.value_or(nullptr), right, call);
}

auto scattered(const SpacePtr& space, const Entry& incidence, const std::optional<RecipePtr>& contrast,
               const std::optional<RecipePtr>& source, const Call& call) {
    ScatteringSpec spec = read_incidence(incidence, space->geometry.dimension());
    spec.contrast = contrast.value_or(nullptr);
    spec.source = source.value_or(nullptr);
    const ScatteringOutcome done = facade::scatter(space, spec, call);
    return std::tuple(done.result, done.far_field, done.far_field_error, done.cross_section, done.cross_section_error,
                      done.n_steps);
}

auto complex_error(std::span<const Field> parts, std::span<const RecipePtr> exact, const Call& call) {
    const MeasuredError error = facade::measure_error(parts, parts_of(exact), call);
    return std::tuple(error.l2, error.max, error.h1, error.warnings);
}

}  // namespace

void bind_complex(py::module_& module) {
    module.def("complex_from", facade::complex_from, InFloatMode());
    module.def(
        "paired", [](const std::vector<Field>& parts) { return paired(parts); }, InFloatMode());
    module.def("part_of", facade::part_of);
    module.def("complex_integral", facade::complex_integral);
    module.def("evaluate_complex", with_caller(complex_values_at));
    module.def("map_complex", complex_map);
    module.def("apply_complex", with_caller(facade::apply_complex));
    module.def("complex_matrix", with_caller(complex_matrix_of));
    module.def("scatter", with_caller(scattered));
    module.def("measure_complex_error", with_caller(complex_error));
    module.def("project_complex", with_caller(facade::project_complex));
    module.def("complex_gradient", with_caller(facade::complex_gradient));
    module.def("combine_complex", with_caller(facade::combine_complex));
    module.def("multiply_complex", with_caller(facade::multiply_complex));
    module.def("multiply_by_real", with_caller(facade::multiply_by_real));
    module.def("conjugate", with_caller(facade::conjugate));
    module.def("squared_modulus", with_caller(facade::squared_modulus));
    module.def("truncate_complex", with_caller(facade::truncate_complex));
    module.def("limit_complex_depth", with_caller(facade::limit_complex_depth));
    module.def("complex_derivative", with_caller(facade::complex_derivative));
    module.def("complex_kinetic_matrix", with_caller(facade::complex_kinetic_matrix));
    module.def("combine_complex_set", with_caller(facade::combine_complex_set));
    module.def("orthonormalize_complex", with_caller(facade::orthonormalize_complex));
}

}  // namespace greenleaf::internal::python
