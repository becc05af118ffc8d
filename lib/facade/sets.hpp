#pragma once

#include <span>
#include <vector>

#include "facade/sources.hpp"
#include "function/sets/combinations.hpp"

namespace greenleaf::internal::facade {

// A set has at least one function, and all those of a call share a space. A matrix has a row for each function
// of the first set.

Rows inner_products(std::span<const Field> left, std::span<const Field> right, const Call& call);
Rows inner_products(std::span<const Field> left, const Recipe& between, std::span<const Field> right, const Call& call);

/// The integral of a source that may have poles, to the tolerance times the integral of its size.
double integral_of(const SpacePtr& space, const Recipe& source, const Call& call);

Rows kinetic_matrix(std::span<const Field> fields, const Call& call);

std::vector<Field> combine(std::span<const Field> fields, const Rows& factors, const Call& call);
std::vector<Field> orthonormalize(std::span<const Field> fields, const Call& call);

Accelerator make_accelerator(int n_kept);
std::vector<Field> accelerate(Accelerator& accelerator, std::span<const Field> before, std::span<const Field> after,
                              const Call& call);

}  // namespace greenleaf::internal::facade
