// Water's electrostatic potential and its highest orbital. The argument is the path of water.molden.
// The tests run this with: water.molden

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>

namespace gl = greenleaf;

int main(int argc, char** argv) try {
    const char* file = argc > 1 ? argv[1] : "water.molden";

    const gl::Molecule water = gl::Molecule::read(file);
    const gl::Esp potential = gl::esp(water.density(), {{0, 0, 3}, {0, 3, -2}});
    const gl::Space<3> space(water.homo().domain(), {.tolerance = 1e-5});
    const gl::Function<3> homo = gl::project(space, water.homo());

    std::cout << water.description() << "\npotential " << potential.values[0] << ", " << potential.values[1] << '\n';
    const bool has_potential = std::abs(potential.values[0] + 0.11020554) < 1e-5 && potential.values[1] > 0;
    return has_potential && std::abs(gl::norm(homo) - 1) < 1e-5 ? 0 : 1;
} catch (const gl::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
