// Operators, plans and bound states.

#include <nlohmann/json.hpp>
#include "facade/bound_states.hpp"
#include "facade/dielectric.hpp"
#include "facade/grid_plan.hpp"
#include "job/report/inspect.hpp"
#include "spec/read_function.hpp"
#include "spec/read_operator.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

using Recipes = const std::vector<HeldRecipe>&;

KernelSpec kernel_of(const py::dict& spec, const py::dict& define) {
    const Json json = json_of(spec, "");
    const Json names = json_of(define, "define");
    const FloatMode mode;
    return read_operator(Entry(json), read_definitions(Entry(names, "define"))).kernel;
}

HeldOperator from_spec(Caller& caller, const HeldSpace& space, const py::dict& spec, const py::dict& define) {
    const KernelSpec kernel = kernel_of(spec, define);
    return {caller.run([&](const Call& call) { return facade::make_operator(space.data, kernel, call); })};
}

/// A fit asks for thousands of single values from one thread, so it stays on the caller's.
HeldOperator from_profile(const HeldSpace& space, const py::function& profile, double scale) {
    const auto value_at = [&](double distance) {
        const py::gil_scoped_acquire lock;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        return profile(distance).cast<double>();
    };
    const KernelSpec kernel = facade::scaled(facade::radial_kernel(value_at), scale);
    return {unlocked([&] { return facade::make_operator(space.data, kernel, Execution{.max_threads = 1}); })};
}

/// `walls` is empty, or has an entry for each wall.
py::tuple solve(Caller& caller, const HeldOperator& op, Recipes sources,
                const std::vector<std::optional<HeldRecipe>>& walls) {
    WallValues values;
    for (std::size_t n = 0; n < walls.size(); ++n) values.at(n) = walls[n].value_or(HeldRecipe{}).data;
    const Application done = caller.run([&](const Call& call) {
        return walls.empty() ? facade::apply(*op.data, recipes_in(sources), call)
                             : facade::apply_with_walls(*op.data, sources.at(0).data, values, call);
    });
    return py::make_tuple(done.sources, done.results, done.mean_removed, done.project_seconds, done.apply_seconds);
}

py::tuple solve_on_grid(Caller& caller, const facade::GridPlan& plan, const py::buffer& density,
                        const py::buffer& potential) {
    const ArrayView input(density);
    const ArrayView output(potential, true);
    const GridOutcome outcome = caller.run(
        [&](const Call& call) { return facade::apply_on_grid(plan, input.values(), output.values(), call); });
    return py::make_tuple(outcome.energy, outcome.potential);
}

/// `potential` is a recipe, or a job's list of nuclei.
py::tuple find_states(Caller& caller, const HeldSpace& space, const py::object& potential, int n_states, int max_steps,
                      const py::function& on_step) {
    const auto tell = [&](const BoundStateStep& step) {
        caller.ask([&] { on_step(step.number, step.energies, step.residuals); });
    };
    const BoundStateOptions options{n_states, max_steps, tell};
    const RecipePtr recipe = py::isinstance<HeldRecipe>(potential) ? potential.cast<HeldRecipe>().data : nullptr;
    const Json nuclei = recipe ? Json() : json_of(potential, "nuclei");
    const BoundStates states = caller.run([&](const Call& call) {
        return recipe
                   ? facade::bound_states(space.data, *recipe, options, call)
                   : facade::bound_states(space.data, read_nuclei(Entry(nuclei, "nuclei"), *space.data), options, call);
    });
    return py::make_tuple(states.energies, states.functions);
}

}  // namespace

void bind_operators(py::module_& module) {
    py::class_<HeldOperator>(module, "Operator")
        .def_static("from_spec", from_spec)
        .def_static("from_profile", from_profile)
        .def("inspect", [](const HeldOperator& op) {
            const FloatMode mode;
            return to_text(inspect_as_json(*op.data));
        });
    module.def("check_kernel", [](const py::dict& spec, const py::dict& define) { kernel_of(spec, define); });
    module.def("solve", solve);
    module.def("solve_dielectric", [](Caller& caller, const HeldSpace& space, Recipes given, bool boltzmann,
                                      double scale, bool with_gradient) {
        const std::vector<RecipePtr> recipes = recipes_in(given);  // the source, the permittivity and any screening
        const DielectricSpec spec{recipes.at(1), recipes.size() > 2 ? recipes[2] : nullptr, boltzmann, scale,
                                  with_gradient};
        const DielectricOutcome done =
            caller.run([&](const Call& call) { return facade::solve_dielectric(space.data, spec, *recipes[0], call); });
        return py::make_tuple(done.result, done.reaction_energy, done.n_steps, done.mean_removed,
                              done.reaction_energy_error, done.gradient);
    });
    module.def("apply_to_each", [](Caller& caller, const HeldOperator& op, Recipes sources) {
        return caller.run([&](const Call& call) { return facade::apply_to_each(*op.data, recipes_in(sources), call); });
    });
    module.def("gradient_of_result", [](Caller& caller, const HeldOperator& op, Recipes sources) {
        return caller.run(
            [&](const Call& call) { return facade::gradient_of_results(*op.data, recipes_in(sources), call); });
    });
    py::class_<facade::GridPlan>(module, "GridPlan").def(py::init([](const HeldOperator& op, const Counts& counts) {
        return facade::make_grid_plan(op.data, counts, ArrayOrder::c);
    }));
    module.def("solve_on_grid", solve_on_grid);
    module.def("bound_states", find_states);
}

}  // namespace greenleaf::internal::python
