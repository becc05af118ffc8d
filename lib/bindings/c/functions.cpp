#include "facade/functions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bindings/c/arguments.hpp"
#include "facade/coefficients.hpp"
#include "facade/estimates.hpp"
#include "facade/files.hpp"
#include "spec/keys.hpp"
#include "spec/read_outputs.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_function_create(const greenleaf_space* space, double constant,
                                           greenleaf_function** function) {
    return give_handle(function, [&] { return facade::constant(held(space), constant); });
}

greenleaf_status greenleaf_function_space(const greenleaf_function* function, greenleaf_space** space) {
    return give_handle(space, [&] { return held(function).space; });
}

greenleaf_status greenleaf_function_dimension(const greenleaf_function* function, int* dimension) {
    return give_number(dimension, "dimension", [&] { return held(function).space->geometry.dimension(); });
}

greenleaf_status greenleaf_function_n_leaves(const greenleaf_function* function, size_t* n_leaves) {
    return give_number(n_leaves, "n_leaves", [&] { return facade::n_leaves(held(function)); });
}

greenleaf_status greenleaf_function_depth(const greenleaf_function* function, int* depth) {
    return give_number(depth, "depth", [&] { return facade::depth(held(function)); });
}

greenleaf_status greenleaf_function_integral(const greenleaf_function* function, double* integral) {
    return give_number(integral, "integral", [&] { return facade::integral(held(function)); });
}

greenleaf_status greenleaf_function_evaluate(const greenleaf_function* function, size_t n_points, const double* points,
                                             const char* options, double* values) {
    return status_of([&] {
        const Field& field = held(function);
        const auto rows = rows_argument(field.space->geometry.dimension(), n_points, points, values);
        std::ranges::copy(facade::evaluate(field, rows, execution_of(options)), values);
    });
}

greenleaf_status greenleaf_function_values_and_gradients(const greenleaf_function* function, size_t n_points,
                                                         const double* points, const char* options, double* values,
                                                         double* gradients) {
    return status_of([&] {
        const Field& field = held(function);
        const auto rows = rows_argument(field.space->geometry.dimension(), n_points, points, values);
        if (n_points > 0) required(gradients, "gradients");
        const auto found = facade::values_and_gradients(field, rows, execution_of(options));
        std::ranges::copy(found.first, values);
        std::ranges::copy(found.second, gradients);
    });
}

greenleaf_status greenleaf_function_dot(const greenleaf_function* function, const greenleaf_function* other,
                                        double* dot) {
    return give_number(dot, "dot", [&] { return facade::dot(held(function), held(other, "other")); });
}

greenleaf_status greenleaf_function_norm(const greenleaf_function* function, const char* kind, double* norm) {
    return give_number(norm, "norm", [&] {
        const Json name = is_given(kind) ? kind : "l2";
        return facade::norm(held(function), static_cast<Norm>(Entry(name, "kind").choice(keys::norms(), "a norm")));
    });
}

greenleaf_status greenleaf_function_add(double first_factor, const greenleaf_function* first, double second_factor,
                                        const greenleaf_function* second, const char* options,
                                        greenleaf_function** function) {
    return give_handle(function, [&] {
        const std::array terms{held(first, "first"), held(second, "second")};
        return facade::linear_combination(std::array{first_factor, second_factor}, terms, execution_of(options));
    });
}

greenleaf_status greenleaf_function_linear_combination(size_t n_terms, const double* factors,
                                                       greenleaf_function* const* terms, const char* options,
                                                       greenleaf_function** function) {
    return give_handle(function, [&] {
        const std::vector<Field> fields = set_argument(n_terms, terms, "terms");
        return facade::linear_combination({required(factors, "factors"), n_terms}, fields, execution_of(options));
    });
}

greenleaf_status greenleaf_function_multiply(const greenleaf_function* first, const greenleaf_function* second,
                                             const char* options, greenleaf_function** function) {
    return give_handle(function, [&] {
        return facade::multiply(held(first, "first"), held(second, "second"), execution_of(options));
    });
}

greenleaf_status greenleaf_function_truncate(const greenleaf_function* function, double tolerance, const char* options,
                                             greenleaf_function** result) {
    return give_handle(result, [&] { return facade::truncate(held(function), tolerance, execution_of(options)); });
}

greenleaf_status greenleaf_function_derivative(const greenleaf_function* function, int axis, const char* options,
                                               greenleaf_function** result) {
    return give_handle(result, [&] { return facade::derivative(held(function), axis, execution_of(options)); });
}

greenleaf_status greenleaf_function_gradient(const greenleaf_function* function, const char* options,
                                             greenleaf_function** components) {
    return give_components(components, function,
                           [&] { return facade::gradient(held(function), execution_of(options)); });
}

greenleaf_status greenleaf_function_divergence(size_t count, greenleaf_function* const* components, const char* options,
                                               greenleaf_function** function) {
    return give_handle(function, [&] {
        return facade::divergence(set_argument(count, components, "components"), execution_of(options));
    });
}

greenleaf_status greenleaf_function_plane_average(const greenleaf_function* function, int axis, const char* options,
                                                  greenleaf_function** result) {
    return give_handle(result, [&] { return facade::plane_average(held(function), axis, execution_of(options)); });
}

greenleaf_status greenleaf_function_error_estimate(const greenleaf_function* function, const char* part,
                                                   double* estimate) {
    return give_number(estimate, "estimate", [&] {
        const auto found = facade::error_estimate({&held(function), 1});
        if (!found || !is_given(part)) return found ? found->total : std::nan("");
        Names names;
        for (const auto& named : found->parts) names.push_back(named.first);
        return found->parts[Entry(Json(part), "part").choice(names, "a part of this function's error")].second;
    });
}

greenleaf_status greenleaf_function_error_parts(const greenleaf_function* function, greenleaf_report** report) {
    return give_handle(report, [&] {
        const auto parts = facade::error_estimate({&held(function), 1}).value_or(ErrorEstimate()).parts;
        return Json::object_t(parts.begin(), parts.end());
    });
}

greenleaf_status greenleaf_function_error_at(const greenleaf_function* function, size_t n_points, const double* points,
                                             double* errors) {
    return status_of([&] {
        const Field& field = held(function);
        for (const Vector& point : points_argument(field.space->geometry.dimension(), n_points, points, errors))
            *errors++ = facade::error_at(field, point).value_or(std::nan(""));
    });
}

greenleaf_status greenleaf_function_warnings(const greenleaf_function* function, const char** text) {
    return give_text(function, text,
                     [](const DeferredField& field) { return fmt::format("{}", fmt::join(field.warnings(), "\n")); });
}

greenleaf_status greenleaf_function_save(const greenleaf_function* function, const char* json, const char* options) {
    return greenleaf_save(1, const_cast<greenleaf_function* const*>(&function), json, nullptr, options);
}

greenleaf_status greenleaf_save(size_t count, greenleaf_function* const* components, const char* json,
                                const greenleaf_source* like, const char* options) {
    return status_of([&] {
        const std::vector<Field> fields = set_argument(count, components, "functions");
        const Options chosen = Options::with_execution(options, {"probes"});
        OutputDefaults defaults;
        if (like != nullptr) defaults.source = held(like, "like").recipe->layout;
        const auto probes = chosen.find("probes");
        for (const Entry& probe : probes ? probes->items() : std::vector<Entry>())
            defaults.probes.push_back(probe.point(fields.front().space->geometry.dimension()));
        facade::save(fields, read_output(Entry(json_argument(json, "json")), {}), defaults, chosen.execution());
    });
}

greenleaf_status greenleaf_function_load(const char* path, const char* options, greenleaf_function** function) {
    return give_handle(function, [&] {
        const std::vector<Field> components = facade::load(required(path, "path"), execution_of(options));
        if (components.size() == 1) return components.front();
        throw InputError(fmt::format("{}: this is a vector field; read it with greenleaf_load_vector_field", path));
    });
}

greenleaf_status greenleaf_load_vector_field(const char* path, int dimension, const char* options,
                                             greenleaf_function** components) {
    return give_functions(components, dimension, [&] {
        return facade::load(dimension, dimension, required(path, "path"), execution_of(options));
    });
}

greenleaf_status greenleaf_function_divide(const greenleaf_function* function, const greenleaf_function* divisor,
                                           const char* options, greenleaf_function** result) {
    return give_handle(result,
                       [&] { return facade::divide(held(function), held(divisor, "divisor"), execution_of(options)); });
}

greenleaf_status greenleaf_function_from_leaves(const greenleaf_function* like, size_t n_values, const double* values,
                                                const char* options, greenleaf_function** function) {
    return give_handle(function, [&] {
        return facade::from_leaves(held(like, "like"), {required(values, "values"), n_values}, execution_of(options));
    });
}

greenleaf_status greenleaf_function_limit_depth(const greenleaf_function* function, int max_depth, const char* options,
                                                greenleaf_function** result) {
    return give_handle(result, [&] { return facade::limit_depth(held(function), max_depth, execution_of(options)); });
}
