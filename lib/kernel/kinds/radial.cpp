#include <cmath>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"
#include "kernel/radial_fit.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm radial_form(const KernelSpec& spec, const SpaceData& space) {
    const auto& profile = spec.get<Profile>("formula");
    const Geometry& geometry = space.geometry;
    const int dimension = geometry.dimension();
    const double length = geometry.length();
    const double reach = n_open_axes(geometry) == dimension ? diagonal_of(geometry) * length : HUGE_VAL;
    for (const double share : tuning::expansion::fit_shares) {
        const double precision = share * space.accuracy.tolerance;
        if (precision < 1e-13 && share != tuning::expansion::fit_shares.back()) continue;
        try {
            const RadialFit fit =
                fit_radial(profile, dimension, tuning::expansion::finest_fitted * length, reach, precision);
            Mixture terms = mixture_of(geometry, spec.scale, fit.weights, fit.exponents);
            const auto exact = [&](double r) { return spec.scale * profile(r * length) * std::pow(length, dimension); };
            std::vector<Decade> decades = compare_by_decade(geometry, terms, exact);
            terms.push_back({spec.scale * fit.point_mass, point_width});
            const RadialKernel kernel = RadialKernel::sum(std::move(terms), precision);
            // A gradient is bounded if the symbol falls as fast as the wavenumber rises.
            const bool smooths = std::abs(kernel.symbol(1e8)) * 1e8 <= 2 * std::abs(kernel.symbol(1e4)) * 1e4;
            return {.kernel = kernel,
                    .smooths = smooths,
                    .description = "the given profile",
                    .decades = decades,
                    .fitted_to = space.accuracy.tolerance};
        } catch (const ToleranceError&) {
            if (share == tuning::expansion::fit_shares.back()) throw;
        }
    }
    return {};
}

}  // namespace

Kind radial() {
    return {"radial",
            "any function of the distance, which is fitted by Gaussians",
            {{"formula", "the kernel's value at the distance r", Parameter::Type::profile}},
            radial_form};
}

}  // namespace greenleaf::internal::kernel::kinds
