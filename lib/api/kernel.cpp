#include "greenleaf/kernel.hpp"

#include "api/access.hpp"
#include "greenleaf/errors.hpp"
#include "job/read_operator.hpp"

namespace greenleaf {
namespace {

using detail::KernelKind;

Kernel as_kernel(detail::KernelSpec spec) {
    return detail::Access::wrap<Kernel>(detail::share(std::move(spec)));
}

}  // namespace

Kernel Kernel::from_json(std::string_view spec) {
    const detail::FloatMode mode;
    const detail::Json json = detail::parse_json(spec);
    return as_kernel(detail::read_operator(detail::Entry(json, "operator"), {}).kernel);
}

Kernel operator*(double scale, const Kernel& kernel) {
    const detail::FloatMode mode;
    detail::KernelSpec spec = *detail::Access::data(kernel);
    spec.scale *= scale;
    return as_kernel(std::move(spec));
}

namespace kernels {

Kernel poisson() {
    return as_kernel({.kind = KernelKind::poisson});
}

Kernel coulomb() {
    return as_kernel({.kind = KernelKind::coulomb});
}

Kernel helmholtz(double mu) {
    return as_kernel({.kind = KernelKind::helmholtz, .mu = mu});
}

Kernel fractional(double alpha, double mu) {
    return as_kernel({.kind = KernelKind::fractional, .mu = mu, .alpha = alpha});
}

Kernel fractional_laplacian(double alpha) {
    return as_kernel({.kind = KernelKind::fractional_laplacian, .alpha = alpha});
}

Kernel power(double exponent) {
    return as_kernel({.kind = KernelKind::power, .exponent = exponent});
}

Kernel heat(double time) {
    return as_kernel({.kind = KernelKind::heat, .time = time});
}

Kernel gaussians(std::vector<double> weights, std::vector<double> exponents) {
    return as_kernel({.kind = KernelKind::gaussians, .weights = std::move(weights), .exponents = std::move(exponents)});
}

Kernel radial(std::function<double(double)> profile) {
    if (!profile) throw InputError("the radial kernel's profile is empty; give a callable of the distance");
    return as_kernel({.kind = KernelKind::radial, .profile = std::move(profile)});
}

Kernel hilbert() {
    return as_kernel({.kind = KernelKind::hilbert});
}

Kernel divergence_free() {
    return as_kernel({.kind = KernelKind::divergence_free});
}

}  // namespace kernels
}  // namespace greenleaf
