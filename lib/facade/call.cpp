#include "facade/call.hpp"

namespace greenleaf::internal::facade {

Call::Call(const Execution& execution) : context_(execution, execution.trace), scope_(context_.memory()) {
    context_.check_stop();
}

Context& Call::context_for(const SpaceData& space) const {
    context_.memory().set_max_memory_gb(space.accuracy.max_memory_gb);
    return context_;
}

SpacePtr Call::wanted_in(const SpacePtr& space) const {
    const Execution& execution = context_.execution();
    if (execution.tolerance == 0 && execution.absolute_tolerance == 0) return space;
    Accuracy accuracy = space->accuracy;
    if (execution.tolerance != 0) accuracy.tolerance = execution.tolerance;
    if (execution.absolute_tolerance != 0) accuracy.absolute_tolerance = execution.absolute_tolerance;
    return make_space(space->geometry, accuracy);
}

}  // namespace greenleaf::internal::facade
