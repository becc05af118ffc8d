#include "facade/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

#include "bindings/c/arguments.hpp"
#include "bindings/c/status.hpp"
#include "facade/estimates.hpp"
#include "facade/files.hpp"

#include <nlohmann/json.hpp>
#include "spec/read_outputs.hpp"

namespace greenleaf::internal::c {
namespace {

constexpr double no_estimate = std::numeric_limits<double>::quiet_NaN();

std::size_t index_of_part(std::string_view part) {
    const auto* const found = std::ranges::find(error_part::standard, part);
    if (found != error_part::standard.end()) return found - error_part::standard.begin();
    throw InputError(fmt::format(R"("{}" is not a part of the error; {})", part,
                                 suggest(part, {error_part::standard.begin(), error_part::standard.end()})));
}

}  // namespace
}  // namespace greenleaf::internal::c

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_function_dimension(const greenleaf_function* function, int* dimension) {
    return status_of([&] { *required(dimension, "dimension") = held(function).space->geometry.dimension(); });
}

greenleaf_status greenleaf_function_evaluate(const greenleaf_function* function, size_t n_points, const double* points,
                                             const char* options, double* values) {
    return status_of([&] {
        const Field& field = held(function);
        const std::vector<Vector> places = points_argument(field.space->geometry.dimension(), n_points, points, values);
        std::ranges::copy(facade::evaluate(field, places, execution_of(options)), values);
    });
}

greenleaf_status greenleaf_function_integral(const greenleaf_function* function, double* integral) {
    return status_of([&] { *required(integral, "integral") = facade::integral(held(function)); });
}

greenleaf_status greenleaf_function_dot(const greenleaf_function* first, const greenleaf_function* second,
                                        double* dot) {
    return status_of([&] { *required(dot, "dot") = facade::dot(held(first, "first"), held(second, "second")); });
}

greenleaf_status greenleaf_function_add(double first_factor, const greenleaf_function* first, double second_factor,
                                        const greenleaf_function* second, const char* options,
                                        greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        const std::array terms{held(first, "first"), held(second, "second")};
        slot.fill(with_warnings_text(
            facade::linear_combination(std::array{first_factor, second_factor}, terms, execution_of(options))));
    });
}

greenleaf_status greenleaf_function_multiply(const greenleaf_function* first, const greenleaf_function* second,
                                             const char* options, greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        slot.fill(
            with_warnings_text(facade::multiply(held(first, "first"), held(second, "second"), execution_of(options))));
    });
}

greenleaf_status greenleaf_function_plane_average(const greenleaf_function* function, int axis, const char* options,
                                                  greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        slot.fill(with_warnings_text(facade::plane_average(held(function), axis, execution_of(options))));
    });
}

greenleaf_status greenleaf_function_error_estimate(const greenleaf_function* function, const char* part,
                                                   double* estimate) {
    return status_of([&] {
        const auto found = facade::error_estimate({&held(function), 1});
        const std::size_t index = part != nullptr ? index_of_part(part) : 0;
        *required(estimate, "estimate") = no_estimate;
        if (found) *estimate = part != nullptr ? found->parts[index].second : found->total;
    });
}

greenleaf_status greenleaf_function_error_at(const greenleaf_function* function, size_t n_points, const double* points,
                                             double* errors) {
    return status_of([&] {
        const Field& field = held(function);
        std::ranges::transform(
            points_argument(field.space->geometry.dimension(), n_points, points, errors), errors,
            [&](const Vector& point) { return facade::error_at(field, point).value_or(no_estimate); });
    });
}

greenleaf_status greenleaf_function_warnings(const greenleaf_function* function, const char** text) {
    return status_of([&] { *required(text, "text") = held_warnings(function).c_str(); });
}

greenleaf_status greenleaf_function_save(const greenleaf_function* function, const char* json, const char* options) {
    return status_of([&] {
        const Json output = json_argument(json, "json");
        const OutputRequest request = read_output(Entry(output), {});
        facade::save({&held(function), 1}, request, {}, execution_of(options));
    });
}

greenleaf_status greenleaf_function_load(const char* path, const char* options, greenleaf_function** function) {
    return status_of([&] {
        const Slot slot(function, "function");
        const std::vector<Field> components = facade::load(required(path, "path"), execution_of(options));
        if (components.size() > 1) {
            throw InputError(fmt::format(
                R"({}: this is a vector field; read a "component" of it with greenleaf_source_from_json)", path));
        }
        slot.fill(with_warnings_text(components.front()));
    });
}
