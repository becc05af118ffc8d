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
#include "tuning/sources.hpp"

namespace greenleaf::internal::facade {
namespace {

/// In hartree. Rounding allows no less beside a heavy nucleus, and more is of no use.
constexpr double tightest_esp_tolerance = 1e-11;
constexpr double loosest_esp_tolerance = 0.1;

/// A grid's potential is resolved to this part of the grid's own error, but always to a millihartree, since most of
/// that error is near the nuclei.
constexpr double part_of_grid_error = 0.1;
constexpr double loosest_for_grid = 1e-3;

/// The electrons that a grid misses are put back as Gaussians of this exponent, which suits both cores and tails.
constexpr double missed_exponent = 2;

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

/// The density with the electrons that its grid misses, mostly around the heavy nuclei.
RecipePtr completed(const RecipePtr& density, const CountedNuclei& counted) {
    double sum = 0;
    for (const Atom& atom : counted.atoms) sum += atom.charge * atom.charge;
    std::vector<Bump> bumps;
    for (const Atom& atom : counted.atoms) {
        if (atom.charge != 0)
            bumps.push_back(
                bump_with_charge(3, atom.at, missed_exponent, counted.missed * atom.charge * atom.charge / sum));
    }
    return bumps.empty() ? density
                         : sum_of(std::array{1.0, 1.0}, std::array{density, from_gaussians(3, std::move(bumps))});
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

/// A grid's density jumps to zero at the faces of its box, `own`. That costs nothing where the tree divides, but
/// without end elsewhere, so this box around `needed` has those faces on planes of its first few divisions.
Box in_step_with(Box own, const Box& needed) {
    for (int axis = 0; axis < 3; ++axis) {
        const double quarter = (own.upper[axis] - own.lower[axis]) / 4;
        if (needed.lower[axis] >= own.lower[axis] && needed.upper[axis] <= own.upper[axis]) continue;
        own.lower[axis] -= quarter * std::ceil((own.lower[axis] - needed.lower[axis]) / quarter);
        own.upper[axis] =
            own.lower[axis] +
            quarter * std::exp2(std::floor(std::log2((needed.upper[axis] - own.lower[axis]) / quarter)) + 1);
    }
    return own;
}

/// The relative tolerance picks the order and screens the density. It allows no more error than the absolute one as
/// long as the potential stays under `peak`.
SpacePtr space_for_peak(const Geometry& geometry, Accuracy accuracy, double peak) {
    accuracy.tolerance = std::max(accuracy.absolute_tolerance / peak, 1e-14);
    return function::make_space(geometry, accuracy);
}

/// In hartree: what a grid's missing electrons and its coarseness cost a potential that reaches `peak`.
double error_of_grid(const EspProblem& problem, const Prepared& density, double peak) {
    double error = std::abs(problem.counted.missed);
    for (const Coarseness& coarse : density.coarse) error = std::max(error, std::min(1.0, coarse.smoothed(0)) * peak);
    return error > problem.tolerance ? error : 0;
}

std::string warning_of_grid(const EspProblem& problem, double error) {
    const double missed = problem.counted.missed;
    return fmt::format(
        "the grid is too coarse for the cores or too small for the tails: it holds {:.1g} electrons too {}, which were "
        "made up "
        "for at the nuclei. The potential may be off by {:.1g} hartree near those, and by less outside the molecule; a "
        "Molden or an "
        "fchk file has no such error",
        std::abs(missed), missed > 0 ? "few" : "many", error);
}

}  // namespace

EspProblem pose_esp(const RecipePtr& density, Accuracy accuracy, std::vector<Vector> probes,
                    std::span<const OutputRequest> outputs, const std::optional<Box>& view, bool stands_alone) {
    const FloatMode mode;
    const double tolerance = accuracy.absolute_tolerance == 0 ? default_esp_tolerance : accuracy.absolute_tolerance;
    if (!(tolerance >= tightest_esp_tolerance && tolerance <= loosest_esp_tolerance)) {
        throw InputError(fmt::format("absolute_tolerance: found {}; give from {:g} to {:g} hartree", tolerance,
                                     tightest_esp_tolerance, loosest_esp_tolerance));
    }
    CountedNuclei counted = nuclei_of(*density, stands_alone);
    OutputDefaults defaults{density->layout, std::move(probes), counted.atoms, tolerance};
    defaults.source.atoms = counted.atoms;
    if (view) defaults.source = {.atoms = defaults.source.atoms, .view = view};
    if (!defaults.source.view) defaults.source.view = density->geometry->bounds();

    const double peak = expected_peak(defaults.nuclei);
    const Box held = density->extent ? density->extent(tolerance / peak) : density->geometry->bounds();
    const Box needed = box_for_outputs(joined(held, *defaults.source.view), defaults.probes, outputs);
    const Box box = density->extent ? off_centre(needed, defaults.nuclei) : in_step_with(held, needed);
    accuracy.norm = Norm::max;
    accuracy.absolute_tolerance = tuning::molecule::potential_share * tolerance;
    return {std::abs(counted.missed) > tolerance ? completed(density, counted) : density,
            space_for_peak(Geometry(3, box), accuracy, peak), std::move(defaults), tolerance, std::move(counted)};
}

EspSolution solve_esp(const EspProblem& problem, bool with_slopes, const Call& call) {
    Context& context = call.context_for(*problem.space);
    SpacePtr space = problem.space;
    Prepared density = prepare(space, *problem.density, context);
    // To resolve a grid further than its own error would only follow the ringing of its spline.
    const double expected = expected_peak(problem.defaults.nuclei);
    const double tolerance = std::max(
        problem.tolerance, std::min(loosest_for_grid, part_of_grid_error * error_of_grid(problem, density, expected)));
    if (tolerance > problem.tolerance) {
        Accuracy looser = space->accuracy;
        looser.absolute_tolerance = tuning::molecule::potential_share * tolerance;
        space = space_for_peak(space->geometry, looser, expected);
    }
    for (;;) {
        const Convolution coulomb(space, {"coulomb", {}, -1});
        const Solution solution = coulomb.solve({&density.source, 1}, context);
        const double peak = solution.results.front().accounting->size;
        if (allowed_error(*space, peak) > tolerance) {
            const SpacePtr tighter = space_for_peak(space->geometry, space->accuracy, 2 * peak);
            if (tighter->accuracy.tolerance == space->accuracy.tolerance) {
                throw ToleranceError(fmt::format(
                    "the electrons' potential reaches {:.1e} hartree, so rounding exceeds the tolerance; loosen it",
                    peak));
            }
            space = tighter;
            density = prepare(space, *problem.density, context);
            continue;
        }
        for (const Coarseness& coarse : density.coarse) std::erase(density.warnings, coarse.warning);
        if (const double error = error_of_grid(problem, density, peak); error > 0 && peak > 0) {
            density.uncertainty = error / peak;
            density.warnings.push_back(warning_of_grid(problem, error));
        }
        return {{solution.sources,
                 {with_doubts(solution.results.front(), density)},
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
    if (output) plan_save(*problem.space, *output, problem.defaults, {&density->file, density->file.empty() ? 0U : 1U});
    const EspSolution solution = solve_esp(problem, false, call);
    const std::vector<Field>& electrons = solution.electrons.results;
    if (output) save_as_planned(electrons, *output, problem.defaults, call);
    EspValues found{sample_components(electrons, problem.defaults.probes, call.context(), problem.defaults.nuclei),
                    error_estimate(electrons)->total * solution.peak, electrons.front().warnings};
    if (const auto note = note_on_nuclei(problem, outputs)) found.warnings.push_back(*note);
    return found;
}

}  // namespace greenleaf::internal::facade
