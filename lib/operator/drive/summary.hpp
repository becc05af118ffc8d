#pragma once

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

OperatorSummary summarise(const SpaceData& space, const OperatorForm& form);

}  // namespace greenleaf::internal::operators
