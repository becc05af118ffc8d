#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "facade/estimates.hpp"
#include "facade/files.hpp"
#include "facade/operators.hpp"

// The electrostatic potential of a molecule. The electrons' part is a function. The nuclei's part has poles, so it is
// added to the function's values where those are read.

namespace greenleaf::internal::facade {

inline constexpr double default_esp_tolerance = 1e-5;

struct EspProblem {
    RecipePtr density;
    SpacePtr space;
    OutputDefaults defaults;  ///< With the nuclei and the probes.
    double tolerance = 0;     ///< In hartree.
    CountedNuclei counted{};
};

/// Checks the arguments, and chooses a box that holds the density, the points, the outputs and `view`, which is the
/// region that outputs show by default. The relative tolerance and the norm of `accuracy` are ignored. A density from
/// a periodic calculation is refused unless the user has said that it `stands_alone`.
EspProblem pose_esp(const RecipePtr& density, Accuracy accuracy, std::vector<Vector> probes,
                    std::span<const OutputRequest> outputs, const std::optional<Box>& view, bool stands_alone = false,
                    std::span<const Vector> further_points = {});

/// Adds the potential of point charges around the molecule, as that of its nuclei is added.
void add_environment(EspProblem& problem, const Recipe& points);

struct EspSolution {
    Application electrons;
    std::vector<Field> slopes;  ///< The gradient of the electrons' part, if it was asked for.
    double peak = 0;            ///< The largest size of that part. Its relative estimate times this is in hartree.
};

EspSolution solve_esp(const EspProblem& problem, bool with_slopes, const Call& call);

/// A note for the user if a probe, or a point of an output, lies on a nucleus.
std::optional<std::string> note_on_nuclei(const EspProblem& problem, std::span<const OutputRequest> outputs);

struct EspResult {
    std::vector<double> values;
    ErrorEstimate estimate;  ///< In hartree, at any point.
    Warnings warnings;
};

/// Takes all the steps above, to the absolute tolerance of `call`, and writes `output` if there is one. `environment`
/// may be null.
EspResult electrostatic_potential(const RecipePtr& density, const RecipePtr& environment, std::vector<Vector> probes,
                                  const std::optional<OutputRequest>& output, const Call& call);

}  // namespace greenleaf::internal::facade
