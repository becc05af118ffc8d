#pragma once

#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "function/field.hpp"
#include "tasks/context.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::function {

// The functions of a call must share a space. `wanted` differs from it at most in its tolerances and its norm.

/// A linear combination without those details of its terms that together cost at most `allowed`. A weak term then adds
/// no leaves, so sums of local functions stay local.
Field screened_sum(std::span<const double> factors, std::span<const Field> fields, const CostModel& costs,
                   double allowed, Context& context);

/// Result j is the sum of factors[i][j] * fields[i], pruned as a projection is.
std::vector<Field> combine(const SpaceData& wanted, std::span<const Field> fields, const Rows& factors,
                           Context& context);

/// The orthonormal set that is nearest to `fields`, by Löwdin's method. Throws `InputError` if they are not
/// independent.
std::vector<Field> orthonormalize(const SpaceData& wanted, std::span<const Field> fields, Context& context);

/// Anderson acceleration, which mixes the last steps of an iteration so that the residual is least.
class Accelerator {
public:
    /// The earlier steps are kept only to the relative error `precision`, which for a percent takes a small part of the
    /// memory and slows no iteration that gains less than that in a step.
    explicit Accelerator(std::size_t n_kept, double precision = 0) : n_kept_(n_kept), precision_(precision) {}

    /// Records that a step took `before` to `after`, and returns where to start the next. A call that throws changes
    /// nothing.
    std::vector<Field> next(const SpaceData& wanted, std::span<const Field> before, std::span<const Field> after,
                            Context& context);

    /// What the last step gave; empty before the first.
    [[nodiscard]] std::span<const Field> last() const { return last_; }

private:
    struct Step {
        std::vector<Field> changes;  ///< What it gave, less what the step before gave.
        std::vector<Field> residuals;
        std::vector<double> products{};  ///< Entry n is the inner product with the residuals n steps earlier.
    };

    [[nodiscard]] static std::vector<double> mixture_of(std::span<const Step> steps);

    std::size_t n_kept_;
    double precision_;
    std::vector<Field> last_;
    std::vector<Step> steps_;
};

}  // namespace greenleaf::internal::function
