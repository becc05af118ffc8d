// Operators, on sources and on grids.

#include <algorithm>
#include <memory>

#include <nlohmann/json.hpp>
#include "bindings/c/arguments.hpp"
#include "bindings/c/status.hpp"
#include "facade/dielectric.hpp"
#include "spec/keys.hpp"
#include "spec/read_operator.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_operator_create(const greenleaf_space* space, const char* json, greenleaf_operator** op) {
    return status_of([&] {
        const Slot slot(op, "op");
        const Json spec = json_argument(json, "json");
        const KernelSpec kernel = read_operator(Entry(spec, "operator"), {}).kernel;
        slot.fill(facade::make_operator(held(space), kernel, Execution{}));
    });
}

greenleaf_status greenleaf_operator_apply(const greenleaf_operator* op, const greenleaf_source* source,
                                          const char* options, greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        const Convolution& convolution = held(op);
        const RecipePtr& recipe = held(source, *facade::space_of(convolution));
        slot.fill(with_warnings_text(facade::apply(convolution, {&recipe, 1}, execution_of(options)).results.front()));
    });
}

greenleaf_status greenleaf_operator_apply_with_walls(const greenleaf_operator* op, const greenleaf_source* source,
                                                     greenleaf_source* const* values, const char* options,
                                                     greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        const SpaceData& space = *facade::space_of(held(op));
        const auto recipe_of = [&](const greenleaf_source* handle) {
            return handle != nullptr ? held(handle, space) : nullptr;
        };
        WallValues recipes;
        for (int n = 0; n < 2 * space.geometry.dimension(); ++n) recipes[n] = recipe_of(required(values, "values")[n]);
        slot.fill(with_warnings_text(
            facade::apply_with_walls(held(op), recipe_of(source), recipes, execution_of(options)).results.front()));
    });
}

greenleaf_status greenleaf_solve_dielectric(const greenleaf_space* space, const greenleaf_source* permittivity,
                                            const greenleaf_source* screening, const greenleaf_source* source,
                                            const char* options, greenleaf_function** result, double* reaction_energy) {
    return status_of([&] {
        const Slot slot(result, "result");
        const SpacePtr& target = held(space);
        const Options chosen(options, Options::execution_keys({"ions", "scale"}));
        const auto ions = chosen.find("ions");
        const auto factor = chosen.find("scale");
        const DielectricSpec spec{
            held(permittivity, *target), screening != nullptr ? held(screening, *target) : nullptr,
            ions && ions->choice(keys::ions(), "a model of ions") == 1, factor ? factor->number() : 1};
        const DielectricOutcome done =
            facade::solve_dielectric(target, spec, *held(source, *target), chosen.execution());
        slot.fill(with_warnings_text(done.result));
        if (reaction_energy != nullptr) *reaction_energy = done.reaction_energy;
    });
}

greenleaf_status greenleaf_operator_gradient(const greenleaf_operator* op, const greenleaf_source* source,
                                             const char* options, greenleaf_function** components) {
    return status_of([&] {
        const Convolution& convolution = held(op);
        const SpaceData& space = *facade::space_of(convolution);
        const FunctionSlots slots(components, space.geometry.dimension(), "components");
        const RecipePtr& recipe = held(source, space);
        slots.fill(facade::gradient_of_results(convolution, {&recipe, 1}, execution_of(options)));
    });
}

namespace {

facade::GridPlan plan_for(const SpacePtr& space, const size_t* shape, const Options& chosen) {
    const Counts counts = grid_argument(shape, space->geometry);
    const auto spec = chosen.find("operator");
    const KernelSpec kernel = spec ? read_operator(*spec, {}).kernel : KernelSpec{"coulomb"};
    return facade::make_grid_plan(facade::make_operator(space, kernel, Execution{}), counts, chosen.array_order());
}

}  // namespace

greenleaf_status greenleaf_grid_plan_create(int dimension, const double* lower, const double* upper,
                                            const size_t* shape, const char* options, greenleaf_grid_plan** plan) {
    return status_of([&] {
        const Slot slot(plan, "plan");
        const Options chosen(options, Options::space_keys({"operator", "array_order"}));
        slot.fill(plan_for(chosen.space(dimension, lower, upper), shape, chosen));
    });
}

greenleaf_status greenleaf_grid_plan_create_cell(int dimension, const double* vectors, const size_t* shape,
                                                 const char* options, greenleaf_grid_plan** plan) {
    return status_of([&] {
        const Slot slot(plan, "plan");
        const Options chosen(options, Options::space_keys({"operator", "array_order", "origin"}));
        slot.fill(plan_for(chosen.space_in_cell(dimension, vectors), shape, chosen));
    });
}

greenleaf_status greenleaf_grid_plan_apply(const greenleaf_grid_plan* plan, const double* density, const char* options,
                                           double* potential, double* energy, greenleaf_function** result) {
    return status_of([&] {
        if (result != nullptr) *result = nullptr;
        const std::size_t size = n_points(held(plan).counts);
        const GridOutcome outcome =
            facade::apply_on_grid(held(plan), {required(density, "density"), size},
                                  {required(potential, "potential"), size}, execution_of(options));
        if (energy != nullptr) *energy = outcome.energy;
        if (result != nullptr) Slot(result, "result").fill(with_warnings_text(outcome.potential));
    });
}
