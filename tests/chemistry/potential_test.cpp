#include "chemistry/esp.hpp"
#include "chemistry/molecular_sources.hpp"
#include "chemistry/starting_orbitals.hpp"
#include "engine.hpp"
#include "function/calculus/calculus.hpp"

namespace greenleaf::internal::testing {
namespace {

constexpr Box around_an_atom{{-9, -9, -9}, {10, 10, 10}};

TEST_CASE("the potential of two electrons in a Gaussian orbital is within its estimate of the error function") {
    const MoleculeData helium{.atoms = {{.number = 2, .charge = 2}},
                              .shells = {{.exponents = {0.8}, .coefficients = {1}}},
                              .orbitals = {{.coefficients = {1}, .occupation = 2}}};
    const MolecularFunction density = MolecularFunction::density(helium, Spin::total, context());
    const auto prepare = [&](const SpacePtr& space, Context& /*context*/) { return density.prepare(*space); };
    const SpacePtr space = space_for_potential(around_an_atom, {.absolute_tolerance = 1e-5}, helium.atoms);
    const Field potential = electron_potential(space, {prepare, helium.atoms}, false, context()).solution.results[0];
    const double estimate = potential.accounting->ledger.total();
    CHECK(estimate <= 1e-5);
    for (const double r : {0.01, 0.5, 2.0, 8.0}) {
        const double exact = 2 * std::erf(std::sqrt(1.6) * r) / r;
        CHECK(std::abs(std::abs(evaluate(potential, {0.6 * r, 0, -0.8 * r})) - exact) <= estimate);
    }
}

TEST_CASE("the first guess for a hydrogen atom is its ground state") {
    const SpacePtr space = make_space(Geometry(3, around_an_atom, {}), {.tolerance = 1e-3});
    const Field guess = initial_guess(space, {.atoms = {{.number = 1, .charge = 1}}}, 1, context()).front();
    const auto state = [](const Vector& x) { return std::exp(-std::hypot(x[0], x[1], x[2])) / std::sqrt(pi); };
    CHECK(std::abs(std::abs(dot(guess, project(guess.space, state))) - 1) <= 1e-2);
}

}  // namespace
}  // namespace greenleaf::internal::testing
