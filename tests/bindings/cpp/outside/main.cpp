// A user's program: the potential of a Gaussian charge at its centre is 2 sqrt(a / pi).

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>
#include <numbers>

namespace gl = greenleaf;

int main() {
    constexpr double a = 2;
    const gl::Space<3> space({.lower = {-4, -4, -4}, .upper = {4, 4, 4}}, {.tolerance = 1e-4, .norm = gl::Norm::max});
    const gl::Operator coulomb(space, R"({"kind": "coulomb"})");
    const auto potential = coulomb([](gl::Point<3> x) {
        return std::pow(a / std::numbers::pi, 1.5) * std::exp(-a * (x[0] * x[0] + x[1] * x[1] + x[2] * x[2]));
    });
    const double error = std::abs(potential({0, 0, 0}) / (2 * std::sqrt(a / std::numbers::pi)) - 1);
    std::cout << "Greenleaf " << gl::version() << " is off by " << error << '\n';

    // A program that links greenleaf::core is told why it cannot draw.
    try {
        gl::save(potential, "potential.png", {.points = {{20, 20, 20}}});
        std::cout << "It drew potential.png\n";
    } catch (const gl::InputError& refusal) {
        std::cout << refusal.what() << '\n';
    }

    // An exception's type must be the same on both sides of a shared library.
    try {
        potential({0, 0, 5});
    } catch (const gl::InputError&) {
        return error <= 1e-4 ? 0 : 1;
    }
    return 1;
}
