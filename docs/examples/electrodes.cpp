// An even charge between an electrode and an insulating wall: first with a voltage on the electrode, then in a solvent.

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>

namespace gl = greenleaf;

int main() try {
    using enum gl::Boundary;
    const gl::Space<2> space({.lower = {0, 0}, .upper = {4, 1}, .boundary = {periodic, {dirichlet, neumann}}});
    const auto charge = gl::Source<2>::formula("2");
    const gl::Operator poisson(space, gl::kernels::poisson());
    const gl::Function biased =
        poisson.solve_with_walls({{gl::Wall::y_lower, gl::Source<2>::formula("5")}}, charge).result;
    const auto screened = gl::solve_dielectric(space, {.permittivity = gl::Source<2>::formula("4")}, charge);

    std::cout << biased({1, 1}) << ", " << screened.result({1, 1}) << '\n';
    return std::abs(biased({1, 1}) - 6) < 1e-4 && std::abs(screened.result({1, 1}) - 0.25) < 1e-5 ? 0 : 1;
} catch (const gl::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
