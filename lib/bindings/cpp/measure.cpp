#include "greenleaf/measure.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/measure.hpp"

namespace greenleaf {

template <int D>
MeasuredError measure_error(const Function<D>& result, const std::type_identity_t<Source<D>>& exact,
                            const Execution& execution) {
    return facade::measure_error({&field_of(result), 1}, {&Access::data(exact), 1}, execution);
}

template <int D>
MeasuredError measure_error(const VectorField<D>& result, const std::type_identity_t<PerAxis<Source<D>, D>>& exact,
                            const Execution& execution) {
    return facade::measure_error(fields_of<D>(result), recipes_of<D>(exact), execution);
}

#define GREENLEAF_INSTANTIATE(D)                                                                  \
    template MeasuredError measure_error(const Function<D>&, const Source<D>&, const Execution&); \
    template MeasuredError measure_error<D>(const VectorField<D>&, const PerAxis<Source<D>, D>&, const Execution&);

GREENLEAF_INSTANTIATE(1)
GREENLEAF_INSTANTIATE(2)
GREENLEAF_INSTANTIATE(3)
#undef GREENLEAF_INSTANTIATE

}  // namespace greenleaf
