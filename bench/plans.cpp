// Plans against what a DFT code would do with FFTW's measured plans: two real transforms for a periodic cell, two of
// twice the size for free space, and two sine transforms between Dirichlet walls.

#include <fftw3.h>

#include <array>
#include <random>
#include <vector>

#include "greenleaf/greenleaf.hpp"
#include "harness.hpp"

namespace bench {
namespace {

namespace gl = greenleaf;

/// Only the transforms count, and not the product with the kernel or the copies that a solver also needs.
double fftw_ms(int side, gl::Boundary walls) {
    const int n = walls == gl::Boundary::free ? 2 * side : walls == gl::Boundary::dirichlet ? side - 2 : side;
    std::vector<double> values(static_cast<std::size_t>(n) * n * n);
    std::vector<double> spectrum(static_cast<std::size_t>(n) * n * (n + 2));
    auto* waves = reinterpret_cast<fftw_complex*>(spectrum.data());
    const auto sines = [&] {
        return fftw_plan_r2r_3d(n, n, n, values.data(), values.data(), FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00,
                                FFTW_MEASURE);
    };
    const std::array plans = walls == gl::Boundary::dirichlet
                                 ? std::array{sines(), sines()}
                                 : std::array{fftw_plan_dft_r2c_3d(n, n, n, values.data(), waves, FFTW_MEASURE),
                                              fftw_plan_dft_c2r_3d(n, n, n, waves, values.data(), FFTW_MEASURE)};
    std::ranges::fill(values, 0);
    const double ms = shortest_ms([&] { std::ranges::for_each(plans, fftw_execute); }, 0.3);
    std::ranges::for_each(plans, fftw_destroy_plan);
    fftw_forget_wisdom();
    return ms;
}

/// Eight peaks that are a few steps wide, near the middle. `noise` is added everywhere, as binned particles have it.
std::vector<double> atom_like(std::size_t side, double noise) {
    std::mt19937 random(3);
    const auto uniform = [&] { return 0x1p-32 * static_cast<double>(random()); };
    std::vector<double> density(side * side * side);
    std::ranges::generate(density, [&] { return noise * uniform(); });
    for (int atom = 0; atom < 8; ++atom) {
        std::array<std::vector<double>, 3> factors;
        for (std::vector<double>& factor : factors) {
            const double centre = static_cast<double>(side) * (0.42 + 0.16 * uniform());
            for (std::size_t n = 0; n < side; ++n)
                factor.push_back(std::exp(-std::pow(static_cast<double>(n) - centre, 2) / 9));
        }
        for (std::size_t n = 0; n < density.size(); ++n)
            density[n] += factors[0][n / side / side] * factors[1][n / side % side] * factors[2][n % side];
    }
    return density;
}

void add_plan(const std::string& name, std::size_t side, const gl::Domain<3>& domain, gl::Boundary walls,
              double noise = 0) {
    add("plan/" + name + ", " + std::to_string(side) + "^3", [=](Counters& counters) {
        const std::vector<double> density = atom_like(side, noise);
        std::vector<double> potential(density.size());
        const auto start = std::chrono::steady_clock::now();
        const gl::GridPlan<3> plan(gl::Space<3>(domain, {.tolerance = 1e-6}), {side, side, side});
        const auto solve = [&] { plan(density, potential, {.max_threads = 1}); };
        solve();
        counters["first_ms"] = 1e3 * gl::internal::tasks::seconds_since(start);
        counters["ms"] = shortest_ms(solve, 0.3);
        counters["fftw_ms"] = fftw_ms(static_cast<int>(side), walls);
    });
}

const Registration plan_benchmarks([] {
    using enum gl::Boundary;
    const auto box = [](gl::Boundary walls) { return gl::Domain<3>{{0, 0, 0}, {20, 20, 20}, walls}; };
    const auto skewed = gl::Domain<3>::of_cell({{{18, 0, 1.2}, {-6.3, 21, 0}, {5.1, -6.6, 24}}});
    for (const std::size_t side : {96, 200}) {
        add_plan("periodic box", side, box(periodic), periodic);
        add_plan("skewed cell", side, skewed, periodic);
    }
    add_plan("free space", 96, box(free), free);
    add_plan("Dirichlet walls", 97, box(dirichlet), dirichlet);
    add_plan("free space, noise up to the walls", 48, box(free), free, 1e-3);
});

}  // namespace
}  // namespace bench
