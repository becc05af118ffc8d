// The program of docs/hartree-fock.md. Its argument is the energy's relative tolerance, 1e-7 by default.
// The tests run this with: 1e-3
//
// Helium's two electrons share one orbital, which solves (-Δ/2 - 2/r + J) ψ = ε ψ, where J is the potential of ψ².
// The Hartree-Fock energy, 2ε - ⟨ψ², J⟩, is -2.861679996.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <greenleaf/greenleaf.hpp>
#include <iostream>

namespace gl = greenleaf;

int main(int argc, char** argv) try {
    const double tolerance = argc > 1 ? std::strtod(argv[1], nullptr) : 1e-7;
    const gl::Domain<3> box{.lower = {-16, -16, -16}, .upper = {16, 16, 16}};
    const gl::Space<3> rough(box, {.tolerance = 1e-2});
    const auto nucleus = gl::Source<3>::formula("-2/r");

    gl::Function psi = gl::project(rough, gl::Source<3>::formula("exp(-1.7*r)"));
    double epsilon = -0.9;
    double energy = 0;
    std::cout.precision(10);

    for (double accuracy = 1; accuracy > tolerance;) {
        accuracy = std::max(accuracy / 1e4, tolerance);
        const gl::Space<3> space(box, {.tolerance = accuracy});
        const gl::Operator coulomb(space, gl::kernels::coulomb());
        const gl::Function rough_nucleus = gl::project(space, gl::project(rough, nucleus));
        psi = gl::project(space, psi);
        psi /= gl::norm(psi);

        double residual = 1;
        for (int step = 1; residual * residual > accuracy / 10; ++step) {
            if (step > 30) throw gl::ToleranceError("the orbital does not converge");
            const gl::Function density = psi * psi;
            const gl::Function repulsion = coulomb(density);

            const gl::Operator green(space, -2 * gl::kernels::helmholtz(std::sqrt(-2 * epsilon)));
            const gl::Function next = green(nucleus * psi) + green(repulsion * psi);

            const gl::Function change = next - psi;
            epsilon += gl::dot(rough_nucleus + repulsion, psi * change) / gl::dot(next, next);
            energy = 2 * epsilon - gl::dot(density, repulsion);
            residual = gl::norm(change);
            psi = gl::truncate(next / gl::norm(next), accuracy / 10);
            std::cout << "accuracy " << accuracy << ": energy " << energy << ", residual " << residual << '\n';
        }
    }

    const double error = energy + 2.861679996;
    std::cout << "orbital energy " << epsilon << ", energy " << energy << ", error " << error << '\n';
    return std::abs(error) <= 3 * tolerance ? 0 : 1;
} catch (const gl::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
