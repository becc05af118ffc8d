#pragma once

#include <memory>
#include <span>
#include <vector>

#include "operator/drive/component.hpp"
#include "operator/drive/operator_gain.hpp"

namespace greenleaf::internal::operators {

/// A rough application only measures the result, which it leaves unrefined.
enum class Effort { rough, full };

/// The results of one application of a whole operator, as redundant trees.
struct Attempt {
    std::vector<std::shared_ptr<Family>> results;
    double size = 0;
    double floor = 0;  ///< No error under this can be promised.
    double bound = 0;  ///< The terms' summed effects, far above `size` if they cancel.
};

struct Request {
    const SpacePtr& space;
    const OperatorForm& form;
    const OperatorGain& gain;
    std::span<const Component> sources;  ///< Redundant.
    double allowed;
    double expected;  ///< The result's size, were nothing to cancel.
    Effort effort;
};

/// Spends all but the source's and the pruning's parts of the allowed error.
Attempt attempt_with(const Request& request, Context& context);

}  // namespace greenleaf::internal::operators
