#pragma once

// A complex function is two real ones under one ledger. Each part has its own tree.

#include <array>
#include <span>
#include <vector>

#include "basis/complex.hpp"
#include "function/sets/combinations.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

using ComplexField = std::array<Field, 2>;
using ComplexSource = std::array<Source, 2>;

/// Gives the parts one estimate between them, if each has one.
ComplexField under_one_ledger(ComplexField parts);

/// Both parts to the tolerance of their joint size, so that one which nearly vanishes costs nothing.
ComplexField project_parts(const SpacePtr& space, const ComplexSource& source, Context& context,
                           Role role = Role::result);

/// The exact sum, on the union of the trees.
ComplexField complex_combination(std::span<const Complex> factors, std::span<const ComplexField> fields,
                                 Context& context);

ComplexSource complex_product(const ComplexField& first, const ComplexField& second);

/// Per unit of volume. Outside L2 it is the root of the sum of the parts' squared norms.
double complex_size(const ComplexField& field, Norm norm);

/// All real parts, and then all imaginary ones.
std::vector<Field> parts_in(std::span<const ComplexField> fields);

/// The matrix of a real bilinear form between the conjugates of one set and another, from that between their
/// `parts_in`.
ComplexRows sesquilinear(const Rows& of_parts);

/// The integrals of the conjugates of `left` times `right`.
ComplexRows complex_inner_products(std::span<const ComplexField> left, std::span<const ComplexField> right,
                                   Context& context);

/// Result j is the sum of fields[i] * factors[i][j].
std::vector<ComplexField> complex_combinations(std::span<const ComplexField> fields, const ComplexRows& factors,
                                               Context& context);

}  // namespace greenleaf::internal::operators
