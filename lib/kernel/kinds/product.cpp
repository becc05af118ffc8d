// All operators here are functions of the derivatives, so they commute, and a product is the convolution of their
// kernels over all space. No result in between is ever computed, or cut off at a wall.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

/// A product of sums has a part for each choice of their terms, and each part is applied.
constexpr std::size_t most_parts = 1000;

/// Takes `n_laplacians` times minus the Laplacian into `form`: into its kernel as far as that has the inverse, or else
/// as second derivatives of the kernel if they are bounded, or else as the Laplacian of the source.
void absorb_laplacians(OperatorForm& form, int n_laplacians, const Geometry& geometry) {
    for (; n_laplacians > 0 && form.kernel.unscreened_powers().first >= 1; --n_laplacians)
        form.kernel = form.kernel * RadialKernel::power(1, -1, 0, geometry.length());
    const int order = form.n_derivatives() + 2 * n_laplacians;
    const bool is_bounded = form.kernel.smoothing() + tuning::noise_floor >= order;
    if (order > 2 || (!is_bounded && n_laplacians == 0)) {
        throw InputError(
            "factors: the product has too many derivatives for one kernel; apply the factors one after the other");
    }
    form.after_laplacian = n_laplacians == 1 && !is_bounded;
    if (n_laplacians == 0 || form.after_laplacian) return;
    form.kernel *= -1;
    for (const Coupling& coupling : std::exchange(form.couplings, {})) {
        for (int axis = 0; axis < geometry.dimension(); ++axis)
            form.couplings.emplace_back(coupling).derivatives[axis] = 2;
    }
}

/// The product of the kernels of `first` and `second`, without their multiples of the identity.
OperatorForm product_of_kernels(const OperatorForm& first, const OperatorForm& second, const Geometry& geometry) {
    if (first.kernel.n_parts() * second.kernel.n_parts() > most_parts)
        throw InputError(fmt::format("factors: the product has over {} terms; apply its factors in turn", most_parts));
    if (first.n_inputs != first.n_outputs || second.n_inputs != second.n_outputs)
        throw InputError("factors: one of them changes the number of components; apply them one after the other");
    OperatorForm form{.kernel = first.kernel * second.kernel,
                      .description = fmt::format("({}) convolved with ({})", first.description, second.description),
                      .couplings = {},
                      .n_inputs = std::max(first.n_inputs, second.n_inputs),
                      .n_outputs = std::max(first.n_outputs, second.n_outputs),
                      .is_handed = first.is_handed != second.is_handed,
                      .removes_mean = first.removes_mean || second.removes_mean,
                      .fitted_to = std::max(first.fitted_to, second.fitted_to)};
    for (const Coupling& outer : first.couplings) {
        for (const Coupling& inner : second.couplings) {
            if (first.n_inputs == second.n_outputs && outer.input != inner.output) continue;
            Coupling& both = form.couplings.emplace_back(Coupling{(first.n_inputs > 1 ? outer : inner).output,
                                                                  (second.n_inputs > 1 ? inner : outer).input,
                                                                  {},
                                                                  outer.factor * inner.factor});
            for (int axis = 0; axis < 3; ++axis)
                both.derivatives[axis] = outer.derivatives[axis] + inner.derivatives[axis];
        }
    }
    absorb_laplacians(form, (first.after_laplacian ? 1 : 0) + (second.after_laplacian ? 1 : 0), geometry);
    if (form.after_laplacian && form.n_inputs > 1)
        throw InputError("factors: an unbounded operator cannot act on a vector field; apply it to each component");

    // Each derivative makes the kernel decay faster, but its finite part exists only up to one power beyond that.
    if (first.kernel.unscreened_powers().second > 0 && second.kernel.unscreened_powers().second > 0) {
        const double gained = n_axes_with(geometry, Boundary::dirichlet) > 0 ? 0 : 0.5 * form.order();
        require_convergence(geometry, form.kernel.unscreened_powers().second - gained, "factors",
                            "a factor that is screened, or walls that are not free");
    }
    return form;
}

/// The kernel and the identity of each summand of `form`, as forms of their own.
std::vector<OperatorForm> kernels_of(const OperatorForm& form) {
    std::vector<OperatorForm> kernels;
    for (const OperatorForm& summand : summands_of(form)) {
        kernels.push_back(summand);
        if (summand.identity != 0)
            kernels.push_back({RadialKernel::gaussians({{summand.identity, point_width}}), "the identity"});
    }
    return kernels;
}

}  // namespace

Kind product() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        KernelSpec unbounded = spec;
        unbounded.is_factor = true;
        const std::vector<OperatorForm> factors = forms_in(unbounded, "factors", space);
        OperatorForm product = factors.front();
        for (std::size_t n = 1; n < factors.size(); ++n) {
            std::vector<OperatorForm> pairs;
            for (const OperatorForm& first : kernels_of(product)) {
                for (const OperatorForm& second : kernels_of(factors[n]))
                    pairs.push_back(product_of_kernels(first, second, space.geometry));
            }
            product = sum_of(pairs);
        }
        return product;
    };
    return {"product",
            "some operators, applied one after the other",
            {{"factors", "a list of the operators to compose, of which the last is applied first",
              Parameter::Type::operators}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
