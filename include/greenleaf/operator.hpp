#pragma once

#include <concepts>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "greenleaf/kernels.hpp"
#include "greenleaf/source.hpp"

namespace greenleaf {

namespace internal::operators {
class Convolution;
}

/// An operator's result, with its resolved source and its timings. `Value` is a `Function` or a `VectorField`.
template <class Value>
struct Solution {
    Value source;  ///< Resolved only as far as the result needs, which may be less than the tolerance.
    Value result;
    bool mean_removed = false;  ///< The walls required that the source's mean be removed.
    double project_seconds = 0;
    double apply_seconds = 0;  ///< From the source's tree to the result's. Both times are sums over the components.
};

enum class Wall { x_lower, x_upper, y_lower, y_upper, z_lower, z_upper };

/// A kernel on a space. It never changes, so any number of threads may call it at once.
///
/// A result meets the space's tolerance against the exact operator on the exact source. Where every wall is periodic
/// or Neumann and the operator has no inverse on constants, the source's mean is removed and the result's is zero.
template <int D>
class GREENLEAF_API Operator {
public:
    /// Quick, unless the kernel is radial and must be fitted.
    Operator(const Space<D>& space, const Kernel& kernel, const Execution& execution = {});
    Operator(const Space<D>& space, std::string_view json_spec, const Execution& execution = {})
        : Operator(space, Kernel::from_json(json_spec), execution) {}

    [[nodiscard]] Space<D> space() const;

    /// A `Function` must belong to this operator's space.
    Function<D> operator()(const Source<D>& source, const Execution& execution = {}) const;

    /// `divergence_free` and the kernels of flows and solids couple the components; any other acts on each alone.
    VectorField<D> operator()(const PerAxis<Source<D>, D>& components, const Execution& execution = {}) const;

    template <std::same_as<VectorField<D>> Components>
    VectorField<D> operator()(const Components& components, const Execution& execution = {}) const {
        const auto as_sources = [](const auto&... functions) { return PerAxis<Source<D>, D>{functions...}; };
        return (*this)(std::apply(as_sources, components), execution);
    }

    /// For a kernel that gives another number of functions than it takes: `stokes_pressure`, and `biot_savart` in 2D.
    [[nodiscard]] std::vector<Function<D>> apply_to_field(const std::vector<Source<D>>& components,
                                                          const Execution& execution = {}) const;

    /// The same results, each as a `Solution`.
    [[nodiscard]] Solution<Function<D>> solve(const Source<D>& source, const Execution& execution = {}) const;
    [[nodiscard]] Solution<VectorField<D>> solve(const PerAxis<Source<D>, D>& components,
                                                 const Execution& execution = {}) const;

    /// For Poisson's and Helmholtz's operators. Each of `values` is a formula or a callable, and gives the result's
    /// value on a Dirichlet wall, or its slope along the outward normal on a Neumann wall. Other walls have 0.
    [[nodiscard]] Solution<Function<D>> solve_with_walls(const std::map<Wall, Source<D>>& values,
                                                         const Source<D>& source = Source<D>::formula("0"),
                                                         const Execution& execution = {}) const;

    /// The same results as one call apiece, computed side by side to keep all threads busy.
    [[nodiscard]] std::vector<Function<D>> apply_to_each(std::span<const Source<D>> sources,
                                                         const Execution& execution = {}) const;
    [[nodiscard]] std::vector<Function<D>> apply_to_each(std::span<const Function<D>> functions,
                                                         const Execution& execution = {}) const {
        return apply_to_each(std::vector<Source<D>>(functions.begin(), functions.end()), execution);
    }

    /// The gradient of the result. If the kernel smooths by at least one derivative, as Poisson's and Helmholtz's do,
    /// it meets the tolerance in its own right, which the derivative of the result would not.
    [[nodiscard]] VectorField<D> gradient(const Source<D>& source, const Execution& execution = {}) const;

    /// For a complex source, a kernel that oscillates or a space with Bloch's phases. These need complex.hpp.
    [[nodiscard]] ComplexFunction<D> apply_complex(const Source<D>& source, const Execution& execution = {}) const;
    [[nodiscard]] std::vector<ComplexFunction<D>> apply_to_complex_field(const std::vector<Source<D>>& components,
                                                                         const Execution& execution = {}) const;
    [[nodiscard]] std::vector<ComplexFunction<D>> complex_gradient(const Source<D>& source,
                                                                   const Execution& execution = {}) const;

    /// As JSON text: the kernel's Gaussian terms, their verified error in each decade of r, and each scale's band.
    [[nodiscard]] std::string inspect() const;

private:
    friend internal::Access;
    internal::Handle<internal::operators::Convolution> data_;
};

}  // namespace greenleaf
