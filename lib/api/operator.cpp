#include "greenleaf/operator.hpp"

#include "api/access.hpp"
#include "api/recipe.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/convolution.hpp"
#include "tasks/graph.hpp"

namespace greenleaf {
namespace {

using internal::Access;
using internal::Convolution;
using internal::Field;

enum class Wanted { results, gradient };

/// `sources` are those that the operator couples.
template <int D>
std::vector<Field> solve(const Convolution& convolution, std::span<const Source<D>> sources, Wanted wanted,
                         internal::Context& context) {
    if (std::ssize(sources) != convolution.n_components()) {
        throw InputError("divergence_free acts on a vector field; call it with a source for each axis");
    }
    internal::Recipe::Warnings warnings;
    std::vector<internal::Source> prepared;
    for (const Source<D>& source : sources) {
        const internal::Recipe& recipe = *Access::data(source);
        if (recipe.space) internal::require_same_space(*convolution.space(), *recipe.space);
        prepared.push_back(recipe.prepare(convolution.space(), context, warnings));
    }
    std::vector<Field> fields = wanted == Wanted::gradient ? convolution.gradient(prepared, context)
                                                           : convolution.solve(prepared, context).results;
    for (Field& field : fields) field = internal::with_warnings(std::move(field), warnings);
    return fields;
}

template <int D>
std::vector<Field> solve_each(const Convolution& convolution, std::span<const Source<D>> sources,
                              internal::Context& context) {
    std::vector<Field> results(sources.size());
    internal::for_each_index(context, "apply to each", sources.size(), [&](std::size_t i) {
        results[i] = solve(convolution, sources.subspan(i, 1), Wanted::results, context).front();
    });
    return results;
}

std::shared_ptr<const Convolution> plan(const internal::SpacePtr& space, const Kernel& kernel) {
    const internal::FloatMode mode;
    return std::make_shared<const Convolution>(space, *Access::data(kernel));
}

}  // namespace

template <int D>
Operator<D>::Operator(const Space<D>& space, const Kernel& kernel) : data_(plan(Access::data(space), kernel)) {}

template <int D>
Space<D> Operator<D>::space() const {
    return Access::wrap<Space<D>>(data_.get()->space());
}

template <int D>
Function<D> Operator<D>::operator()(const Source<D>& source, const Execution& execution) const {
    internal::Call call(execution);
    return internal::as_function<D>(solve<D>(*data_.get(), {&source, 1}, Wanted::results, call.context).front());
}

template <int D>
VectorField<D> Operator<D>::operator()(const PerAxis<Source<D>, D>& components, const Execution& execution) const {
    internal::Call call(execution);
    const Convolution& convolution = *data_.get();
    return internal::as_vector_field<D>(convolution.n_components() == 1
                                            ? solve_each<D>(convolution, components, call.context)
                                            : solve<D>(convolution, components, Wanted::results, call.context));
}

template <int D>
std::vector<Function<D>> Operator<D>::apply_to_each(std::span<const Source<D>> sources,
                                                    const Execution& execution) const {
    internal::Call call(execution);
    std::vector<Function<D>> results;
    for (Field& field : solve_each(*data_.get(), sources, call.context)) {
        results.push_back(internal::as_function<D>(std::move(field)));
    }
    return results;
}

template <int D>
VectorField<D> Operator<D>::gradient(const Source<D>& source, const Execution& execution) const {
    internal::Call call(execution);
    return internal::as_vector_field<D>(solve<D>(*data_.get(), {&source, 1}, Wanted::gradient, call.context));
}

template class Operator<1>;
template class Operator<2>;
template class Operator<3>;

}  // namespace greenleaf
