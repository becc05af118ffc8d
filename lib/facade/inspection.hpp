#pragma once

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::facade {

/// The operator's terms, their error in each decade of r, and its bands by scale.
OperatorSummary inspect(const Convolution& convolution);

}  // namespace greenleaf::internal::facade
