#include "facade/esp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "chemistry/esp.hpp"
#include "formats/sampling.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::facade {
namespace {

/// The range of tolerances, in hartree. Rounding allows no less beside a heavy nucleus, and more is of no use.
constexpr double tightest_esp_tolerance = 1e-11;
constexpr double loosest_esp_tolerance = 0.1;

CountedNuclei nuclei_of(const Recipe& density, bool stands_alone) {
    if (!density.why_periodic.empty() && !stands_alone) {
        throw InputError(
            density.why_periodic +
            R"(, and esp is for a molecule alone; apply the operator coulomb between periodic walls, or give a job's domain "boundary": "free")");
    }
    if (density.nuclei) return density.nuclei();
    throw InputError(
        R"(the electrostatic potential needs a molecule's whole density: a Molden or an fchk file without "orbital" or "spin", )"
        "or a cube with atoms. To an orbital or a periodic density, apply the operator coulomb");
}

}  // namespace

EspProblem pose_esp(const RecipePtr& density, Accuracy accuracy, std::vector<Vector> probes,
                    std::span<const OutputRequest> outputs, const std::optional<Box>& view, bool stands_alone,
                    std::span<const Vector> further_points) {
    const FloatMode mode;
    if (accuracy.absolute_tolerance == 0) accuracy.absolute_tolerance = default_esp_tolerance;
    const double tolerance = accuracy.absolute_tolerance;
    if (!(tolerance >= tightest_esp_tolerance && tolerance <= loosest_esp_tolerance)) {
        throw InputError(fmt::format("absolute_tolerance: found {}; give from {:g} to {:g} hartree", tolerance,
                                     tightest_esp_tolerance, loosest_esp_tolerance));
    }
    const CountedNuclei counted = nuclei_of(*density, stands_alone);
    const std::vector<Atom>& atoms = counted.atoms;
    OutputDefaults defaults{density->layout, std::move(probes), atoms, tolerance};
    if (view) defaults.source = {.view = view};
    defaults.source.atoms = atoms;
    if (!defaults.source.view) defaults.source.view = density->geometry->bounds();

    const Box held = density->extent ? density->extent(tolerance / expected_peak(atoms)) : density->geometry->bounds();
    const Box needed = box_for_outputs(box_for_outputs(joined(held, *defaults.source.view), further_points, {}),
                                       defaults.probes, outputs);
    if (density->space && !encloses(held, needed))
        throw InputError("a point lies outside the box of the density, which " + density->geometry->describe_extent());
    const Box box = density->extent ? box_for_molecule(needed, atoms) : box_for_grid(held, needed);
    return {density, space_for_potential(box, accuracy, atoms), std::move(defaults), tolerance, counted};
}

void add_environment(EspProblem& problem, const Recipe& points) {
    if (!points.points || points.dimension != 3)
        throw InputError("give point charges in 3D, each with x, y, z and its charge");
    for (std::size_t n = 0; n < points.points->at.size(); ++n)
        problem.defaults.nuclei.push_back({0, points.points->charges.front()[n], points.points->at[n]});
}

EspSolution solve_esp(const EspProblem& problem, bool with_slopes, const Call& call) {
    const auto [solution, gradient] =
        electron_potential(problem.space, {problem.density->make, problem.counted.atoms, problem.counted.missed},
                           with_slopes, call.context_for(*problem.space));
    return {{solution.sources, solution.results, false, solution.project_seconds, solution.apply_seconds},
            gradient,
            solution.results.front().accounting->size};
}

std::optional<std::string> note_on_nuclei(const EspProblem& problem, std::span<const OutputRequest> outputs) {
    const OutputDefaults& defaults = problem.defaults;
    const auto probe_meets = [&](const Vector& probe) { return is_on_nucleus(defaults.nuclei, probe); };
    const auto grid_meets = [&](const OutputRequest& output) {
        return meets_nucleus(output, problem.space->geometry, defaults);
    };
    if (std::ranges::none_of(defaults.probes, probe_meets) && std::ranges::none_of(outputs, grid_meets))
        return std::nullopt;
    return "a point lies on a nucleus, so its value leaves that nucleus's own term out";
}

EspResult electrostatic_potential(const RecipePtr& density, const RecipePtr& environment, std::vector<Vector> probes,
                                  const std::optional<OutputRequest>& output, const Call& call) {
    const Execution& execution = call.context().execution();
    if (execution.tolerance != 0)
        throw InputError("tolerance: the electrostatic potential takes an absolute_tolerance, in hartree");
    const std::span<const OutputRequest> outputs(output ? &*output : nullptr, output ? 1 : 0);
    EspProblem problem =
        pose_esp(density, {.absolute_tolerance = execution.absolute_tolerance}, std::move(probes), outputs, {});
    if (environment) naming("environment", [&] { add_environment(problem, *environment); });
    if (output) plan_save(*problem.space, *output, problem.defaults, {&density->file, density->file.empty() ? 0U : 1U});
    const EspSolution solution = solve_esp(problem, false, call);
    const std::vector<Field>& electrons = solution.electrons.results;
    if (output) save_as_planned(electrons, *output, problem.defaults, call);
    EspResult found{sample_components(electrons, problem.defaults.probes, call.context(), problem.defaults.nuclei),
                    estimate_from(electrons.front().accounting->ledger, 1), electrons.front().warnings};
    if (const auto note = note_on_nuclei(problem, outputs)) found.warnings.push_back(*note);
    return found;
}

}  // namespace greenleaf::internal::facade
