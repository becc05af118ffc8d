#include <cmath>
#include <utility>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"
#include "kernel/radial_fit.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm fitted_form(const KernelSpec& spec, const SpaceData& space, double precision) {
    const auto& profile = spec.get<Profile>("formula");
    const Geometry& geometry = space.geometry;
    const int dimension = geometry.dimension();
    const double length = geometry.length();
    const bool ends_with_box = n_open_axes(geometry) == dimension && !spec.is_factor;
    const double reach = ends_with_box ? diagonal_of(geometry) * length : HUGE_VAL;
    constexpr double finest_resolved = 1e-10;  // Within this part of the box the kernel is a point mass.
    const RadialFit fit = fit_radial(profile, dimension, finest_resolved * length, reach, precision);
    Mixture terms = mixture_of(geometry, fit.weights, fit.exponents);
    const auto exact = [&](double r) { return profile(r * length) * std::pow(length, dimension); };
    std::vector<Decade> decades = compare_by_decade(geometry, terms, exact);
    terms.push_back({fit.point_mass, point_width});
    return {.kernel = RadialKernel::gaussians(std::move(terms), precision),
            .description = "the given profile",
            .decades = std::move(decades),
            .fitted_to = space.accuracy.tolerance};
}

}  // namespace

/// A close fit leaves room for results that cancel, so that is tried first, and then one digit less at a time.
Kind radial() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const double tolerance = space.accuracy.tolerance;
        for (int n_digits = 3; n_digits > 1; --n_digits) {
            const double precision = tolerance * std::pow(tuning::negligible, n_digits);
            try {
                if (precision >= tuning::noise_floor) return fitted_form(spec, space, precision);
            } catch (const ToleranceError&) {
                continue;
            }
        }
        return fitted_form(spec, space, tuning::negligible * tolerance);
    };
    return {"radial",
            "any function of the distance, which is fitted by Gaussians",
            {{"formula", "the kernel's value at the distance r", Parameter::Type::profile}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
