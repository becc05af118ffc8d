// Operators, on sources and on grids.

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "bindings/c/arguments.hpp"
#include "facade/at_points.hpp"
#include "job/report/inspect.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"
#include "spec/read_space.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

namespace {

const Convolution& convolution_of(const greenleaf_operator* op) {
    return *held(op, "op");
}

const SpaceData& space_of_operator(const greenleaf_operator* op) {
    return *facade::space_of(convolution_of(op));
}

facade::GridPlan plan_for(const SpacePtr& space, const size_t* counts, const Options& chosen) {
    const Counts grid = grid_argument(counts, space->geometry);
    const auto spec = chosen.find("operator");
    const KernelSpec kernel = spec ? read_operator(*spec, {}).kernel : KernelSpec{"coulomb"};
    return facade::make_grid_plan(facade::make_operator(space, kernel, Execution{}), grid, chosen.array_order());
}

}  // namespace

greenleaf_status greenleaf_operator_create(const greenleaf_space* space, const char* json, greenleaf_operator** op) {
    return give_handle(op, [&] {
        const KernelSpec kernel = read_operator(Entry(json_argument(json, "json"), "operator"), {}).kernel;
        return facade::make_operator(held(space), kernel, Execution{});
    });
}

greenleaf_status greenleaf_operator_space(const greenleaf_operator* op, greenleaf_space** space) {
    return give_handle(space, [&] { return facade::space_of(convolution_of(op)); });
}

greenleaf_status greenleaf_operator_apply(const greenleaf_operator* op, const greenleaf_source* source,
                                          const char* options, greenleaf_function** result) {
    return give_handle(result, [&] {
        const RecipePtr& recipe = recipe_for(space_of_operator(op), source);
        facade::require_same_shape(convolution_of(op));
        return facade::apply(convolution_of(op), {&recipe, 1}, execution_of(options)).results.front();
    });
}

greenleaf_status greenleaf_operator_solve(const greenleaf_operator* op, size_t count, greenleaf_source* const* sources,
                                          const char* options, greenleaf_function** results,
                                          greenleaf_function** resolved, greenleaf_report** report) {
    write_if_wanted(report, nullptr);
    return give_functions(results, count, [&] {
        const FunctionSlots slots(resolved, count);
        const std::vector<RecipePtr> recipes = sources_argument(space_of_operator(op), count, sources);
        facade::require_same_shape(convolution_of(op));
        const Application done = facade::apply(convolution_of(op), recipes, execution_of(options));
        slots.fill(done.sources);
        const Json json{{"mean_removed", done.mean_removed},
                        {"project_seconds", done.project_seconds},
                        {"apply_seconds", done.apply_seconds}};
        if (report != nullptr) *report = new_handle<greenleaf_report>(json);
        return done.results;
    });
}

greenleaf_status greenleaf_operator_apply_with_walls(const greenleaf_operator* op, const greenleaf_source* source,
                                                     greenleaf_source* const* values, const char* options,
                                                     greenleaf_function** result) {
    return give_handle(result, [&] {
        const SpaceData& space = space_of_operator(op);
        const auto recipe_of = [&](const greenleaf_source* handle) {
            return handle != nullptr ? recipe_for(space, handle) : nullptr;
        };
        WallValues walls;
        std::ranges::transform(std::span(required(values, "values"), 2 * space.geometry.dimension()), walls.begin(),
                               recipe_of);
        return facade::apply_with_walls(convolution_of(op), recipe_of(source), walls, execution_of(options))
            .results.front();
    });
}

greenleaf_status greenleaf_operator_apply_to_field(const greenleaf_operator* op, size_t count,
                                                   greenleaf_source* const* sources, size_t n_results,
                                                   const char* options, greenleaf_function** results) {
    return give_functions(results, n_results, [&] {
        const std::vector<RecipePtr> recipes = sources_argument(space_of_operator(op), count, sources);
        std::vector<Field> fields = facade::apply(convolution_of(op), recipes, execution_of(options)).results;
        if (fields.size() == n_results) return fields;
        throw InputError(fmt::format("n_results is {}; the operator gives {}", n_results, fields.size()));
    });
}

greenleaf_status greenleaf_apply_at(const char* json, size_t count, greenleaf_source* const* sources, int dimension,
                                    size_t n_points, const double* points, size_t n_values, const char* options,
                                    double* values, double* gradients, double* errors, double* gradient_errors,
                                    greenleaf_report** report) {
    write_if_wanted(report, nullptr);
    return status_of([&] {
        const KernelSpec kernel = read_operator(Entry(json_argument(json, "json"), "operator"), {}).kernel;
        const Options chosen = Options::with_execution(options, {"domain", "norm"});
        std::optional<Geometry> domain;
        if (chosen.find("domain")) domain = read_geometry(chosen.entry(), {});
        std::vector<RecipePtr> recipes;
        for (const greenleaf_source* source :
             std::span(required(sources, "sources"), count_argument(count, "sources"))) {
            recipes.push_back(held(source).recipe);
            if (!domain && held(source).only_for) domain = held(source).only_for->geometry;
        }
        if (dimension != recipes.front()->dimension)
            throw InputError(
                fmt::format("the points are {}D, but the source is {}D", dimension, recipes.front()->dimension));
        const ValuesAtPoints found =
            facade::apply_at(kernel, recipes, points_argument(dimension, n_points, points, values), domain,
                             keys::read<Accuracy>(chosen.entry()), gradients != nullptr || gradient_errors != nullptr,
                             chosen.execution());
        if (found.values.size() != n_values)
            throw InputError(fmt::format("there is room for {} values; give {}, which is {} for each point", n_values,
                                         found.values.size(), found.n_components));
        std::ranges::copy(found.values, values);
        if (gradients != nullptr) std::ranges::copy(found.gradients, gradients);
        if (errors != nullptr) std::ranges::copy(found.errors, errors);
        if (gradient_errors != nullptr) std::ranges::copy(found.gradient_errors, gradient_errors);
        const Json summary{{"n_components", found.n_components},
                           {"error_estimate", found.error_estimate},
                           {"mean_removed", found.mean_removed},
                           {"warnings", found.warnings}};
        if (report != nullptr) *report = new_handle<greenleaf_report>(summary);
    });
}

greenleaf_status greenleaf_operator_apply_to_each(const greenleaf_operator* op, size_t count,
                                                  greenleaf_source* const* sources, const char* options,
                                                  greenleaf_function** results) {
    return give_functions(results, count, [&] {
        const std::vector<RecipePtr> recipes = sources_argument(space_of_operator(op), count, sources);
        return facade::apply_to_each(convolution_of(op), recipes, execution_of(options));
    });
}

greenleaf_status greenleaf_operator_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                             const char* options, greenleaf_function** components) {
    return give_components(components, op, [&] {
        const RecipePtr& recipe = recipe_for(space_of_operator(op), source);
        facade::require_same_shape(convolution_of(op));
        return facade::gradient_of_results(convolution_of(op), {&recipe, 1}, execution_of(options));
    });
}

greenleaf_status greenleaf_operator_inspect(const greenleaf_operator* op, greenleaf_report** report) {
    return give_handle(report, [&] { return inspect_as_json(convolution_of(op)); });
}

greenleaf_status greenleaf_grid_plan_create(int dimension, const double* lower, const double* upper,
                                            const size_t* counts, const char* options, greenleaf_grid_plan** plan) {
    return give_handle(plan, [&] {
        const Options chosen = Options::with_space(options, {"operator", "array_order"});
        return plan_for(chosen.space_in_box(dimension, lower, upper), counts, chosen);
    });
}

greenleaf_status greenleaf_grid_plan_create_cell(int dimension, const double* vectors, const size_t* counts,
                                                 const char* options, greenleaf_grid_plan** plan) {
    return give_handle(plan, [&] {
        const Options chosen = Options::with_space(options, {"operator", "array_order", "origin"});
        return plan_for(chosen.space_in_cell(dimension, vectors), counts, chosen);
    });
}

greenleaf_status greenleaf_grid_plan_counts(const greenleaf_grid_plan* plan, size_t* counts) {
    return status_of([&] {
        const int dimension = facade::space_of(*held(plan).convolution)->geometry.dimension();
        std::copy_n(held(plan).counts.begin(), dimension, required(counts, "counts"));
    });
}

greenleaf_status greenleaf_grid_plan_apply(const greenleaf_grid_plan* plan, const double* density, const char* options,
                                           double* potential, double* energy, greenleaf_function** result) {
    write_if_wanted(result, nullptr);
    return status_of([&] {
        const std::size_t size = n_points(held(plan).counts);
        const GridOutcome outcome =
            facade::apply_on_grid(held(plan), {required(density, "density"), size},
                                  {required(potential, "potential"), size}, execution_of(options));
        write_if_wanted(energy, outcome.energy);
        if (result != nullptr) *result = new_handle<greenleaf_function>(outcome.potential);
    });
}
