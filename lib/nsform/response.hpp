#pragma once

#include "kernel/operator_form.hpp"
#include "tree/family.hpp"
#include "tree/gauge.hpp"

namespace greenleaf::detail {

/// How strongly an operator answers to each scale of a source: all that is known before it is applied.
class Response {
public:
    Response(const OperatorForm& form, const SpaceData& space);

    /// What errors in a source cost in the result's norm.
    [[nodiscard]] const Gauge& source_gauge() const { return source_gauge_; }

    /// What the tails of a result's leaves cost. A kernel far narrower than a box makes layers at jumps and walls,
    /// of which the coefficients show only a part.
    [[nodiscard]] const Gauge& result_gauge() const { return result_gauge_; }

    /// The size of the result for the redundant tree `source`, usually right to a factor of two.
    [[nodiscard]] double estimate(const Family& source) const;

private:
    [[nodiscard]] double symbol(double wavenumber) const;
    [[nodiscard]] double typical(double wavenumber) const;
    [[nodiscard]] double moment_gain(const Mixture& terms, int level) const;
    [[nodiscard]] double layer_factor(const Mixture& terms, int level) const;

    const OperatorForm& form_;
    const SpaceData& space_;
    int n_derivatives_;
    Gauge source_gauge_;
    Gauge result_gauge_;
    PerLevel on_details_{};
    std::vector<double> on_root_modes_;
};

}  // namespace greenleaf::detail
