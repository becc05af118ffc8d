#pragma once

#include "kernel/operator_form.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::operators {

/// How strongly an operator answers to each scale of a source: all that is known before it is applied.
class OperatorGain {
public:
    OperatorGain(const OperatorForm& form, const SpaceData& space);

    /// What errors in a source cost in the result's norm.
    [[nodiscard]] const CostModel& source_cost_model() const { return source_cost_model_; }

    /// What the tails of a result's leaves cost. A kernel far narrower than a box makes layers at jumps and walls,
    /// of which the coefficients show only a part.
    [[nodiscard]] const CostModel& result_cost_model() const { return result_cost_model_; }

    /// The most that the operator makes of what the polynomials on each level miss.
    [[nodiscard]] const PerLevel& on_tails() const { return on_tails_; }

    /// The size of the result for the redundant tree `source`, usually right to a factor of two.
    [[nodiscard]] double expected_size(const Family& source) const;

private:
    [[nodiscard]] double symbol(double wavenumber) const;
    [[nodiscard]] double typical(double wavenumber) const;
    [[nodiscard]] double moment_gain(const Mixture& terms, int level) const;
    [[nodiscard]] double layer_factor(const Mixture& terms, int level) const;

    const OperatorForm& form_;
    const SpaceData& space_;
    int n_derivatives_;
    CostModel source_cost_model_;
    CostModel result_cost_model_;
    PerLevel on_tails_{};
    PerLevel on_details_{};
    std::vector<double> on_root_modes_;
};

}  // namespace greenleaf::internal::operators
