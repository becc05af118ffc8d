#pragma once

// An operator's values at points. This is the call for point charges, whose potential no `Function` can hold.

#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "greenleaf/export.hpp"
#include "greenleaf/kernel.hpp"
#include "greenleaf/options.hpp"
#include "greenleaf/source.hpp"

namespace greenleaf {

template <int D>
struct AtOptions {
    /// Points, Gaussians, molecules, functions and most files need none. Points may lie beyond its free walls.
    std::optional<Domain<D>> domain{};
    Norm norm = Norm::l2;  ///< The root mean square over the points, or with `max` the largest.
    bool with_gradient = false;
};

template <int D>
struct ValuesAt {
    int n_components = 1;
    std::vector<double> values{};       ///< For each point, all of its components.
    std::vector<Point<D>> gradients{};  ///< One for each value, if they were asked for.
    std::vector<double> errors{};       ///< The estimated absolute error at each point.
    std::vector<double> gradient_errors{};
    double error_estimate = 0;  ///< The larger of the values' and the gradients' relative errors.
    bool mean_removed = false;
    std::vector<std::string> warnings{};
};

/// The kernel on a source, or on the components of a vector field, at `points`. The execution's `tolerance`, by default
/// 1e-6, holds over those points. At a point charge, that one's own term is left out.
template <int D>
GREENLEAF_API ValuesAt<D> apply_at(const Kernel& kernel, const std::vector<Source<D>>& components,
                                   std::type_identity_t<std::span<const Point<D>>> points,
                                   const AtOptions<D>& options = {}, const Execution& execution = {});

template <int D>
ValuesAt<D> apply_at(const Kernel& kernel, const Source<D>& source,
                     std::type_identity_t<std::span<const Point<D>>> points, const AtOptions<D>& options = {},
                     const Execution& execution = {}) {
    return apply_at<D>(kernel, std::vector{source}, points, options, execution);
}

}  // namespace greenleaf
