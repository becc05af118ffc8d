#pragma once

#include "greenleaf/options.hpp"

namespace greenleaf::internal {

/// Answers every question of the error control whose answer depends on the dimension, the norm or the order. Code
/// elsewhere branches on those only where the mathematics differs, and never to choose a heuristic.
struct ErrorPolicy {
    int dimension;
    Norm norm;
    int order;
};

}  // namespace greenleaf::internal
