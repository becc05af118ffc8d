#pragma once

#include <functional>
#include <type_traits>
#include <vector>

#include "greenleaf/source.hpp"

namespace greenleaf {

/// It adds -charge / |x - at| to the potential.
struct Nucleus {
    double charge = 1;
    Point<3> at{};
};

template <int D>
struct BoundState {
    double energy;
    Function<D> function;
    double energy_error = 0;  ///< The estimate of the absolute error of `energy`.
};

/// Where the iteration stands, with an entry for each state asked for.
struct BoundStateStep {
    int number = 0;  ///< Counted from 1.
    std::vector<double> energies{};
    std::vector<double> residuals{};  ///< The norm of the change that the Helmholtz kernel made to each state.
};

struct BoundStateOptions {
    int n_states = 1;
    int max_steps = 2000;
    std::function<void(const BoundStateStep&)> on_step{};
};

/// The lowest states of -Δ/2 + `potential`, orthonormal and in ascending order. The space's tolerance is for each
/// energy; a state is accurate to about its square root. Throws `ToleranceError` if fewer states lie below the
/// potential on the free walls, if one has not decayed there, or if they do not converge.
template <int D>
GREENLEAF_API std::vector<BoundState<D>> bound_states(const Space<D>& space,
                                                      const std::type_identity_t<Source<D>>& potential,
                                                      const BoundStateOptions& options = {},
                                                      const Execution& execution = {});

/// The same for an electron among point nuclei, without their mutual repulsion. All walls must be free.
GREENLEAF_API std::vector<BoundState<3>> bound_states(const Space<3>& space, const std::vector<Nucleus>& nuclei,
                                                      const BoundStateOptions& options = {},
                                                      const Execution& execution = {});

}  // namespace greenleaf
