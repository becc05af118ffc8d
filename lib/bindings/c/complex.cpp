// Complex functions, scattering and Bloch's states.

#include <fmt/format.h>
#include <cmath>

#include "bindings/c/arguments.hpp"
#include "facade/bound_states.hpp"
#include "facade/complex_functions.hpp"
#include "facade/complex_sources.hpp"
#include "facade/estimates.hpp"
#include "facade/functions.hpp"
#include "facade/sets.hpp"
#include "job/report/report.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"
#include "spec/read_outputs.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

namespace {

std::vector<ComplexField> complex_set(std::size_t count, greenleaf_complex_function* const* functions,
                                      std::string_view name) {
    std::vector<ComplexField> fields(count_argument(count, name));
    for (std::size_t n = 0; n < count; ++n)
        fields[n] = held(required(functions, name)[n], fmt::format("{}[{}]", name, n));
    return fields;
}

/// The body of a C function that gives `count` complex functions.
template <class Make>
greenleaf_status give_complex(greenleaf_complex_function** places, std::size_t count, const Make& make) noexcept {
    return status_of([&] {
        std::fill_n(required(places, "the array for the results"), count_argument(count, "results"), nullptr);
        const std::vector<ComplexField> fields = make();
        if (fields.size() != count)
            throw InputError(fmt::format("there is room for {} result(s); give it for {}", count, fields.size()));
        std::ranges::transform(fields, places, new_handle<greenleaf_complex_function, ComplexField>);
    });
}

}  // namespace

greenleaf_status greenleaf_source_from_complex_function(const greenleaf_complex_function* f,
                                                        greenleaf_source** source) {
    return give_handle(source, [&] { return HeldSource{facade::from_complex_function(held(f))}; });
}

greenleaf_status greenleaf_source_times_complex(const greenleaf_source* factor,
                                                const greenleaf_complex_function* function, greenleaf_source** source) {
    return give_handle(source, [&] {
        return HeldSource{facade::complex_times(recipe_for(*held(function)[0].space, factor, "factor"), held(function)),
                          held(factor).only_for};
    });
}

greenleaf_status greenleaf_project_complex(const greenleaf_space* space, const greenleaf_source* source,
                                           const char* options, greenleaf_complex_function** result) {
    return give_handle(result, [&] {
        return facade::project_complex(held(space), recipe_for(*held(space), source), execution_of(options));
    });
}

greenleaf_status greenleaf_operator_apply_complex(const greenleaf_operator* op, const greenleaf_source* source,
                                                  const char* options, greenleaf_complex_function** result) {
    return give_handle(result, [&] {
        facade::require_same_shape(*held(op));
        return facade::apply_complex(*held(op), {&recipe_for(*facade::space_of(*held(op)), source), 1},
                                     execution_of(options))
            .front();
    });
}

greenleaf_status greenleaf_operator_apply_to_complex_field(const greenleaf_operator* op, size_t count,
                                                           greenleaf_source* const* sources, size_t n_results,
                                                           const char* options, greenleaf_complex_function** results) {
    return give_complex(results, n_results, [&] {
        return facade::apply_complex(*held(op), sources_argument(*facade::space_of(*held(op)), count, sources),
                                     execution_of(options));
    });
}

greenleaf_status greenleaf_operator_complex_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                                     size_t count, const char* options,
                                                     greenleaf_complex_function** components) {
    return give_complex(components, count, [&] {
        return facade::complex_gradient(*held(op), recipe_for(*facade::space_of(*held(op)), source),
                                        execution_of(options));
    });
}

greenleaf_status greenleaf_complex_function_create(const greenleaf_function* real_part,
                                                   const greenleaf_function* imaginary_part,
                                                   greenleaf_complex_function** complex_function) {
    return give_handle(complex_function, [&] {
        return facade::complex_from(
            held(real_part, "real_part"),
            imaginary_part != nullptr ? std::optional(held(imaginary_part, "imaginary_part")) : std::nullopt);
    });
}

greenleaf_status greenleaf_complex_function_real(const greenleaf_complex_function* complex_function,
                                                 greenleaf_function** result) {
    return give_handle(result, [&] { return facade::part_of(held(complex_function), 0); });
}

greenleaf_status greenleaf_complex_function_imag(const greenleaf_complex_function* complex_function,
                                                 greenleaf_function** result) {
    return give_handle(result, [&] { return facade::part_of(held(complex_function), 1); });
}

greenleaf_status greenleaf_complex_function_space(const greenleaf_complex_function* complex_function,
                                                  greenleaf_space** space) {
    return give_handle(space, [&] { return held(complex_function)[0].space; });
}

greenleaf_status greenleaf_complex_function_describe(const greenleaf_complex_function* complex_function,
                                                     greenleaf_report** report) {
    return give_handle(report, [&] {
        const auto& [real, imaginary] = held(complex_function);
        const auto estimate = facade::error_estimate(held(complex_function));
        return Json{{"n_leaves", facade::n_leaves(real) + facade::n_leaves(imaginary)},
                    {"depth", std::max(facade::depth(real), facade::depth(imaginary))},
                    {"warnings", real.warnings},
                    {"error_estimate", estimate ? Json(estimate->total) : Json()}};
    });
}

greenleaf_status greenleaf_complex_function_evaluate(const greenleaf_complex_function* complex_function,
                                                     size_t n_points, const double* points, const char* options,
                                                     greenleaf_complex* values) {
    return status_of([&] {
        const auto rows = rows_argument(held(complex_function)[0].space->geometry.dimension(), n_points, points,
                                        reinterpret_cast<double*>(values));
        std::ranges::copy(facade::evaluate_complex(held(complex_function), rows, execution_of(options)), values);
    });
}

greenleaf_status greenleaf_complex_function_error_at(const greenleaf_complex_function* complex_function,
                                                     size_t n_points, const double* points, double* errors) {
    return status_of([&] {
        const ComplexField& field = held(complex_function);
        for (const Vector& point : points_argument(field[0].space->geometry.dimension(), n_points, points, errors))
            *errors++ = facade::complex_error_at(field, point).value_or(std::nan(""));
    });
}

greenleaf_status greenleaf_complex_function_integral(const greenleaf_complex_function* complex_function,
                                                     greenleaf_complex* integral) {
    return give_number(integral, "integral", [&] { return facade::complex_integral(held(complex_function)); });
}

greenleaf_status greenleaf_complex_function_dot(const greenleaf_complex_function* complex_function,
                                                const greenleaf_complex_function* other, greenleaf_complex* dot) {
    return give_number(dot, "dot", [&] {
        return facade::complex_matrix({&held(complex_function), 1}, nullptr, {&held(other, "other"), 1},
                                      Execution())[0][0];
    });
}

greenleaf_status greenleaf_complex_function_norm(const greenleaf_complex_function* complex_function, double* norm) {
    return give_number(norm, "norm", [&] { return facade::norm(held(complex_function), Norm::l2); });
}

greenleaf_status greenleaf_complex_function_linear_combination(size_t n_terms, const greenleaf_complex* factors,
                                                               greenleaf_complex_function* const* terms,
                                                               const char* options,
                                                               greenleaf_complex_function** complex_function) {
    return give_handle(complex_function, [&] {
        return facade::combine_complex({required(factors, "factors"), n_terms}, complex_set(n_terms, terms, "terms"),
                                       execution_of(options));
    });
}

greenleaf_status greenleaf_complex_function_multiply(const greenleaf_complex_function* complex_function,
                                                     const greenleaf_complex_function* other, const char* options,
                                                     greenleaf_complex_function** result) {
    return give_handle(result, [&] {
        return facade::multiply_complex(held(complex_function), held(other, "other"), execution_of(options));
    });
}

greenleaf_status greenleaf_complex_function_conj(const greenleaf_complex_function* complex_function,
                                                 const char* options, greenleaf_complex_function** result) {
    return give_handle(result, [&] { return facade::conjugate(held(complex_function), execution_of(options)); });
}

greenleaf_status greenleaf_complex_function_squared_modulus(const greenleaf_complex_function* complex_function,
                                                            const char* options, greenleaf_function** result) {
    return give_handle(result, [&] { return facade::squared_modulus(held(complex_function), execution_of(options)); });
}

greenleaf_status greenleaf_complex_function_truncate(const greenleaf_complex_function* complex_function,
                                                     double tolerance, const char* options,
                                                     greenleaf_complex_function** result) {
    return give_handle(
        result, [&] { return facade::truncate_complex(held(complex_function), tolerance, execution_of(options)); });
}

greenleaf_status greenleaf_complex_function_limit_depth(const greenleaf_complex_function* complex_function,
                                                        int max_depth, const char* options,
                                                        greenleaf_complex_function** result) {
    return give_handle(
        result, [&] { return facade::limit_complex_depth(held(complex_function), max_depth, execution_of(options)); });
}

greenleaf_status greenleaf_complex_function_derivative(const greenleaf_complex_function* complex_function, int axis,
                                                       const char* options, greenleaf_complex_function** result) {
    return give_handle(result,
                       [&] { return facade::complex_derivative(held(complex_function), axis, execution_of(options)); });
}

greenleaf_status greenleaf_complex_function_save(const greenleaf_complex_function* complex_function, const char* json,
                                                 const char* options) {
    return status_of([&] {
        facade::save_complex({&held(complex_function), 1}, read_output(Entry(json_argument(json, "json")), {}), {},
                             execution_of(options));
    });
}

greenleaf_status greenleaf_complex_function_load(const char* path, const char* options,
                                                 greenleaf_complex_function** complex_function) {
    return give_handle(complex_function, [&] {
        return facade::paired(facade::load_parts(0, required(path, "path"), execution_of(options))).front();
    });
}

greenleaf_status greenleaf_complex_inner_products(size_t n_left, greenleaf_complex_function* const* left,
                                                  const greenleaf_source* between, size_t n_right,
                                                  greenleaf_complex_function* const* right, const char* options,
                                                  greenleaf_complex* matrix) {
    return status_of([&] {
        const std::vector<ComplexField> rows = complex_set(n_left, left, "left");
        const RecipePtr middle = between != nullptr ? recipe_for(*rows[0][0].space, between) : nullptr;
        write_matrix(facade::complex_matrix(rows, middle, complex_set(n_right, right, "right"), execution_of(options)),
                     matrix);
    });
}

greenleaf_status greenleaf_complex_kinetic_matrix(size_t count, greenleaf_complex_function* const* functions,
                                                  const char* options, greenleaf_complex* matrix) {
    return status_of([&] {
        write_matrix(facade::complex_kinetic_matrix(complex_set(count, functions, "functions"), execution_of(options)),
                     matrix);
    });
}

greenleaf_status greenleaf_complex_combine(size_t count, greenleaf_complex_function* const* functions, size_t n_results,
                                           const greenleaf_complex* factors, const char* options,
                                           greenleaf_complex_function** results) {
    return give_complex(results, n_results, [&] {
        const std::vector<ComplexField> fields = complex_set(count, functions, "functions");
        ComplexRows rows(count);
        for (std::size_t n = 0; n < count; ++n)
            rows[n].assign(required(factors, "factors") + n * n_results, factors + (n + 1) * n_results);
        return facade::combine_complex_set(fields, rows, execution_of(options));
    });
}

greenleaf_status greenleaf_complex_orthonormalize(size_t count, greenleaf_complex_function* const* functions,
                                                  const char* options, greenleaf_complex_function** results) {
    return give_complex(results, count, [&] {
        return facade::orthonormalize_complex(complex_set(count, functions, "functions"), execution_of(options));
    });
}

greenleaf_status greenleaf_accelerator_next_complex(greenleaf_accelerator* accelerator, size_t count,
                                                    greenleaf_complex_function* const* before,
                                                    greenleaf_complex_function* const* after, const char* options,
                                                    greenleaf_complex_function** results) {
    return give_complex(results, count, [&] {
        return facade::paired(facade::accelerate(*held(accelerator), parts_in(complex_set(count, before, "before")),
                                                 parts_in(complex_set(count, after, "after")), execution_of(options)));
    });
}

greenleaf_status greenleaf_scatter(const greenleaf_space* space, const greenleaf_source* contrast,
                                   const greenleaf_source* source, const char* options,
                                   greenleaf_complex_function** result, greenleaf_report** report) {
    return give_handle(result, [&] {
        write_if_wanted(report, nullptr);
        const SpacePtr& target = held(space);
        const Options chosen = Options::with_execution(options, {"wavenumber", "incident", "far_field"});
        ScatteringSpec spec = read_incidence(chosen.entry(), target->geometry.dimension());
        if (contrast != nullptr) spec.contrast = recipe_for(*target, contrast, "contrast");
        if (source != nullptr) spec.source = recipe_for(*target, source);
        const ScatteringOutcome done = facade::scatter(target, spec, chosen.execution());
        if (report != nullptr) *report = new_handle<greenleaf_report>(scattering_as_json(done, spec));
        return done.result;
    });
}

greenleaf_status greenleaf_bloch_states(const greenleaf_space* space, const greenleaf_source* potential,
                                        size_t n_states, const char* options, double* energies, double* energy_errors,
                                        greenleaf_complex_function** states) {
    return give_complex(states, n_states, [&] {
        const Options chosen = Options::with_execution(options, {"max_steps"});
        BoundStateOptions wanted{.n_states = static_cast<int>(n_states)};
        if (const auto limit = chosen.find("max_steps")) wanted.max_steps = limit->count();
        const BoundStates found = facade::bloch_states(held(space), *recipe_for(*held(space), potential, "potential"),
                                                       wanted, chosen.execution());
        std::ranges::copy(found.energies, required(energies, "energies"));
        std::ranges::copy(found.energy_errors, required(energy_errors, "energy_errors"));
        return facade::paired(found.functions);
    });
}
