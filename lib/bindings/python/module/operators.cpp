// Kernels, operators, plans and solvers.

#include <algorithm>

#include "bindings/cpp/access.hpp"
#include "facade/at_points.hpp"
#include "facade/bound_states.hpp"
#include "facade/complex_sources.hpp"
#include "facade/dielectric.hpp"
#include "facade/grid_plan.hpp"
#include "facade/points.hpp"
#include "greenleaf/kernel.hpp"
#include "job/report/inspect.hpp"
#include "kernel/kinds.hpp"
#include "operator/drive/convolution.hpp"
#include "spec/keys.hpp"
#include "spec/read_function.hpp"
#include "spec/read_operator.hpp"
#include "spec/read_space.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

using OptionalRecipe = std::optional<RecipePtr>;

/// From a job's `operator` and its `define`.
greenleaf::Kernel kernel_of(const Entry& spec, const Entry& job) {
    return Access::wrap<greenleaf::Kernel>(frozen(read_operator(spec, read_definitions(job.find("define"))).kernel));
}

/// For arguments that JSON cannot hold: callables and other kernels.
greenleaf::Kernel kernel_by_name(const std::string& kind,
                                 const std::map<std::string, decltype(greenleaf::Kernel::Argument::value)>& given) {
    std::map<std::string, greenleaf::Kernel::Argument> arguments;
    for (const auto& [key, value] : given) arguments.emplace(key, 0.0).first->second.value = value;
    return {kind, arguments};
}

/// A fit asks a Python callable for thousands of single values, so it then runs on Python's thread alone.
OperatorPtr operator_of(Caller& caller, const SpacePtr& space, const greenleaf::Kernel& kernel, bool calls_python) {
    const auto make = [&](const Call& call) { return facade::make_operator(space, *Access::data(kernel), call); };
    return calls_python ? unlocked([&] { return make(Execution{.max_threads = 1}); }) : caller.run(make);
}

/// `walls` is empty, or has an entry for each wall. A complex solution has all real parts, and then all imaginary ones.
auto solution_of(const Convolution& op, std::span<const RecipePtr> sources, std::span<const OptionalRecipe> walls,
                 bool is_complex, const Call& call) {
    WallValues values;
    for (std::size_t n = 0; n < walls.size(); ++n) values.at(n) = walls[n].value_or(nullptr);
    const auto solve = [&] {
        if (!is_complex)
            return walls.empty() ? facade::apply(op, sources, call)
                                 : facade::apply_with_walls(op, sources.front(), values, call);
        return walls.empty() ? facade::apply_to_parts(op, parts_of(sources), call)
                             : facade::apply_to_parts_with_walls(op, parts_of(sources), values, call);
    };
    const Application done = solve();
    return std::tuple(done.sources, done.results, done.mean_removed, done.project_seconds, done.apply_seconds);
}

/// `job` has the norm, and perhaps a domain.
auto values_at_points(Caller& caller, const greenleaf::Kernel& kernel, const std::vector<RecipePtr>& sources,
                      const ArrayView& rows, const Entry& job, bool with_gradient) {
    ValuesAtPoints found = caller.run([&](const Call& call) {
        const auto domain = job.find("domain") ? std::optional(read_geometry(job, {})) : std::nullopt;
        std::vector<Vector> copy;
        return facade::apply_at(*Access::data(kernel), sources,
                                as_points(rows.values, static_cast<int>(rows.shape.back()), copy), domain,
                                keys::read<Accuracy>(job), with_gradient, call);
    });
    return std::tuple(found.n_components, Doubles{std::move(found.values)}, Doubles{std::move(found.gradients)},
                      Doubles{std::move(found.errors)}, Doubles{std::move(found.gradient_errors)}, found.error_estimate,
                      found.mean_removed, found.warnings);
}

auto solution_on_grid(const facade::GridPlan& plan, const ArrayView& density, const ArrayView& potential,
                      const Call& call) {
    const GridOutcome outcome = facade::apply_on_grid(plan, density.values, potential.values, call);
    return std::pair(outcome.energy, outcome.potential);
}

auto solution_in_dielectric(const SpacePtr& space, std::span<const RecipePtr> parts, const RecipePtr& permittivity,
                            const OptionalRecipe& screening, bool boltzmann, double scale, bool with_gradient,
                            const Call& call) {
    const DielectricSpec spec{permittivity, screening.value_or(nullptr), boltzmann, scale, with_gradient};
    const auto done = facade::solve_dielectric_on_parts(space, spec, parts, call);
    return std::tuple(done.results, done.gradients, done.reaction_energy, done.n_steps, done.mean_removed,
                      done.reaction_energy_error);
}

/// Without a `potential`, `job` has a list of "nuclei".
auto find_states(Caller& caller, const SpacePtr& space, const OptionalRecipe& potential, const Entry& job, int n_states,
                 int max_steps, const py::object& on_step, bool is_complex) {
    const auto tell = [&](const BoundStateStep& step) {
        caller.ask([&] { on_step(step.number, step.energies, step.residuals); });
    };
    const BoundStateOptions options{n_states, max_steps, tell};
    const BoundStates states = caller.run([&](const Call& call) {
        if (is_complex) return facade::bloch_states(space, *potential.value(), options, call);
        if (potential) return facade::bound_states(space, **potential, options, call);
        return facade::bound_states(space, read_nuclei(job.require("nuclei", "a list"), *space), options, call);
    });
    return std::tuple(states.energies, states.functions, states.energy_errors);
}

}  // namespace

void bind_operators(py::module_& module) {
    py::class_<Parameter>(module, "Parameter")
        .def_readonly("name", &Parameter::name)
        .def_readonly("description", &Parameter::description)
        .def_readonly("default", &Parameter::by_default)
        .def_property_readonly("type", [](const Parameter& parameter) { return static_cast<int>(parameter.type); });
    py::class_<Kind>(module, "Kind")
        .def_readonly("name", &Kind::name)
        .def_readonly("description", &Kind::description)
        .def_readonly("parameters", &Kind::parameters);
    module.def("all_kinds", all_kinds);
    py::class_<greenleaf::Kernel>(module, "Kernel")
        .def_static("from_spec", kernel_of, InFloatMode())
        .def_static("by_name", kernel_by_name);
    py::class_<Convolution, std::shared_ptr<Convolution>>(module, "Operator")
        .def_static("of", operator_of)
        .def_property_readonly("is_complex", [](const Convolution& op) { return facade::is_complex(op); })
        .def(
            "inspect", [](const Convolution& op) { return to_text(inspect_as_json(op)); }, InFloatMode());
    py::class_<facade::GridPlan>(module, "GridPlan")
        .def(py::init([](const OperatorPtr& op, const std::vector<std::size_t>& shape) {
            return facade::make_grid_plan(op, {shape.at(0), shape.at(1), shape.at(2)}, ArrayOrder::c);
        }));
    module.def("solve", with_caller(solution_of));
    module.def("apply_at", values_at_points);
    module.def("apply_to_each", with_caller(facade::apply_to_each));
    module.def("apply_each", with_caller(facade::apply_each));
    module.def("gradient_of_results", with_caller(facade::gradient_of_results));
    module.def("solve_on_grid", with_caller(solution_on_grid));
    module.def("solve_dielectric", with_caller(solution_in_dielectric));
    module.def("bound_states", find_states);
}

}  // namespace greenleaf::internal::python
