#include "greenleaf/grid_plan.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/grid_plan.hpp"

namespace greenleaf {
namespace {

facade::GridPlan plan_of(facade::OperatorPtr convolution, std::span<const std::size_t> shape) {
    internal::Counts counts{1, 1, 1};
    std::ranges::copy(shape, counts.begin());
    return facade::make_grid_plan(std::move(convolution), counts, facade::ArrayOrder::c);
}

}  // namespace

template <int D>
GridPlan<D>::GridPlan(const Space<D>& space, const PerAxis<std::size_t, D>& shape, const Kernel& kernel,
                      const Execution& execution)
    : data_(internal::frozen(
          plan_of(facade::make_operator(Access::data(space), *Access::data(kernel), execution), shape))) {}

template <int D>
GridSolution<D> GridPlan<D>::operator()(std::span<const double> density, std::span<double> potential,
                                        const Execution& execution) const {
    const facade::GridOutcome outcome = facade::apply_on_grid(*data_.get(), density, potential, execution);
    return {outcome.energy, as_function<D>(outcome.potential)};
}

template class GridPlan<1>;
template class GridPlan<2>;
template class GridPlan<3>;

}  // namespace greenleaf
