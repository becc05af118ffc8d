// Operators, on sources and on grids.

#include "facade/operators.hpp"
#include <nlohmann/json.hpp>
#include "bindings/cpp/access.hpp"
#include "facade/at_points.hpp"
#include "facade/grid_plan.hpp"
#include "greenleaf/grid_plan.hpp"
#include "greenleaf/operator.hpp"
#include "greenleaf/points.hpp"
#include "job/report/inspect.hpp"

namespace greenleaf {
namespace {

template <int D>
Solution<Function<D>> as_solution(const facade::Application& done) {
    return {as_function<D>(done.sources.front()), as_function<D>(done.results.front()), done.mean_removed,
            done.project_seconds, done.apply_seconds};
}

template <int D>
using ApplyAt = ValuesAt<D>(const Kernel&, const std::vector<Source<D>>&, std::span<const Point<D>>,
                            const AtOptions<D>&, const Execution&);

}  // namespace

template <int D>
ValuesAt<D> apply_at(const Kernel& kernel, const std::vector<Source<D>>& components,
                     std::type_identity_t<std::span<const Point<D>>> points, const AtOptions<D>& options,
                     const Execution& execution) {
    const auto domain =
        options.domain ? std::optional(Access::data(Space<D>(*options.domain))->geometry) : std::nullopt;
    facade::ValuesAtPoints found =
        facade::apply_at(*Access::data(kernel), recipes_of<D>(components), internal::as_vectors<D>(points), domain,
                         {.norm = options.norm}, options.with_gradient, execution);
    const auto* const gradients = reinterpret_cast<const Point<D>*>(found.gradients.data());
    return {
        found.n_components,      std::move(found.values),          {gradients, gradients + found.gradients.size() / D},
        std::move(found.errors), std::move(found.gradient_errors), found.error_estimate,
        found.mean_removed,      std::move(found.warnings)};
}

template <int D>
Operator<D>::Operator(const Space<D>& space, const Kernel& kernel, const Execution& execution)
    : data_(facade::make_operator(Access::data(space), *Access::data(kernel), execution)) {}

template <int D>
Space<D> Operator<D>::space() const {
    return Access::wrap<Space<D>>(facade::space_of(*data_.get()));
}

template <int D>
Function<D> Operator<D>::operator()(const Source<D>& source, const Execution& execution) const {
    return solve(source, execution).result;
}

template <int D>
VectorField<D> Operator<D>::operator()(const PerAxis<Source<D>, D>& components, const Execution& execution) const {
    return solve(components, execution).result;
}

template <int D>
Solution<Function<D>> Operator<D>::solve(const Source<D>& source, const Execution& execution) const {
    facade::require_same_shape(*data_.get());
    return as_solution<D>(facade::apply(*data_.get(), {&Access::data(source), 1}, execution));
}

template <int D>
Solution<VectorField<D>> Operator<D>::solve(const PerAxis<Source<D>, D>& components, const Execution& execution) const {
    facade::require_same_shape(*data_.get());
    const facade::Application done = facade::apply(*data_.get(), recipes_of<D>(components), execution);
    return {as_vector_field<D>(done.sources), as_vector_field<D>(done.results), done.mean_removed, done.project_seconds,
            done.apply_seconds};
}

template <int D>
Solution<Function<D>> Operator<D>::solve_with_walls(const std::map<Wall, Source<D>>& values, const Source<D>& source,
                                                    const Execution& execution) const {
    facade::WallValues recipes;
    for (const auto& [wall, value] : values) recipes.at(static_cast<std::size_t>(wall)) = Access::data(value);
    return as_solution<D>(facade::apply_with_walls(*data_.get(), Access::data(source), recipes, execution));
}

template <int D>
std::vector<Function<D>> Operator<D>::apply_to_each(std::span<const Source<D>> sources,
                                                    const Execution& execution) const {
    return as_functions<D>(facade::apply_to_each(*data_.get(), recipes_of(sources), execution));
}

template <int D>
VectorField<D> Operator<D>::gradient(const Source<D>& source, const Execution& execution) const {
    facade::require_same_shape(*data_.get());
    return as_vector_field<D>(facade::gradient_of_results(*data_.get(), {&Access::data(source), 1}, execution));
}

template <int D>
std::vector<Function<D>> Operator<D>::apply_to_field(const std::vector<Source<D>>& components,
                                                     const Execution& execution) const {
    return as_functions<D>(facade::apply(*data_.get(), recipes_of<D>(components), execution).results);
}

template <int D>
ComplexFunction<D> Operator<D>::apply_complex(const Source<D>& source, const Execution& execution) const {
    facade::require_same_shape(*data_.get());
    return apply_to_complex_field({source}, execution).front();
}

template <int D>
std::vector<ComplexFunction<D>> Operator<D>::apply_to_complex_field(const std::vector<Source<D>>& components,
                                                                    const Execution& execution) const {
    return internal::as_complex_set<D>(facade::apply_complex(*data_.get(), recipes_of<D>(components), execution));
}

template <int D>
std::vector<ComplexFunction<D>> Operator<D>::complex_gradient(const Source<D>& source,
                                                              const Execution& execution) const {
    return internal::as_complex_set<D>(facade::complex_gradient(*data_.get(), Access::data(source), execution));
}

template <int D>
std::string Operator<D>::inspect() const {
    const internal::FloatMode mode;  // for the numbers in the text
    return internal::job::to_text(internal::job::inspect_as_json(*data_.get()));
}

template <int D>
GridPlan<D>::GridPlan(const Space<D>& space, const PerAxis<std::size_t, D>& shape, const Kernel& kernel,
                      const Execution& execution)
    : data_(internal::frozen(
          facade::make_grid_plan(facade::make_operator(Access::data(space), *Access::data(kernel), execution),
                                 internal::as_counts<D>(shape), facade::ArrayOrder::c))) {}

template <int D>
GridSolution<D> GridPlan<D>::operator()(std::span<const double> density, std::span<double> potential,
                                        const Execution& execution) const {
    const facade::GridOutcome outcome = facade::apply_on_grid(*data_.get(), density, potential, execution);
    return {outcome.energy, as_function<D>(outcome.potential)};
}

GREENLEAF_CLASS(class Operator)
GREENLEAF_CLASS(class GridPlan)
GREENLEAF_OVERLOAD(apply_at, ApplyAt)

}  // namespace greenleaf
