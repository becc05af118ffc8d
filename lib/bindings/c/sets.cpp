#include <fmt/format.h>

#include <algorithm>

#include "bindings/c/arguments.hpp"
#include "facade/functions.hpp"
#include "spec/read_molecule.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_project_each(const greenleaf_space* space, size_t count, greenleaf_source* const* sources,
                                        const char* options, greenleaf_function** results) {
    return give_functions(results, count, [&] {
        return facade::project_each(held(space), sources_argument(*held(space), count, sources), execution_of(options));
    });
}

greenleaf_status greenleaf_apply_each(size_t count, greenleaf_operator* const* operators,
                                      greenleaf_source* const* sources, const char* options,
                                      greenleaf_function** results) {
    return give_functions(results, count, [&] {
        std::vector<OperatorPtr> convolutions(count);
        std::vector<RecipePtr> recipes(count);
        for (std::size_t n = 0; n < count; ++n) {
            convolutions[n] = held(required(operators, "operators")[n]);
            recipes[n] = recipe_for(*facade::space_of(*convolutions[n]), required(sources, "sources")[n]);
        }
        return facade::apply_each(convolutions, recipes, execution_of(options));
    });
}

greenleaf_status greenleaf_inner_products(size_t n_left, greenleaf_function* const* left,
                                          const greenleaf_source* between, size_t n_right,
                                          greenleaf_function* const* right, const char* options, double* matrix) {
    return status_of([&] {
        const std::vector<Field> rows = set_argument(n_left, left, "left");
        const std::vector<Field> columns = set_argument(n_right, right, "right");
        const Call call(execution_of(options));
        if (between == nullptr) return write_matrix(facade::inner_products(rows, columns, call), matrix);
        write_matrix(facade::inner_products(rows, *recipe_for(*rows.front().space, between), columns, call), matrix);
    });
}

greenleaf_status greenleaf_kinetic_matrix(size_t count, greenleaf_function* const* functions, const char* options,
                                          double* matrix) {
    return status_of([&] {
        const std::vector<Field> fields = set_argument(count, functions, "functions");
        write_matrix(facade::kinetic_matrix(fields, execution_of(options)), matrix);
    });
}

greenleaf_status greenleaf_combine(size_t count, greenleaf_function* const* functions, size_t n_results,
                                   const double* factors, const char* options, greenleaf_function** results) {
    return give_functions(results, n_results, [&] {
        const std::vector<Field> fields = set_argument(count, functions, "functions");
        const Rows matrix = matrix_in_rows({required(factors, "factors"), count * n_results}, count);
        return facade::combine(fields, matrix, execution_of(options));
    });
}

greenleaf_status greenleaf_orthonormalize(size_t count, greenleaf_function* const* functions, const char* options,
                                          greenleaf_function** results) {
    return give_functions(results, count, [&] {
        return facade::orthonormalize(set_argument(count, functions, "functions"), execution_of(options));
    });
}

greenleaf_status greenleaf_map(size_t count, greenleaf_function* const* functions, greenleaf_callback callback,
                               void* user, const char* options, greenleaf_function** result) {
    return greenleaf_map_in_full(count, functions, callback, user, 1, options, result);
}

greenleaf_status greenleaf_map_in_full(size_t count, greenleaf_function* const* functions, greenleaf_callback callback,
                                       void* user, size_t n_results, const char* options,
                                       greenleaf_function** results) {
    return give_functions(results, n_results, [&] {
        required(callback, "callback");
        const auto change = [&](std::span<const double> arguments, std::span<double> values) {
            const std::size_t n_points = arguments.size() / count;
            std::vector<double> rows(arguments.size());
            for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = arguments[i % count * n_points + i / count];
            const int code = callback(n_points, rows.data(), values.data(), user);
            if (code != 0) throw Cancelled(fmt::format("the callback returned {}, which stops the call", code));
        };
        return facade::map_to_several(set_argument(count, functions, "functions"), n_results, change,
                                      execution_of(options));
    });
}

greenleaf_status greenleaf_accelerator_create(int n_steps_kept, greenleaf_accelerator** accelerator) {
    return give_handle(accelerator,
                       [&] { return std::make_shared<Accelerator>(facade::make_accelerator(n_steps_kept)); });
}

greenleaf_status greenleaf_accelerator_next(greenleaf_accelerator* accelerator, size_t count,
                                            greenleaf_function* const* before, greenleaf_function* const* after,
                                            const char* options, greenleaf_function** results) {
    return give_functions(results, count, [&] {
        return facade::accelerate(*held(accelerator), set_argument(count, before, "before"),
                                  set_argument(count, after, "after"), execution_of(options));
    });
}
