#include "facade/esp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "facade/estimates.hpp"
#include "facade/functions.hpp"
#include "formats/sampling.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"
#include "operator/drive/convolution.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

/// In hartree. Rounding allows no less beside a heavy nucleus, and more is of no use.
constexpr double tightest_esp_tolerance = 1e-11;
constexpr double loosest_esp_tolerance = 0.1;

/// A cube that misses by more electrons has a potential that is off by a millihartree beside the molecule.
constexpr double electrons_missed = 1e-3;

/// Many programs write zero for every charge in a cube.
std::vector<Atom> nuclei_of(const Recipe& density) {
    if (!density.is_whole_density) {
        throw InputError(
            R"(the electrostatic potential needs a molecule's whole density: a Molden, an fchk or a cube file, without "orbital" or "spin")");
    }
    std::vector<Atom> atoms = density.layout.atoms;
    if (atoms.empty())
        throw InputError("the cube lists no atoms; give one that does, or apply the operator coulomb to it");
    if (density.layout.grid && std::ranges::all_of(atoms, [](const Atom& atom) { return atom.charge == 0; })) {
        for (Atom& atom : atoms) atom.charge = atom.number;
    }
    return atoms;
}

/// A nucleus on a middle plane of the box needs small boxes on both sides of it, on every level. At three sevenths of
/// the side it is never near a face.
Box off_centre(Box box, std::span<const Atom> atoms) {
    for (int axis = 0; axis < 3; ++axis) {
        const double side = box.upper[axis] - box.lower[axis];
        const auto is_central = [&](const Atom& atom) {
            return std::abs(atom.at[axis] - centre_of(box)[axis]) < 1e-3 * side;
        };
        if (2 * std::ranges::count_if(atoms, is_central) > std::ssize(atoms)) box.upper[axis] += side / 6;
    }
    return box;
}

/// The relative tolerance picks the order and screens the density. It allows no more error than the absolute one as
/// long as the potential stays under `peak`.
SpacePtr space_for_peak(const Geometry& geometry, Accuracy accuracy, double peak) {
    accuracy.tolerance = std::max(accuracy.absolute_tolerance / peak, 1e-14);
    return function::make_space(geometry, accuracy);
}

Warnings warnings_of_count(const EspProblem& problem, const Field& density) {
    const double found = function::integral(density);
    const double expected = nuclear_charge(problem.defaults.nuclei);
    if (!problem.density->layout.grid || std::abs(found - expected) <= electrons_missed) return {};
    return {
        fmt::format("the cube holds {:.6g} electrons, but its nuclei have the charge {:.6g}. Unless the molecule is "
                    "such an ion, the "
                    "grid misses the cores or the tails, and the potential is off by about {:.2g} hartree at 5 bohr; a "
                    "Molden or an fchk file has no such error",
                    found, expected, std::abs(found - expected) / 5)};
}

}  // namespace

EspProblem pose_esp(const RecipePtr& density, Accuracy accuracy, std::vector<Vector> probes,
                    std::span<const OutputRequest> outputs, const std::optional<Box>& view) {
    const FloatMode mode;
    const double tolerance = accuracy.absolute_tolerance == 0 ? default_esp_tolerance : accuracy.absolute_tolerance;
    if (!(tolerance >= tightest_esp_tolerance && tolerance <= loosest_esp_tolerance)) {
        throw InputError(fmt::format("absolute_tolerance: found {}; give from {:g} to {:g} hartree", tolerance,
                                     tightest_esp_tolerance, loosest_esp_tolerance));
    }
    OutputDefaults defaults{density->layout, std::move(probes), nuclei_of(*density), tolerance};
    if (view) defaults.source = {.atoms = defaults.source.atoms, .view = view};
    if (!defaults.source.view) defaults.source.view = density->geometry->bounds();

    const double peak = expected_peak(defaults.nuclei);
    const Box held = density->extent ? density->extent(tolerance / peak) : density->geometry->bounds();
    const Box box =
        off_centre(box_for_outputs(joined(held, *defaults.source.view), defaults.probes, outputs), defaults.nuclei);
    accuracy.norm = Norm::max;
    accuracy.absolute_tolerance = tuning::molecule::potential_share * tolerance;
    return {density, space_for_peak(Geometry(3, box), accuracy, peak), std::move(defaults), tolerance};
}

EspSolution solve_esp(const EspProblem& problem, bool with_slopes, const Call& call) {
    Context& context = call.context_for(*problem.space);
    for (SpacePtr space = problem.space;;) {
        const Convolution coulomb(space, {.kind = KernelKind::coulomb, .scale = -1});
        const Prepared density = prepare(space, *problem.density, context);
        const Solution solution = coulomb.solve({&density.source, 1}, context);
        const double peak = solution.results.front().accounting->size;
        if (allowed_error(*space, peak) > problem.tolerance) {
            const SpacePtr tighter = space_for_peak(space->geometry, space->accuracy, 2 * peak);
            if (tighter->accuracy.tolerance == space->accuracy.tolerance) {
                throw ToleranceError(fmt::format(
                    "the electrons' potential reaches {:.1e} hartree, so rounding exceeds the tolerance; loosen it",
                    peak));
            }
            space = tighter;
            continue;
        }
        Warnings warnings = density.warnings;
        add_warnings(warnings, warnings_of_count(problem, solution.sources.front()));
        return {{solution.sources,
                 {with_warnings(solution.results.front(), warnings)},
                 false,
                 solution.project_seconds,
                 solution.apply_seconds},
                with_slopes ? coulomb.gradient({&density.source, 1}, context) : std::vector<Field>(),
                peak};
    }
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

EspValues esp(const RecipePtr& density, std::vector<Vector> probes, const std::optional<OutputRequest>& output,
              const Call& call) {
    const Execution& execution = call.context().execution();
    if (execution.tolerance != 0)
        throw InputError("tolerance: the electrostatic potential takes an absolute_tolerance, in hartree");
    const std::span<const OutputRequest> outputs(output ? &*output : nullptr, output ? 1 : 0);
    const EspProblem problem =
        pose_esp(density, {.absolute_tolerance = execution.absolute_tolerance}, std::move(probes), outputs, {});
    if (output) plan_save(*problem.space, *output, problem.defaults);
    const EspSolution solution = solve_esp(problem, false, call);
    const std::vector<Field>& electrons = solution.electrons.results;
    if (output) save_as_planned(electrons, *output, problem.defaults, call);
    EspValues found{sample_components(electrons, problem.defaults.probes, call.context(), problem.defaults.nuclei),
                    error_estimate(electrons)->total * solution.peak, electrons.front().warnings};
    if (const auto note = note_on_nuclei(problem, outputs)) found.warnings.push_back(*note);
    return found;
}

}  // namespace greenleaf::internal::facade
