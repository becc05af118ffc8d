#pragma once

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

struct Blend {
    Field field;       ///< With the space and the accounting of `on_average`.
    double departure;  ///< The most by which it differs from `everywhere`, outside that function's singular places.
};

/// Merges two approximations of one function: `on_average`, whose error is small in L2, and `everywhere`, whose error
/// is well under `slack` at every point. The result is `on_average`, except in boxes where the two differ by more than
/// `slack`. There `on_average` has the larger error, so taking `everywhere` lowers the L2 error too.
Blend blend(const Field& on_average, const Field& everywhere, double slack, Context& context);

}  // namespace greenleaf::internal::function
