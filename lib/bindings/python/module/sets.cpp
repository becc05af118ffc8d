#include "facade/sets.hpp"

#include "values.hpp"

namespace greenleaf::internal::python {

void bind_sets(py::module_& module) {
    using Set = const std::vector<Field>&;
    using Sources = const std::vector<HeldRecipe>&;
    module.def("project_each", [](Caller& caller, const HeldSpace& space, Sources sources) {
        return caller.run(
            [&](const Call& call) { return facade::project_each(space.data, recipes_in(sources), call); });
    });
    module.def("apply_each", [](Caller& caller, const std::vector<HeldOperator>& operators, Sources sources) {
        std::vector<OperatorPtr> convolutions(operators.size());
        std::ranges::transform(operators, convolutions.begin(), &HeldOperator::data);
        return caller.run(
            [&](const Call& call) { return facade::apply_each(convolutions, recipes_in(sources), call); });
    });
    module.def("inner_products", [](Caller& caller, Set left, const HeldRecipe* between, Set right) {
        return caller.run([&](const Call& call) {
            return between != nullptr ? facade::inner_products(left, *between->data, right, call)
                                      : facade::inner_products(left, right, call);
        });
    });
    module.def("kinetic_matrix", [](Caller& caller, Set fields) {
        return caller.run([&](const Call& call) { return facade::kinetic_matrix(fields, call); });
    });
    module.def("combine", [](Caller& caller, Set fields, const Rows& factors) {
        return caller.run([&](const Call& call) { return facade::combine(fields, factors, call); });
    });
    module.def("orthonormalize", [](Caller& caller, Set fields) {
        return caller.run([&](const Call& call) { return facade::orthonormalize(fields, call); });
    });
    py::class_<Accelerator>(module, "Accelerator").def(py::init(&facade::make_accelerator));
    // The state changes only under the interpreter's lock, so threads that share one cannot corrupt it.
    module.def("accelerate", [](Caller& caller, Accelerator& accelerator, Set before, Set after) {
        Accelerator state = accelerator;
        std::vector<Field> mixed =
            caller.run([&](const Call& call) { return facade::accelerate(state, before, after, call); });
        accelerator = std::move(state);
        return mixed;
    });
}

}  // namespace greenleaf::internal::python
