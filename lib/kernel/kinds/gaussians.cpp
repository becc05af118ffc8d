#include <fmt/format.h>

#include <cmath>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind gaussians() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const auto& weights = spec.get<std::vector<double>>("weights");
        const auto& exponents = spec.get<std::vector<double>>("exponents");
        if (weights.empty() || weights.size() != exponents.size()) {
            throw InputError(
                fmt::format("weights: there are {} weights and {} exponents; give as many of each, and at least one",
                            weights.size(), exponents.size()));
        }
        return {RadialKernel::gaussians(mixture_of(space.geometry, weights, exponents)), "the given Gaussians"};
    };
    return {
        "gaussians",
        "the sum of weights[m] exp(-exponents[m] r²)",
        {{"weights", "the height of each Gaussian", Parameter::Type::numbers},
         {"exponents", "the positive exponent of each Gaussian", Parameter::Type::numbers, {}, {0, HUGE_VAL, true}}},
        form};
}

}  // namespace greenleaf::internal::kernel::kinds
