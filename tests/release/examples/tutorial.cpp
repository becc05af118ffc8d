// The program of docs/tutorial.md.
//
// It solves -Δu + u + u³ = f on the unit square with u = 0 on the walls, by the iteration u ← (-Δ + 1)⁻¹ (f - u³).
// f is chosen so that u = sin(πx) sin(πy).

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>
#include <numbers>

namespace gl = greenleaf;

int main() try {
    const gl::Space<2> space({.lower = {0, 0}, .upper = {1, 1}, .boundary = gl::Boundary::dirichlet},
                             {.tolerance = 1e-8});
    const auto source = gl::Source<2>::formula("(2*pi^2 + 1) * s + s^3", {{"s", "sin(pi*x) * sin(pi*y)"}});
    const gl::Function f = gl::project(space, source);

    const gl::Operator inverse(space, gl::kernels::helmholtz(1));
    gl::Function u(space);
    for (int step = 1; step <= 20; ++step) {
        const gl::Function next = inverse(f - u * u * u);
        const double change = gl::norm(next - u) / gl::norm(next);
        u = next;
        std::cout << "step " << step << ": change " << change << '\n';
        if (change < 1e-7) break;
    }

    const auto exact = [](gl::Point<2> x) {
        return std::sin(std::numbers::pi * x[0]) * std::sin(std::numbers::pi * x[1]);
    };
    const double error = gl::norm(u - gl::project(space, exact)) / gl::norm(u);
    std::cout << "u(0.5, 0.5) = " << u({0.5, 0.5}) << ", error " << error << '\n';
    gl::save(u, "u.png");
    return error <= 1e-7 ? 0 : 1;
} catch (const gl::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
