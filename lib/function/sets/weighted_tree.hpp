#pragma once

#include <span>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// `source`, resolved as far as its integrals with the products of two of `fields` need to meet the tolerances of
/// `space`. Its errors are priced by the fields' squares, and add plainly.
Field resolved_between(const SpaceData& space, const Source& source, std::span<const Field> fields, Context& context);

}  // namespace greenleaf::internal::function
