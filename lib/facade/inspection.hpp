#pragma once

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::facade {

inline OperatorSummary inspect(const Convolution& convolution) {
    return convolution.summary();
}

}  // namespace greenleaf::internal::facade
