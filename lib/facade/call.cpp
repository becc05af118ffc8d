#include "facade/call.hpp"

namespace greenleaf::internal::facade {

Call::Call(const Execution& execution) : context_(execution, execution.trace), scope_(context_.memory()) {
    context_.check_stop();
}

Context& Call::context_for(const SpaceData& space) const {
    context_.memory().set_max_memory_gb(space.accuracy.max_memory_gb);
    return context_;
}

}  // namespace greenleaf::internal::facade
