#pragma once

#include <array>
#include <span>
#include <vector>

#include "facade/grid_plan.hpp"
#include "facade/sources.hpp"
#include "operator/drive/complex_fields.hpp"

namespace greenleaf::internal::facade {

RecipePtr from_complex_function(const ComplexField& field);
RecipePtr from_complex_array(int dimension, std::span<const Complex> values, const Counts& counts,
                             ArrayOrder order = ArrayOrder::c);

/// The sum of factors[i] * terms[i], of which any may be complex.
RecipePtr complex_sum_of(std::span<const Complex> factors, std::span<const RecipePtr> terms);
RecipePtr complex_times(const RecipePtr& factor, const ComplexField& field);

/// The real and the imaginary part of any source, each of which repeats along periodic axes.
std::array<RecipePtr, 2> periodic_parts_of(const RecipePtr& recipe);

/// All real parts, and then all imaginary ones. In a space with Bloch's phases, their images carry those.
std::vector<RecipePtr> parts_of(std::span<const RecipePtr> recipes);

}  // namespace greenleaf::internal::facade
