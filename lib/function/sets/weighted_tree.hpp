#pragma once

#include <span>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// `source`, resolved as far as its integrals with the products of two of `fields` need to meet the tolerances of
/// `space`. Each box's error is weighted by the fields' squares there, and the errors are added linearly.
Field resolved_between(const SpaceData& space, const Source& source, std::span<const Field> fields, Context& context);

/// The smallest of the mean sizes of `between` where each of the `fields` lives.
double least_mean_between(const Field& between, std::span<const Field> fields);

}  // namespace greenleaf::internal::function
