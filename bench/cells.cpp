// Gaussians in cells that are not rectangular, against the same Gaussians in a cubic cell of equal volume.

#include <random>

#include "greenleaf/greenleaf.hpp"
#include "harness.hpp"

namespace bench {
namespace {

namespace gl = greenleaf;
using Vectors = gl::PerAxis<gl::Point<3>, 3>;

constexpr double cubic_side = 7;
constexpr Vectors cubic{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

Vectors with_volume_of_cube(Vectors vectors) {
    const auto& [a, b, c] = vectors;
    const double volume =
        a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
    for (gl::Point<3>& vector : vectors) {
        for (double& component : vector) component *= cubic_side / std::cbrt(std::abs(volume));
    }
    return vectors;
}

gl::Function<3> potential_in(const Vectors& shape, const gl::Source<3>& source, double tolerance = 1e-6) {
    const gl::Space<3> space(gl::Domain<3>::of_cell(with_volume_of_cube(shape)), {.tolerance = tolerance});
    return gl::Operator(space, gl::kernels::poisson())(source, {.max_threads = 1});
}

/// The time depends on where the peaks fall, so it is a mean over several places of a wide and a narrow one.
void measure_cell(const Vectors& shape, Counters& counters) {
    constexpr int n_places = 12;
    std::mt19937 random(5);
    const auto anywhere = [&] {
        gl::Point<3> at{};
        for (double& x : at) x = 100 * 0x1p-32 * static_cast<double>(random());
        return at;
    };
    for (int n = 0; n < n_places; ++n) {
        const auto source = gl::Source<3>::gaussians(
            {gl::Gaussian<3>::with_charge(anywhere(), 3, 1), gl::Gaussian<3>::with_charge(anywhere(), 200, -0.6)});
        counters["cubic_ms"] += shortest_ms([&] { potential_in(cubic, source); }, 0.25) / n_places;
        counters["ms"] += shortest_ms([&] { potential_in(shape, source); }, 0.4) / n_places;
        if (n > 0) continue;
        const gl::Function<3> reference = potential_in(shape, source, 1e-8);
        counters["error"] =
            gl::norm(gl::project(reference.space(), potential_in(shape, source)) - reference) / gl::norm(reference);
    }
    counters["ratio"] = counters["ms"] / counters["cubic_ms"];
}

void add_cell(const std::string& name, const Vectors& shape) {
    add("cell/" + name, [=](Counters& counters) { measure_cell(shape, counters); });
}

const Registration cell_benchmarks([] {
    add_cell("hexagonal", {{{1, 0, 0}, {-0.5, std::sqrt(0.75), 0}, {0, 0, 1.2}}});
    add_cell("triclinic", {{{6, 0, 0.4}, {-2.1, 7.3, 0}, {1.7, -2.2, 9}}});
});

}  // namespace
}  // namespace bench
