#pragma once

#include "tasks/context.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::tree {

/// Fills the lanes of split boxes from their children, and every family's `norms` and `detail`, from the leaves up.
void make_redundant(Family& root, const Geometry& geometry, int order, Context& context);

}  // namespace greenleaf::internal::tree
