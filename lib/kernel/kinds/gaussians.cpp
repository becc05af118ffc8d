#include <fmt/format.h>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm gaussians_form(const KernelSpec& spec, const SpaceData& space) {
    const Geometry& geometry = space.geometry;
    const auto& weights = spec.get<std::vector<double>>("weights");
    const auto& exponents = spec.get<std::vector<double>>("exponents");
    if (weights.empty() || weights.size() != exponents.size()) {
        throw InputError(
            fmt::format("weights: there are {} weights and {} exponents; give as many of each, and at "
                        "least one",
                        weights.size(), exponents.size()));
    }
    for (const double weight : weights) require_in_range(true, "weights", weight, "finite");
    for (const double exponent : exponents)
        require_in_range(exponent > 0, "exponents", exponent, "finite and positive");
    return {.kernel = RadialKernel::sum(mixture_of(geometry, spec.scale, weights, exponents)),
            .smooths = true,
            .description = "the given Gaussians"};
}

}  // namespace

Kind gaussians() {
    return {"gaussians",
            "the sum of weights[m] exp(-exponents[m] r²)",
            {{"weights", "the height of each Gaussian", Parameter::Type::numbers},
             {"exponents", "the positive exponent of each Gaussian", Parameter::Type::numbers}},
            gaussians_form};
}

}  // namespace greenleaf::internal::kernel::kinds
