#pragma once

#include <optional>
#include <vector>

#include "operator/drive/complex_fields.hpp"

namespace greenleaf::internal::solver {

/// -Δu - k²(1 + contrast) u = source, where u less the incident wave is outgoing.
struct ScatteringProblem {
    Complex wavenumber;
    ComplexSource contrast;
    ComplexSource source;
    std::optional<Vector> incident;  ///< The unit vector of a plane wave.
    std::vector<Vector> directions;  ///< Those of the far field, also of unit length.
};

struct ScatteringOutcome {
    ComplexField result{};
    std::vector<Complex> far_field{};
    double far_field_error = 0;  ///< The estimates are absolute.
    double cross_section = 0;    ///< That of extinction, if there is an incident wave.
    double cross_section_error = 0;
    int n_steps = 0;
};

/// Throws `ToleranceError` for a scatterer that is too strong to converge.
ScatteringOutcome solve_scattering(const SpacePtr& space, const ScatteringProblem& problem, Context& context);

}  // namespace greenleaf::internal::solver
