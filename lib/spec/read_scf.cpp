#include "spec/read_scf.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "facade/solvation.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec {

Solvent read_solvent(const Entry& entry) {
    const auto named = [](const Entry& name) {
        const std::string& text = name.text();
        return name.blame([&] { return facade::solvent_named(text); });
    };
    if (!entry.is_object()) return named(entry);
    keys::check(entry, "solvent");
    auto solvent = keys::read<Solvent>(entry);
    const auto name = entry.find("name");
    if (name && entry.find("permittivity")) entry.fail(R"(give either "name" or "permittivity")");
    if (name) solvent.permittivity = named(*name).permittivity;
    return solvent;
}

ScfOptions read_scf_options(const Entry& entry, const Entry& molecule) {
    auto options = keys::read<ScfOptions>(entry);
    if (const auto solvent = entry.find("solvent")) options.solvent = read_solvent(*solvent);
    if (const auto multiplicity = molecule.find("multiplicity")) options.multiplicity = multiplicity->count();
    if (const auto charge = molecule.find("charge")) {
        if (!(std::abs(charge->number()) < 1e6) || charge->number() != std::round(charge->number()))
            charge->expected("a whole number");
        options.charge = static_cast<int>(charge->number());
    }
    return options;
}

Names scf_keys() {
    return {"method", "charge", "multiplicity", "forces", "solvent", "save", "start", "max_steps"};
}

Json properties_as_json(const ScfProperties& properties) {
    Json json{{"energy", properties.energy},
              {"error_estimate", properties.error_estimate},
              {"charge", properties.charge},
              {"multiplicity", properties.multiplicity},
              {"iterations", properties.n_iterations},
              {"orbital_energies", properties.orbital_energies},
              {"beta_orbital_energies", properties.beta_orbital_energies},
              {"orbital_energy_error", properties.orbital_energy_error},
              {"dipole", properties.dipole},
              {"dipole_error", properties.dipole_error}};
    if (!properties.forces.empty())
        json.update({{"forces", properties.forces}, {"force_error", properties.force_error}});
    if (properties.reaction_energy != 0) json["reaction_energy"] = properties.reaction_energy;
    return json;
}

}  // namespace greenleaf::internal::spec
