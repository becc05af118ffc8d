#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "greenleaf/greenleaf.hpp"

namespace greenleaf::test {

using std::numbers::pi;

template <int D>
Space<D> cube(double half, double tolerance, Boundaries<D> walls = {}) {
    Domain<D> domain{.boundary = walls};
    domain.lower.fill(-half);
    domain.upper.fill(half);
    return Space<D>(domain, {.tolerance = tolerance});
}

/// The states must have the `exact` energies and be orthonormal.
template <int D>
void check_states(const std::vector<BoundState<D>>& states, const std::vector<double>& exact) {
    REQUIRE(states.size() == exact.size());
    const double tolerance = states.front().function.space().accuracy().tolerance;
    CAPTURE(tolerance);
    for (std::size_t i = 0; i < exact.size(); ++i) {
        CAPTURE(i);
        CHECK(std::abs(states[i].energy / exact[i] - 1) <= tolerance);
        CHECK(states[i].function.warnings().empty());
        for (std::size_t j = 0; j <= i; ++j) {
            CHECK(std::abs(dot(states[i].function, states[j].function) - (i == j ? 1 : 0)) <= 1e-13);
        }
    }
}

template <int D>
std::vector<BoundState<D>> check_levels(const Space<D>& space, const std::string& potential,
                                        const std::vector<double>& exact) {
    CAPTURE(potential);
    auto states = bound_states(space, Source<D>::formula(potential), {.n_states = static_cast<int>(exact.size())});
    check_states(states, exact);
    return states;
}

}  // namespace greenleaf::test
