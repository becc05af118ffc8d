#include "job/tasks/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "formats/text.hpp"
#include "job/report/summary.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {

Analysis::Analysis(JobReader& reader, std::span<const Atom> atoms, std::span<const Vector> probes) {
    if (const auto entry = reader.root.find("surface")) {
        keys::check(*entry, "surface");
        surface = keys::read<SurfaceRequest>(*entry);
        if (const auto file = entry->find("file")) {
            if (lower_case(surface->file.extension().string()) != ".vtp") file->expected("a name ending in .vtp");
            file->blame([&] { check_target(surface->file = reader.folder() / surface->file, reader.job.inputs); });
        }
    }
    const auto entry = reader.root.find("charges");
    if (!entry) return;
    keys::check(*entry, "charges");
    const std::size_t scheme =
        keys::value_or_default(*entry, "charges", "points").choice(keys::fit_points(), "a set of points");
    fit_points = scheme == 0   ? merz_kollman_points(atoms)
                 : scheme == 1 ? chelpg_points(atoms)
                               : FitPoints{{probes.begin(), probes.end()}};
    rules.is_restrained =
        keys::value_or_default(*entry, "charges", "restraint").choice(keys::restraints(), "a restraint") == 1;
    for (const Entry& group : entry->find("equal") ? (*entry)["equal"].items() : std::vector<Entry>()) {
        std::vector<int>& members = rules.equal.emplace_back();
        for (const Entry& atom : group.items()) {
            if (atom.count() > std::ssize(atoms)) atom.expected(fmt::format("an atom from 1 to {}", atoms.size()));
            members.push_back(atom.count() - 1);
        }
    }
    // A fit to nothing shows whether the points will do, before any time is spent.
    entry->blame(
        [&] { return fit_charges(atoms, *fit_points, std::vector<double>(fit_points->points.size()), rules); });
}

void Analysis::run(const EspProblem& problem, const EspSolution& solution, Outcome& outcome, const Call& call) const {
    if (surface) {
        const auto [minimum, maximum, area, volume] =
            naming("surface", [&] { return facade::potential_on_surface(problem, solution, *surface, call); });
        outcome.report["surface"] = {{"density", surface->density},
                                     {"minimum", minimum.value},
                                     {"minimum_at", minimum.at},
                                     {"maximum", maximum.value},
                                     {"maximum_at", maximum.at},
                                     {"area", area},
                                     {"volume", volume}};
        outcome.summary += summary_line("surface", fmt::format("density {:g}, area {:.4g} bohr², volume {:.4g} bohr³",
                                                               surface->density, area, volume));
        for (const auto& [label, extreme] : {std::pair("minimum", minimum), std::pair("maximum", maximum)})
            outcome.summary += summary_line(
                label, fmt::format("{:.5f} hartree at ({:.2f})", extreme.value, fmt::join(extreme.at, ", ")));
        if (!surface->file.empty()) outcome.summary += summary_line("wrote", surface->file.string());
    }
    if (!fit_points) return;
    const auto [charges, misfit, amplification] = facade::fitted_charges(problem, solution, *fit_points, rules, call);
    const double error = amplification * solution.electrons.results.front().accounting->ledger.total();
    outcome.report.update({{"charges", charges}, {"charge_error", error}, {"charge_misfit", misfit}});
    outcome.summary +=
        summary_line("fitted charges", fmt::format("{:.4f}; they miss {:.2g} hartree on {} points",
                                                   fmt::join(charges, ", "), misfit, fit_points->points.size()));
}

OutputDefaults Analysis::with_contour(OutputDefaults defaults, const EspSolution& solution) const {
    defaults.density = solution.electrons.sources.front();
    if (surface) defaults.contour = surface->density;
    return defaults;
}

}  // namespace greenleaf::internal::job
