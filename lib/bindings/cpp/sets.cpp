#include "facade/sets.hpp"
#include "bindings/cpp/access.hpp"
#include "facade/complex_functions.hpp"
#include "facade/operators.hpp"
#include "greenleaf/complex.hpp"
#include "greenleaf/sets.hpp"

namespace greenleaf {
namespace {

template <int D>
using TwoFactors = Matrix(const std::vector<Function<D>>&, const std::vector<Function<D>>&, const Execution&);
template <int D>
using ThreeFactors = Matrix(const std::vector<Function<D>>&, const Source<D>&, const std::vector<Function<D>>&,
                            const Execution&);

}  // namespace

template <int D>
std::vector<Function<D>> project_each(const Space<D>& space, const std::vector<Source<D>>& sources,
                                      const Execution& execution) {
    return as_functions<D>(facade::project_each(Access::data(space), recipes_of<D>(sources), execution));
}

template <int D>
std::vector<Function<D>> apply_each(const std::vector<Operator<D>>& operators, const std::vector<Source<D>>& sources,
                                    const Execution& execution) {
    std::vector<facade::OperatorPtr> convolutions;
    convolutions.reserve(operators.size());
    for (const Operator<D>& one : operators) convolutions.push_back(Access::data(one));
    return as_functions<D>(facade::apply_each(convolutions, recipes_of<D>(sources), execution));
}

template <int D>
Matrix inner_products(const std::vector<Function<D>>& left, const std::vector<Function<D>>& right,
                      const Execution& execution) {
    return facade::inner_products(fields_of<D>(left), fields_of<D>(right), facade::Call(execution));
}

template <int D>
Matrix inner_products(const std::vector<Function<D>>& left, const std::type_identity_t<Source<D>>& between,
                      const std::vector<Function<D>>& right, const Execution& execution) {
    return facade::inner_products(fields_of<D>(left), *Access::data(between), fields_of<D>(right), execution);
}

template <int D>
Matrix kinetic_matrix(const std::vector<Function<D>>& functions, const Execution& execution) {
    return facade::kinetic_matrix(fields_of<D>(functions), execution);
}

template <int D>
std::vector<Function<D>> combine(const std::vector<Function<D>>& functions, const Matrix& factors,
                                 const Execution& execution) {
    return as_functions<D>(facade::combine(fields_of<D>(functions), factors, execution));
}

template <int D>
std::vector<Function<D>> orthonormalize(const std::vector<Function<D>>& functions, const Execution& execution) {
    return as_functions<D>(facade::orthonormalize(fields_of<D>(functions), execution));
}

template <int D>
Accelerator<D>::Accelerator(int n_steps_kept) : data_(internal::frozen(facade::make_accelerator(n_steps_kept))) {}

template <int D>
std::vector<Function<D>> Accelerator<D>::next(const std::vector<Function<D>>& before,
                                              const std::vector<Function<D>>& after, const Execution& execution) {
    internal::function::Accelerator state = *data_.get();
    std::vector<Function<D>> mixed =
        as_functions<D>(facade::accelerate(state, fields_of<D>(before), fields_of<D>(after), execution));
    data_ = internal::Handle(internal::frozen(std::move(state)));
    return mixed;
}

template <int D>
std::vector<ComplexFunction<D>> Accelerator<D>::next_complex(const std::vector<ComplexFunction<D>>& before,
                                                             const std::vector<ComplexFunction<D>>& after,
                                                             const Execution& execution) {
    const auto parts_of = [](const auto& functions) {
        return as_functions<D>(internal::parts_in(internal::complex_fields_of(functions)));
    };
    return internal::as_complex_set<D>(
        facade::paired(fields_of<D>(next(parts_of(before), parts_of(after), execution))));
}

GREENLEAF_FUNCTION(project_each)
GREENLEAF_FUNCTION(apply_each)
GREENLEAF_FUNCTION(kinetic_matrix)
GREENLEAF_FUNCTION(combine)
GREENLEAF_FUNCTION(orthonormalize)
GREENLEAF_OVERLOAD(inner_products, TwoFactors)
GREENLEAF_OVERLOAD(inner_products, ThreeFactors)
GREENLEAF_CLASS(class Accelerator)

}  // namespace greenleaf
