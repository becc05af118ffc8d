#pragma once

#include <optional>
#include <span>
#include <vector>

#include "facade/files.hpp"
#include "facade/operators.hpp"

// The electrostatic potential of a molecule. Its electrons' part is a function, and the nuclei's is added to values.

namespace greenleaf::internal::facade {

inline constexpr double default_esp_tolerance = 1e-5;

struct EspProblem {
    RecipePtr density;
    SpacePtr space;
    OutputDefaults defaults;  ///< With the nuclei and the probes.
    double tolerance = 0;     ///< In hartree.
    CountedNuclei counted{};
};

/// Chooses a box that holds the density, the probes, the outputs and `view`, which is what outputs show by default.
/// Of `accuracy` the relative tolerance and the norm are not used. A periodic calculation's density is refused
/// unless the user has said that it `stands_alone`.
EspProblem pose_esp(const RecipePtr& density, Accuracy accuracy, std::vector<Vector> probes,
                    std::span<const OutputRequest> outputs, const std::optional<Box>& view, bool stands_alone = false);

struct EspSolution {
    Application electrons;
    std::vector<Field> slopes;  ///< Of the electrons' part, if they were asked for.
    double peak = 0;            ///< What its estimate is relative to.
};

EspSolution solve_esp(const EspProblem& problem, bool with_slopes, const Call& call);

/// Says so if a probe, or a point of an output, lies on a nucleus.
std::optional<std::string> note_on_nuclei(const EspProblem& problem, std::span<const OutputRequest> outputs);

struct EspValues {
    std::vector<double> values;
    double error_estimate = 0;
    Warnings warnings;
};

/// All the steps above, to the absolute tolerance of `call`. It also writes `output`, if there is one.
EspValues esp(const RecipePtr& density, std::vector<Vector> probes, const std::optional<OutputRequest>& output,
              const Call& call);

}  // namespace greenleaf::internal::facade
