#include <doctest/doctest.h>

#include <cmath>

#include "greenleaf/greenleaf.hpp"

namespace greenleaf {
namespace {

TEST_CASE("helium has the Hartree-Fock limit, and the potential of its density is that of a neutral atom") {
    // The limit is that of Szalewicz and Monkhorst, J. Chem. Phys. 75, 5785 (1981).
    const Molecule helium({{2, 2, {0.1, 0.2, -0.3}}});
    int n_steps = 0;
    const ScfResult state =
        scf(helium, {.method = "hf", .on_step = [&](const ScfStep&) { ++n_steps; }}, {.absolute_tolerance = 1e-4});
    CHECK(std::abs(state.energy + 2.861679996) <= state.error_estimate);
    CHECK(state.error_estimate <= 1e-4);
    CHECK(std::abs(state.orbital_energies.at(0) + 0.917955563) <= state.orbital_energy_error);
    CHECK(n_steps == state.n_iterations);
    CHECK(state.beta_orbitals.empty());
    CHECK(std::abs(esp(helium.as_density(state.density), {{0, 0, 7}}).values.at(0)) <= 1e-4);
}

TEST_CASE("one electron has the exact energy of its nucleus, which pulls it back in no direction") {
    const ScfResult ion =
        scf(Molecule({{3, 3, {}}}), {.method = "hf", .charge = 2, .forces = true}, {.absolute_tolerance = 1e-4});
    CHECK(std::abs(ion.energy + 4.5) <= 1e-4);
    CHECK(ion.multiplicity == 2);
    CHECK(std::abs(integral(ion.spin_density) - 1) <= 1e-3);
    for (const double force : ion.forces.at(0)) CHECK(std::abs(force) <= ion.force_error);
}

TEST_CASE("a solvent is known by its name") {
    CHECK(Solvent::named("Water").permittivity == doctest::Approx(78.4).epsilon(1e-3));
    CHECK_THROWS_WITH_AS(Solvent::named("beer"), doctest::Contains("acetonitrile"), InputError);
}

}  // namespace
}  // namespace greenleaf
