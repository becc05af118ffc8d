#pragma once

#include <functional>
#include <random>
#include <string>
#include <vector>

#include "engine.hpp"
#include "facade/sources.hpp"

namespace greenleaf::internal::testing {

/// The relative error of values at points and its estimate, and at each point the error over its own estimate.
struct AtPointsError {
    double error = 0;
    double estimate = 0;
    std::vector<double> at_points{};
};

/// A computation with an exact answer.
struct Problem {
    std::string kind;  ///< Of operator, or of other call.
    std::string source;
    SpacePtr space;
    std::function<std::vector<Field>()> solve{};
    std::vector<Exact> exact{};                        ///< For each component.
    std::vector<Hint> features{};                      ///< Where the answer changes quickly, and over what width.
    std::function<AtPointsError()> solve_at_points{};  ///< In place of `solve`, for a result that is no function.
};

class Dice {
public:
    explicit Dice(unsigned seed) : random_(seed) {}

    /// The standard library's distributions differ between its makers.
    double between(double low, double high) {
        return low + (high - low) * 0x1p-53 * static_cast<double>(random_() >> 11U);
    }
    double log_between(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
    int under(int count) { return static_cast<int>(random_() % count); }
    bool one_in(int count) { return under(count) == 0; }

private:
    std::mt19937_64 random_;
};

/// An operator, a projection, a product or a map in a box.
Problem draw_problem(unsigned seed);

/// A skewed cell, values on walls, a dielectric or a molecule.
Problem draw_application(unsigned seed);

/// A flow or a solid, from a density of force.
Problem draw_flow(unsigned seed);

/// An outgoing wave or a propagated packet, whose components are the real and the imaginary part.
Problem draw_wave(unsigned seed);

/// A sum over point charges.
Problem draw_points(unsigned seed);

RecipePtr recipe_of(int dimension, const Exact& value, const std::vector<Hint>& hints = {});

}  // namespace greenleaf::internal::testing
