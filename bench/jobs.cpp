// Other whole jobs, through the public API. Each error is against a closed form or a far tighter solve.

#include <unistd.h>

#include <filesystem>
#include <numbers>
#include <numeric>
#include <optional>

#include <nlohmann/json.hpp>
#include <random>
#include "direct_sum.hpp"
#include "greenleaf/greenleaf.hpp"
#include "harness.hpp"
#include "problems.hpp"
#include "spec/entry.hpp"

namespace bench {
namespace {

namespace gl = greenleaf;
using std::numbers::pi;

constexpr int n_reference_digits = 3;

template <int D>
void add_job(const std::string& name, const gl::Domain<D>& domain, double tolerance, const gl::Kernel& kernel,
             const std::function<gl::Source<D>()>& make_source, const std::function<double(gl::Point<D>)>& exact = {}) {
    add("job/" + name, [=](Counters& counters) {
        const gl::Source<D> source = make_source();
        const gl::Space<D> space(domain, {.tolerance = tolerance});
        const auto solve = [&] { return gl::Operator(space, kernel)(source, {.max_threads = 1}); };
        counters["ms"] = shortest_ms(solve, 0.5);
        const gl::Space<D> finer(domain, {.tolerance = std::max(1e-14, tolerance / std::pow(10, n_reference_digits))});
        const gl::Function<D> reference = exact ? gl::project(finer, exact) : gl::Operator(finer, kernel)(source);
        counters["error"] = gl::norm(gl::project(finer, solve()) - reference) / gl::norm(reference);
    });
}

double cotangent_answer(gl::Point<1> x) {
    double sum = 0;
    for (int n = 1; n < 40; ++n) sum += std::exp(-pi * pi * n * n / 300) * std::sin(2 * pi * n * (x[0] - 0.5));
    return 2 * std::sqrt(pi / 300) * sum;
}

/// Six Gaussians about ten apart, around the origin.
gl::Source<3> six_gaussians() {
    std::vector<gl::Gaussian<3>> terms(6);
    for (int n = 0; n < 6; ++n)
        terms[n] = {{10 * std::cos(n * pi / 3) + 0.3, 10 * std::sin(n * pi / 3) - 0.2, 0.4}, 3, 1};
    return gl::Source<3>::gaussians(terms);
}

void measure_hydrogen(Counters& counters) {
    const gl::Space<3> space({.lower = {-24, -24, -24}, .upper = {24, 24, 24}}, {.tolerance = 1e-6});
    double energy = 0;
    counters["ms"] =
        shortest_ms([&] { energy = gl::bound_states(space, {gl::Nucleus{}}, {}, {.max_threads = 1})[0].energy; });
    counters["error"] = std::abs(energy / -0.5 - 1);
}

/// The ring's two wider shells on 256^3 samples, from a cube file to the Coulomb potential's cube file.
void measure_cube(Counters& counters) {
    Problem problem = ring();
    std::erase_if(problem.shells, [](const Shell& shell) { return shell.exponent > 1e5; });
    const std::filesystem::path folder =
        std::filesystem::temp_directory_path() / ("greenleaf-bench-" + std::to_string(getpid()));
    std::filesystem::create_directory(folder);
    const gl::Space<3> unit({.lower = {0, 0, 0}, .upper = {1, 1, 1}}, {.tolerance = 1e-6});
    gl::save(gl::project(unit, [&](const Point& x) { return problem.density(x); }), folder / "in.cube",
             {.points = {{256, 256, 256}}});

    std::optional<gl::Function<3>> potential;
    counters["ms"] = shortest_ms([&] {
        const auto density = gl::Source<3>::file(folder / "in.cube", {}, {.max_threads = 2});
        const gl::Space<3> space(density.domain(), {.tolerance = 1e-6});
        potential = gl::Operator(space, gl::kernels::coulomb())(density, {.max_threads = 2});
        gl::save(*potential, folder / "out.cube", {.like = density}, {.max_threads = 2});
    });
    // This includes what the grid and the file's six digits lose.
    counters["error"] = relative_error(problem, [&](const Point& x) { return (*potential)(x) / (4 * pi); });
    std::filesystem::remove_all(folder);
}

/// A smooth periodic array to its potential on the same grid. A wave's potential is known, so the density is a few.
void measure_array(Counters& counters) {
    constexpr std::size_t side = 128;
    constexpr std::array<std::array<int, 3>, 4> waves{{{1, 0, 0}, {1, -2, 1}, {0, 3, 2}, {4, 1, -3}}};
    std::vector<double> density(side * side * side);
    std::vector<double> exact(density.size());
    for (std::size_t n = 0; n < density.size(); ++n) {
        const std::array<int, 3> at{static_cast<int>(n / side / side), static_cast<int>(n / side % side),
                                    static_cast<int>(n % side)};
        for (const std::array<int, 3>& wave : waves) {
            const double value =
                std::cos(1 + 2 * pi / side * std::inner_product(wave.begin(), wave.end(), at.begin(), 0));
            density[n] += value;
            exact[n] += value / (pi * std::inner_product(wave.begin(), wave.end(), wave.begin(), 0));
        }
    }
    const gl::Space<3> space({{0, 0, 0}, {1, 1, 1}, gl::Boundary::periodic}, {.tolerance = 1e-6});
    const gl::GridPlan<3> plan(space, {side, side, side});
    std::vector<double> potential(density.size());
    counters["ms"] = shortest_ms([&] { plan(density, potential, {.max_threads = 1}); });
    const double size = std::inner_product(exact.begin(), exact.end(), exact.begin(), 0.0);
    std::ranges::transform(potential, exact, exact.begin(), std::minus());
    counters["error"] = std::sqrt(std::inner_product(exact.begin(), exact.end(), exact.begin(), 0.0) / size);
}

/// Two Gaussians between plates, with and without a voltage pattern on one of them.
void measure_walls(Counters& counters) {
    using enum gl::Boundary;
    const gl::Space<3> space({{0, 0, 0}, {1, 1, 1}, {periodic, periodic, dirichlet}}, {.tolerance = 1e-6});
    const auto source = gl::Source<3>::gaussians({gl::Gaussian<3>::with_charge({0.45, 0.55, 0.5}, 500, 1),
                                                  gl::Gaussian<3>::with_charge({0.62, 0.4, 0.47}, 2e4, -0.4)});
    const auto voltage = gl::Source<3>::formula("0.8 + cos(2*pi*x)*sin(4*pi*y)");
    const gl::Operator poisson(space, gl::kernels::poisson());
    counters["zero_ms"] = shortest_ms([&] { poisson(source, {.max_threads = 1}); });
    counters["ms"] = shortest_ms([&] {
        (void)poisson.solve_with_walls({{gl::Wall::z_upper, voltage}}, source, {.max_threads = 1});
    });
}

void measure_solvent(Counters& counters) {
    const char* job = R"-({"domain": {"lower": [-12.3, -11.8, -12.1], "upper": [11.7, 12.2, 11.9]},
        "operator": {"kind": "dielectric", "permittivity": {"formula": "1 + 79*(1 + erf((r - 3)/0.5))/2"}},
        "source": {"gaussians": [{"at": [0, 0, 0], "exponent": 4, "charge": 1}]}})-";
    std::string report;
    counters["ms"] = shortest_ms([&] { report = gl::run_job(job, {}, {.max_threads = 1}); }, 0);
    const gl::internal::job::Json json = gl::internal::job::parse_json(report);
    counters["applications"] = gl::internal::job::Entry(json).require("applications", "").number();
}

void measure_few_points(Counters& counters) {
    constexpr std::size_t count = 1000;
    std::mt19937 random(5);  // NOLINT(cert-*): every run has the same charges
    std::vector<double> columns(4 * count);
    std::ranges::generate(columns, [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
    std::vector<gl::Point<3>> places(count);
    for (std::size_t n = 0; n < count; ++n) places[n] = {columns[n], columns[count + n], columns[2 * count + n]};
    const auto source = gl::Source<3>::points(places, std::span(columns).last(count));

    gl::ValuesAt<3> found;
    std::vector<double> direct(4 * count);
    counters["ms"] = shortest_ms([&] {
        found = gl::apply_at(gl::kernels::coulomb(), source, places, {.with_gradient = true}, {.max_threads = 1});
    });
    counters["direct_ms"] = shortest_ms([&] { sum_directly(count, columns.data(), direct.data()); });
    counters["error"] = std::abs(found.values.back() / direct[4 * (count - 1)] - 1);
}

const Registration job_benchmarks([] {
    add("few_points", measure_few_points);
    add("walls", measure_walls);
    add("solvent", measure_solvent);
    const gl::Kernel poisson = gl::kernels::poisson();
    add_job<1>(
        "cotangent, 1e-12", {{0}, {1}, gl::Boundary::periodic}, 1e-12, gl::kernels::hilbert(),
        [] {
            return gl::Source<1>::gaussians({{{0.5}, 300, 1}});
        },
        cotangent_answer);
    add_job<2>(
        "Poisson in 2D, 1e-9", {{-1, -1}, {1.2, 1.2}}, 1e-9, poisson,
        [] { return gl::Source<2>::formula("(1200 - 360000*r^2) * exp(-300*r^2)"); },
        [](gl::Point<2> x) { return std::exp(-300 * (x[0] * x[0] + x[1] * x[1])); });
    add_job<3>("periodic Poisson, 1e-6", {{0, 0, 0}, {1, 1, 1}, gl::Boundary::periodic}, 1e-6, poisson, [] {
        return gl::Source<3>::gaussians({{{0.1, 0.55, 0.5}, 500, 1}, {{0.62, 0.4, 0.47}, 2e4, -250}});
    });
    add_job<3>("six Gaussians in a cube of side 100, 1e-6", {{-50, -50, -50}, {50, 50, 50}}, 1e-6, poisson,
               six_gaussians);
    add_job<3>("the same in 100 x 100 x 18", {{-50, -50, -9}, {50, 50, 9}}, 1e-6, poisson, six_gaussians);
    add("job/periodic 128^3 array to its potential, 1e-6", measure_array);
    add("job/hydrogen's energy, 1e-6", measure_hydrogen);
    add("job/256^3 cube to Coulomb potential to cube, 1e-6, two threads", measure_cube);
});

}  // namespace
}  // namespace bench
