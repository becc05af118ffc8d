#include "facade/esp_analysis.hpp"

#include <cmath>

#include "formats/files.hpp"
#include "formats/sampling.hpp"
#include "formats/write/writers.hpp"
#include "molecule/molecule.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {

SurfaceReport potential_on_surface(const EspProblem& problem, const EspSolution& solution,
                                   const SurfaceRequest& request, const Call& call) {
    Context& context = call.context_for(*problem.space);
    const SpacePtr space = Isosurface::space_for(*problem.space, request.density);
    const Isosurface surface(*space, prepare(space, *problem.density, context).source, request.density, context);
    const PointValues potential = [&](std::span<const Vector> points) {
        return sample_components(solution.electrons.results, points, context, problem.defaults.nuclei);
    };
    const std::vector<double> values = potential(surface.points());
    if (!request.file.empty()) {
        OutputFile file(request.file);
        write_vtp(file, surface.points(), surface.triangles(), values);
        file.commit();
    }
    return {surface.extreme_of(potential, values, -1), surface.extreme_of(potential, values, 1), surface.area(),
            surface.volume()};
}

FittedCharges fitted_charges(const EspProblem& problem, const EspSolution& solution, const FitPoints& points,
                             FitRules rules, const Call& call) {
    const std::vector<Atom>& atoms = problem.counted.atoms;
    rules.total = nuclear_charge(atoms) - function::integral(solution.electrons.sources.front());
    if (std::abs(rules.total - std::round(rules.total)) < tuning::formats::same_count)
        rules.total = std::round(rules.total);
    return fit_charges(atoms, points,
                       sample_components(solution.electrons.results, points.points, call.context(), atoms), rules);
}

}  // namespace greenleaf::internal::facade
