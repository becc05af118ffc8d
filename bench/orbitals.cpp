// Work on a molecule's orbitals. An earlier commit is timed with this file too, so it uses only version 0.1's API.

#include <algorithm>
#include <vector>

#include "greenleaf/greenleaf.hpp"
#include "harness.hpp"
#include "problems.hpp"

namespace bench {
namespace {

namespace gl = greenleaf;

/// Four orbitals like water's: each has a cusp on every atom, and a lobe of its own on the oxygen.
std::vector<gl::Function<3>> water_orbitals() {
    const gl::Space<3> space({.lower = {-20, -20, -20}, .upper = {20, 20, 20}}, {.tolerance = 1e-5});
    const std::array<Point, 3> atoms{{{0.07, 0.11, 0.22}, {0.07, 1.54, -0.89}, {0.07, -1.32, -0.89}}};
    std::vector<gl::Function<3>> orbitals;
    orbitals.reserve(4);
    for (int n = 0; n < 4; ++n) {
        const auto orbital = [&](const Point& x) {
            const auto distance = [&](int atom) { return std::sqrt(squared_distance(atoms[atom], x)); };
            const double lobe = n < 3 ? x[n] - atoms[0][n] : 0.4;
            return 0.5 * std::exp(-7.7 * distance(0)) + 2 * lobe * std::exp(-1.9 * distance(0)) +
                   0.15 * (std::exp(-1.2 * distance(1)) + (n == 1 ? -1 : 1) * std::exp(-1.2 * distance(2)));
        };
        orbitals.push_back(gl::project(space, gl::Source<3>(orbital, {{atoms[0]}, {atoms[1]}, {atoms[2]}})));
    }
    return orbitals;
}

void measure_calculus(Counters& counters) {
    const std::vector<gl::Function<3>> orbitals = water_orbitals();
    counters["product_ms"] = shortest_ms([&] { gl::multiply(orbitals[0], orbitals[2], {.max_threads = 1}); }, 0.5);
    counters["derivative_ms"] = shortest_ms([&] { gl::derivative(orbitals[0], 1, {.max_threads = 1}); }, 0.5);
}

void measure_many(Counters& counters) {
    const std::vector<gl::Function<3>> orbitals = water_orbitals();
    std::vector<gl::Function<3>> products;
    products.reserve(orbitals.size() * orbitals.size());
    for (const gl::Function<3>& first : orbitals) {
        for (const gl::Function<3>& second : orbitals) products.push_back(first * second);
    }
    const gl::Operator coulomb(orbitals[0].space(), gl::kernels::coulomb());
    const auto together = [&] { (void)coulomb.apply_to_each(products, {.max_threads = 1}); };
    const auto apart = [&] {
        std::vector<gl::Function<3>> results;
        results.reserve(products.size());
        for (const gl::Function<3>& product : products) results.push_back(coulomb(product, {.max_threads = 1}));
    };
    std::array shortest{HUGE_VAL, HUGE_VAL};
    for (int turn = 0; turn < 3; ++turn)
        shortest = {std::min(shortest[0], shortest_ms(together, 0)), std::min(shortest[1], shortest_ms(apart, 0))};
    counters["together_ms"] = shortest[0];
    counters["apart_ms"] = shortest[1];
}

const Registration orbital_benchmarks([] {
    add("orbitals/calculus", measure_calculus);
    add("orbitals/many", measure_many);
});

}  // namespace
}  // namespace bench
