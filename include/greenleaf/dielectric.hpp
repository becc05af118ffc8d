#pragma once

#include <optional>
#include <type_traits>
#include <vector>

#include "greenleaf/source.hpp"

namespace greenleaf {

enum class Ions { linear, boltzmann };

/// -div(permittivity grad u) + screening * u = scale * f. With `Ions::boltzmann`, sinh u takes the place of that u.
/// Both coefficients must be smooth, and constant on the free walls.
template <int D>
struct Dielectric {
    Source<D> permittivity;
    std::optional<Source<D>> screening{};
    Ions ions = Ions::linear;
    double scale = 1;
    bool with_gradient = false;  ///< Whether the solution is to have its `gradient`.
};

template <int D>
struct DielectricSolution {
    Function<D> result;
    double reaction_energy = 0;  ///< Half the integral of f times the result's change from that in a vacuum.
    int n_iterations = 0;
    bool mean_removed = false;
    double reaction_energy_error = 0;  ///< Its estimated absolute error.

    /// Empty unless it was asked for. Each component meets the tolerance, and has an estimate.
    std::vector<Function<D>> gradient{};
};

template <int D>
GREENLEAF_API DielectricSolution<D> solve_dielectric(const Space<D>& space,
                                                     const std::type_identity_t<Dielectric<D>>& medium,
                                                     const std::type_identity_t<Source<D>>& source,
                                                     const Execution& execution = {});

}  // namespace greenleaf
