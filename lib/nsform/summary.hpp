#pragma once

#include "nsform/convolution.hpp"

namespace greenleaf::detail {

OperatorSummary summarise(const SpaceData& space, const OperatorForm& form);

}  // namespace greenleaf::detail
