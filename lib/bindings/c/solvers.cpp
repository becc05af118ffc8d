#include <algorithm>

#include "bindings/c/arguments.hpp"
#include "facade/bound_states.hpp"
#include "facade/dielectric.hpp"
#include "spec/keys.hpp"
#include "spec/read_function.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_solve_dielectric(const greenleaf_space* space, const greenleaf_source* permittivity,
                                            const greenleaf_source* screening, const greenleaf_source* source,
                                            const char* options, greenleaf_function** result, double* reaction_energy) {
    return greenleaf_solve_dielectric_in_full(space, permittivity, screening, source, options, result, reaction_energy,
                                              nullptr, nullptr, nullptr, nullptr);
}

greenleaf_status greenleaf_solve_dielectric_in_full(const greenleaf_space* space, const greenleaf_source* permittivity,
                                                    const greenleaf_source* screening, const greenleaf_source* source,
                                                    const char* options, greenleaf_function** result,
                                                    double* reaction_energy, double* reaction_energy_error,
                                                    int* n_iterations, bool* mean_removed,
                                                    greenleaf_function** gradient) {
    return give_handle(result, [&] {
        const SpacePtr& target = held(space);
        const FunctionSlots slots(gradient, target->geometry.dimension());
        const Options chosen = Options::with_execution(options, {"ions", "scale"});
        DielectricSpec spec{.permittivity = recipe_for(*target, permittivity, "permittivity"),
                            .screening = screening != nullptr ? recipe_for(*target, screening, "screening") : nullptr,
                            .with_gradient = gradient != nullptr};
        if (const auto ions = chosen.find("ions")) spec.boltzmann = ions->choice(keys::ions(), "a model of ions") == 1;
        if (const auto factor = chosen.find("scale")) spec.scale = factor->number();
        const auto done = facade::solve_dielectric(target, spec, *recipe_for(*target, source), chosen.execution());
        write_if_wanted(reaction_energy, done.reaction_energy);
        write_if_wanted(reaction_energy_error, done.reaction_energy_error);
        write_if_wanted(n_iterations, done.n_steps);
        write_if_wanted(mean_removed, done.mean_removed);
        slots.fill(done.gradient);
        return done.result;
    });
}

greenleaf_status greenleaf_bound_states(const greenleaf_space* space, const greenleaf_source* potential,
                                        size_t n_states, const char* options, double* energies, double* energy_errors,
                                        greenleaf_function** states) {
    return status_of([&] {
        const FunctionSlots slots(states, n_states);
        required(energies, "energies");
        const SpacePtr& target = held(space);
        const Options chosen = Options::with_execution(options, {"nuclei", "max_steps"});
        BoundStateOptions wanted{.n_states = static_cast<int>(count_argument(n_states, "states"))};
        if (const auto limit = chosen.find("max_steps")) wanted.max_steps = limit->count();
        const auto nuclei = chosen.find("nuclei");
        if (nuclei.has_value() == (potential != nullptr)) throw InputError(R"(give either a potential or "nuclei")");
        const Call call(chosen.execution());
        const BoundStates found =
            nuclei ? facade::bound_states(target, read_nuclei(*nuclei, *target), wanted, call)
                   : facade::bound_states(target, *recipe_for(*target, potential, "potential"), wanted, call);
        std::ranges::copy(found.energies, energies);
        if (energy_errors != nullptr) std::ranges::copy(found.energy_errors, energy_errors);
        slots.fill(found.functions);
    });
}
