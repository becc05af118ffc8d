#pragma once

#include <vector>

#include "kernel/operator_form.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::operators {

/// An operator without addends at the order at which it works, which may be higher than the user's. It knows how
/// strongly it answers to each scale of a source, which is all that can be known before it is applied.
struct Workspace {
    Workspace(OperatorForm its_form, SpacePtr its_space);

    /// The size of the result for the redundant tree `source`, usually right to a factor of two.
    [[nodiscard]] double expected_size(const Family& source) const;

    OperatorForm form;
    SpacePtr space;
    CostModel source_costs;  ///< What errors in a source cost in the result's norm.
    CostModel result_costs;  ///< What the tails of a result's leaves cost, with the thin layers that they may hide.

    // The factors by which the operator multiplies the parts of a source.
    PerLevel gain_on_tails{};  ///< At most, on what the polynomials of each level miss.
    PerLevel gain_on_details{};
    std::vector<double> gain_on_root_modes;  ///< Only the lower modes are told apart.
};

}  // namespace greenleaf::internal::operators
