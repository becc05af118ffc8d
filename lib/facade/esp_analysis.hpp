#pragma once

#include <filesystem>

#include "chemistry/charge_fit.hpp"
#include "chemistry/isosurface.hpp"
#include "facade/esp.hpp"

// What chemists derive from an electrostatic potential.

namespace greenleaf::internal::facade {

struct SurfaceRequest {
    double density = usual_isodensity;
    std::filesystem::path file{};  ///< A .vtp file for the mesh, if it is wanted.
};

struct SurfaceReport {
    Isosurface::Extreme minimum;
    Isosurface::Extreme maximum;
    double area;
    double volume;
};

SurfaceReport potential_on_surface(const EspProblem& problem, const EspSolution& solution,
                                   const SurfaceRequest& request, const Call& call);

/// The total charge of `rules` is replaced by the molecule's own.
FittedCharges fitted_charges(const EspProblem& problem, const EspSolution& solution, const FitPoints& points,
                             FitRules rules, const Call& call);

}  // namespace greenleaf::internal::facade
