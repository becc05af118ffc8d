#include "greenleaf/kernel.hpp"

#include <nlohmann/json.hpp>
#include "bindings/cpp/access.hpp"
#include "facade/operators.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf {
namespace {

Kernel as_kernel(internal::KernelSpec spec) {
    return Access::wrap<Kernel>(internal::frozen(std::move(spec)));
}

}  // namespace

Kernel Kernel::from_json(std::string_view spec) {
    const internal::FloatMode mode;  // for the numbers in the text
    const internal::job::Json json = internal::job::parse_json(spec);
    return as_kernel(internal::job::read_operator(internal::job::Entry(json, "operator"), {}).kernel);
}

Kernel operator*(double scale, const Kernel& kernel) {
    return as_kernel(facade::scaled(*Access::data(kernel), scale));
}

namespace kernels {

Kernel poisson() {
    return as_kernel({"poisson"});
}

Kernel coulomb() {
    return as_kernel({"coulomb"});
}

Kernel helmholtz(double mu) {
    return as_kernel({"helmholtz", {{"mu", mu}}});
}

Kernel fractional(double alpha, double mu) {
    return as_kernel({"fractional", {{"mu", mu}, {"alpha", alpha}}});
}

Kernel fractional_laplacian(double alpha) {
    return as_kernel({"fractional_laplacian", {{"alpha", alpha}}});
}

Kernel power(double exponent) {
    return as_kernel({"power", {{"exponent", exponent}}});
}

Kernel heat(double time) {
    return as_kernel({"heat", {{"time", time}}});
}

Kernel gaussians(std::vector<double> weights, std::vector<double> exponents) {
    return as_kernel({"gaussians", {{"weights", std::move(weights)}, {"exponents", std::move(exponents)}}});
}

Kernel radial(std::function<double(double)> profile) {
    return as_kernel(facade::radial_kernel(std::move(profile)));
}

Kernel radial_formula(std::string_view text, const std::map<std::string, std::string>& defines) {
    return as_kernel(facade::radial_kernel(text, defines));
}

Kernel hilbert() {
    return as_kernel({"hilbert"});
}

Kernel divergence_free() {
    return as_kernel({"divergence_free"});
}

}  // namespace kernels
}  // namespace greenleaf
