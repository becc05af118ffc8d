#pragma once

#include <span>

#include "basis/matrix.hpp"
#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

// All functions of a call must share a space, and neither set may be empty. A matrix has a row for each of `left`.

enum class Symmetry {
    unknown,  ///< Symmetry is still used if both sets are the same.
    symmetric
};

/// The union of the functions' trees, without coefficients.
Family union_of(std::span<const Field> left, std::span<const Field> right = {});

/// The exact inner products. They are summed family by family, so that each block is read from memory once.
Rows inner_products(std::span<const Field> left, std::span<const Field> right, Context& context,
                    Symmetry symmetry = Symmetry::unknown);

/// The integrals of left[i] * between * right[j]. `between` is resolved only as far as they need, so it may be
/// singular. An entry's error is at most the tolerance of `space` times both functions' norms times the mean of
/// |between| where the functions live, or its absolute tolerance.
Rows inner_products(const SpaceData& space, std::span<const Field> left, const Source& between,
                    std::span<const Field> right, Context& context);

/// The same functions, each on the union of all their trees.
std::vector<Field> on_one_tree(std::span<const Field> fields, Context& context);

/// Half the integrals of the products of the weak gradients, all on one tree. The flux is one-sided, which
/// penalises every jump between leaves and at a Dirichlet wall. The central flux would admit spurious low-energy modes.
/// Each gradient may lose the part `screening` of its norm where it is small.
Rows kinetic_matrix(std::span<const Field> fields, Context& context, double screening = 0);

}  // namespace greenleaf::internal::function
