#include "facade/dielectric.hpp"

#include <fmt/format.h>

#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

/// Boltzmann's ions would pile up in the tail of the solvent's own cavity. This default keeps them about 2 Å further
/// out, which is the usual Stern layer.
constexpr double radius_factor_of_ions = 2.5;

/// The cavity that a coefficient is, if it is one.
std::optional<Cavity> cavity_in(const std::optional<Entry>& coefficient, bool holds_ions, Job& job) {
    const auto given = coefficient && coefficient->is_object() ? coefficient->find("cavity") : std::nullopt;
    if (!given) return std::nullopt;
    keys::check(*coefficient, "coefficient");
    Cavity cavity = read_cavity(*given);
    if (holds_ions && !given->find("radius_factor")) {
        cavity.radius_factor = radius_factor_of_ions;
        job.remarks.push_back(
            fmt::format("the ions stay outside a cavity with the radius_factor {}", radius_factor_of_ions));
    }
    return cavity;
}

RecipePtr read_coefficient(JobReader& reader, const Entry& entry, const std::optional<Cavity>& cavity) {
    if (cavity)
        return entry["cavity"].blame([&] { return facade::cavity_around(reader.job.defaults.source.atoms, *cavity); });
    if (!entry.is_object()) return read_constant(entry, reader.job.space->geometry.dimension());
    return reader.finish(entry, reader.open(entry), false).components.front();
}

Outcome run_dielectric(DielectricSpec spec, const Job& job, const Call& call) {
    // The energy is that of the first solve, and the counts are sums over all.
    int n_steps = 0;
    int n_applications = 0;
    std::optional<std::pair<double, double>> energy;
    const Solve once = [&](const Job& posed) {
        const auto start = Clock::now();
        spec.with_gradient = needs_gradient(posed);
        const DielectricParts done = facade::solve_dielectric_on_parts(posed.space, spec, job.source.components, call);
        if (!energy) energy = {done.reaction_energy, done.reaction_energy_error};
        n_steps += done.n_steps;
        n_applications += done.n_applications;
        Outcome outcome;
        outcome.sources = done.sources;
        outcome.results = done.results;
        outcome.gradients = done.gradients;
        outcome.mean_removed = done.mean_removed;
        outcome.seconds.apply = seconds_since(start);
        return outcome;
    };
    Outcome outcome = solve_and_describe(job, once, 1, call);
    const auto [value, error] = *energy;
    outcome.report.update({{"iterations", n_steps},
                           {"applications", n_applications},
                           {"reaction_energy", value},
                           {"reaction_energy_error", error}});
    outcome.summary += summary_line("reaction", fmt::format("energy {:.{}g} ± {:.1g}, after {}", value, digits_for(job),
                                                            error, counted(n_steps, "iteration", "iterations")));
    return outcome;
}

}  // namespace

TaskRun read_dielectric(JobReader& reader, double scale) {
    if (const auto values = reader.root.find("wall_values"))
        values->fail("only poisson, helmholtz and in 3D coulomb take values on walls");
    const Entry entry = reader.operator_entry();
    const auto screening = entry.find("screening");
    const bool boltzmann =
        keys::value_or_default(entry, "operator.dielectric", "ions").choice(keys::ions(), "a model of ions") == 1;
    const std::optional<Cavity> solvent = cavity_in(entry["permittivity"], false, reader.job);
    const std::optional<Cavity> ions = cavity_in(screening, boltzmann, reader.job);
    std::vector<Cavity> cavities;
    if (solvent) cavities.push_back(*solvent);
    if (ions) cavities.push_back(*ions);

    reader.read_source(reader.source_entry(), nullptr, cavities);
    reader.read_requests();
    if (reader.job.source.is_vector)
        reader.source_entry().fail("dielectric acts on one function, and this is a vector field");
    // If no value is read, only the energy matters, and that has a tolerance of its own.
    if (!reads_values(reader.job) && reader.job.exact.components.empty()) reader.job.holds_in_both_norms = false;

    const DielectricSpec spec{read_coefficient(reader, entry["permittivity"], solvent),
                              screening ? read_coefficient(reader, *screening, ions) : nullptr, boltzmann, scale};
    if (screening) screening->blame([&] { return facade::as_screening(spec.screening); });
    return [spec](const Job& job, const RunOptions&, const Call& call) { return run_dielectric(spec, job, call); };
}

}  // namespace greenleaf::internal::job
