#pragma once

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

struct Blend {
    Field field;       ///< With the space and the accounting of `on_average`.
    double departure;  ///< The most by which it differs from `everywhere`, outside that function's singular places.
};

/// One function that is as good as two versions of it: `on_average`, whose error is small in L2, and `everywhere`,
/// whose error is well under `slack` at every point. It is the former, except in the boxes where they differ by over
/// `slack`. There the former's error is the larger, so taking the latter lowers the L2 error too.
Blend blend(const Field& on_average, const Field& everywhere, double slack, Context& context);

}  // namespace greenleaf::internal::function
