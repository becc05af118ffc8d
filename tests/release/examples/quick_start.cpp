// The Coulomb energy of hydrogen's electron density exp(-2r) / pi with itself, which is 5/16.

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>
#include <numbers>

namespace gl = greenleaf;

int main() {
    const gl::Space<3> space({.lower = {-12, -12, -12}, .upper = {12, 12, 12}}, {.tolerance = 1e-6});
    const auto density = [](gl::Point<3> x) { return std::exp(-2 * std::hypot(x[0], x[1], x[2])) / std::numbers::pi; };
    const gl::Operator coulomb(space, gl::kernels::coulomb());
    const gl::Function potential = coulomb(density);
    const double energy = 0.5 * gl::dot(gl::project(space, density), potential);  // 5/16

    std::cout << "energy " << energy << '\n';
    return std::abs(energy / 0.3125 - 1) <= 1e-6 ? 0 : 1;
}
