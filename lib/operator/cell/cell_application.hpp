#pragma once

#include "operator/drive/applicator.hpp"

namespace greenleaf::internal::operators {

/// For a brick that is sheared, and an operator with one input and at most one derivative.
Method cell_method(const OperatorForm& form);

}  // namespace greenleaf::internal::operators
