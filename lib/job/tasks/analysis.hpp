#pragma once

#include <optional>

#include "facade/esp_analysis.hpp"
#include "job/run/run.hpp"

namespace greenleaf::internal::job {

/// The keys "surface" and "charges", which the tasks esp and scf share.
struct Analysis {
    /// `probes` are the job's.
    Analysis(JobReader& reader, std::span<const Atom> atoms, std::span<const Vector> probes);

    /// Adds to the outcome's report and summary.
    void run(const EspProblem& problem, const EspSolution& solution, Outcome& outcome, const Call& call) const;

    /// `defaults` with the contour that a picture of the potential shows.
    [[nodiscard]] OutputDefaults with_contour(OutputDefaults defaults, const EspSolution& solution) const;

    std::optional<SurfaceRequest> surface;
    std::optional<FitPoints> fit_points;
    FitRules rules;
};

}  // namespace greenleaf::internal::job
