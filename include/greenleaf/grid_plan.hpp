#pragma once

#include <cstddef>
#include <span>

#include "greenleaf/function.hpp"
#include "greenleaf/kernels.hpp"

namespace greenleaf {

namespace internal::facade {
struct GridPlan;
}

template <int D>
struct GridSolution {
    double energy;       ///< Half of the integral of the density times the potential.
    Function<D> result;  ///< The potential everywhere, with its estimate and its warnings.
};

/// A kernel on a uniform grid, which spans the box as that of `Source::samples` does. It never changes, so any number
/// of threads may call it at once.
template <int D>
class GREENLEAF_API GridPlan {
public:
    GridPlan(const Space<D>& space, const PerAxis<std::size_t, D>& shape, const Kernel& kernel = kernels::coulomb(),
             const Execution& execution = {});

    /// In both arrays the last axis runs fastest. They may be the same array.
    GridSolution<D> operator()(std::span<const double> density, std::span<double> potential,
                               const Execution& execution = {}) const;

private:
    internal::Handle<internal::facade::GridPlan> data_;
};

}  // namespace greenleaf
