#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "function/error/judge.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// The components of a scalar or a vector field.
using Fields = std::vector<Field>;

/// A stage's output is a list of pieces. Each adds `factor` times `field` to one component.
struct Piece {
    int component;
    Field field;
    double factor = 1;
};
using Pieces = std::vector<Piece>;

/// A linear map that is applied once, to a fixed accuracy. It books its errors in the trial's ledger under names of its
/// own, and adds the size of what it sums to the trial's terms.
using Stage = std::function<Pieces(const Fields& inputs, Trial& trial)>;

/// A pilot run only measures the result, which it leaves unrefined.
enum class Effort { pilot, full };

/// What one try asks of its stages.
struct Goal {
    double budget;
    double expected;  ///< The size that the result would have if nothing cancelled.
    Effort effort;
    double source_share;  ///< The share of the budget for the leaves of the source.
    Context& context;
};

Stage sum_of_stages(std::vector<Stage> terms);

/// The last factor is applied first.
Stage product_of_stages(std::vector<Stage> factors, Context& context);

/// `factor` times the inputs, whose own errors are not the operator's.
Stage multiple_of_identity(double factor);

/// Output n is the product of `rows[n]` with the vector of the inputs, and likewise for their imaginary parts.
Stage rotation(const Frame& rows);

/// The sum of the pieces of each component, as redundant trees that the caller may still change.
std::vector<std::shared_ptr<Family>> summed(Pieces pieces, Context& context);

/// The rounding error of a stage whose summed terms have this size.
double rounding_of(double terms);

/// `budget`, unless that is so far under the rounding error of such a stage that it would gain nothing.
double useful_budget(double budget, double terms);

}  // namespace greenleaf::internal::operators
