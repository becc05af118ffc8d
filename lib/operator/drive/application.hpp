#pragma once

#include <span>

#include "operator/drive/convolution.hpp"
#include "operator/drive/workspace.hpp"

namespace greenleaf::internal::operators {

/// One operator on its sources, as a term of a sum.
struct Summand {
    const Workspace* workspace;
    std::span<const Source> sources;
};

/// The sum of `summands`, whose workspaces share a space. The results are in `space`, and meet its tolerance or are
/// zero to within rounding; otherwise it throws `ToleranceError`. The solution has the sources of all summands in turn,
/// and its results carry the warnings of the first summand's sources. The first estimate of a summand's size need not
/// be more accurate than a fraction of `negligible_size`.
Solution apply_operator(const SpacePtr& space, std::span<const Summand> summands, Context& context,
                        Role role = Role::result, double negligible_size = 0);

}  // namespace greenleaf::internal::operators
