#pragma once

// Scattering, and the states of a crystal.

#include <optional>
#include <vector>

#include "greenleaf/bound_states.hpp"
#include "greenleaf/complex.hpp"

namespace greenleaf {

/// -Δu - wavenumber² (1 + contrast) u = source, where u less the incident wave is outgoing.
template <int D>
struct Scatterer {
    Complex wavenumber;
    std::optional<Source<D>> contrast{};
    std::optional<Source<D>> source{};
    std::optional<Point<D>> incident{};  ///< The direction of a plane wave of amplitude 1.
    std::vector<Point<D>> far_field{};   ///< The directions in which the scattering amplitude is wanted.
};

/// The errors are estimates, and absolute.
template <int D>
struct Scattering {
    ComplexFunction<D> result;
    std::vector<Complex> far_field;
    double far_field_error = 0;
    double cross_section = 0;  ///< That of extinction, if there is an incident wave.
    double cross_section_error = 0;
    int iterations = 0;
};

/// Throws `ToleranceError` for a scatterer that is too strong or too large to converge.
template <int D>
GREENLEAF_API Scattering<D> scatter(const Space<D>& space, const std::type_identity_t<Scatterer<D>>& scatterer,
                                    const Execution& execution = {});

template <int D>
struct BlochState {
    double energy;
    ComplexFunction<D> function;
    double energy_error = 0;
};

/// As `bound_states`, in a space whose axes are all periodic, at its Bloch vector.
template <int D>
GREENLEAF_API std::vector<BlochState<D>> bloch_states(const Space<D>& space,
                                                      const std::type_identity_t<Source<D>>& potential,
                                                      const BoundStateOptions& options = {},
                                                      const Execution& execution = {});

}  // namespace greenleaf
