#include "facade/inspection.hpp"

#include "tasks/float_mode.hpp"

namespace greenleaf::internal::facade {

OperatorSummary inspect(const Convolution& convolution) {
    const FloatMode mode;
    return convolution.summary();
}

}  // namespace greenleaf::internal::facade
