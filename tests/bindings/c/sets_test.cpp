#include <array>
#include <cmath>
#include <numbers>

#include "bindings/c/support.hpp"

namespace {

/// Two functions, which it destroys.
struct Pair {
    Pair() = default;
    Pair(const Pair&) = delete;
    Pair& operator=(const Pair&) = delete;
    ~Pair() {
        for (greenleaf_function* handle : handles) greenleaf_destroy(handle);
    }
    operator greenleaf_function**() { return handles.data(); }
    std::array<greenleaf_function*, 2> handles{};
};

double value_at(const greenleaf_function* function, double x) {
    double value = NAN;
    CHECK(greenleaf_function_evaluate(function, 1, &x, nullptr, &value) == GREENLEAF_OK);
    return value;
}

int second_less_first_squared(size_t n_points, const double* rows, double* values, void* /*user*/) {
    for (size_t n = 0; n < n_points; ++n) values[n] = rows[2 * n + 1] - rows[2 * n] * rows[2 * n];
    return 0;
}

TEST_CASE("sets of sines have their closed forms from C") {
    constexpr double pi_squared = std::numbers::pi * std::numbers::pi;
    constexpr std::array<double, 2> ends{0, 1};
    Owned<greenleaf_space> space;
    REQUIRE(greenleaf_space_create(1, ends.data(), &ends[1], R"({"boundary": "dirichlet", "tolerance": 1e-9})",
                                   space) == 0);
    Owned<greenleaf_source> one;
    Owned<greenleaf_source> two;
    REQUIRE(greenleaf_source_from_json(space, R"-({"formula": "sin(pi*x)"})-", nullptr, one) == 0);
    REQUIRE(greenleaf_source_from_json(space, R"-({"formula": "sin(2*pi*x)"})-", nullptr, two) == 0);
    const std::array sources{one.handle, two.handle};
    Pair sines;
    REQUIRE(greenleaf_project_each(space, 2, sources.data(), nullptr, sines) == 0);

    std::array<double, 4> matrix{};
    REQUIRE(greenleaf_kinetic_matrix(2, sines, nullptr, matrix.data()) == 0);
    CHECK(std::abs(matrix[3] - pi_squared) < 1e-6);
    REQUIRE(greenleaf_inner_products(1, sines, one, 2, sines, nullptr, matrix.data()) == 0);
    CHECK(std::abs(matrix[0] - 4 / (3 * std::numbers::pi)) < 1e-8);

    constexpr std::array<double, 4> factors{1, 3, 0, 2};
    Pair mixed;
    Pair orthonormal;
    REQUIRE(greenleaf_combine(2, sines, 2, factors.data(), nullptr, mixed) == 0);
    CHECK(std::abs(value_at(mixed.handles[1], 0.25) - 3 * std::sqrt(0.5) - 2) < 1e-7);
    REQUIRE(greenleaf_orthonormalize(2, mixed, nullptr, orthonormal) == 0);
    REQUIRE(greenleaf_inner_products(2, orthonormal, nullptr, 2, orthonormal, nullptr, matrix.data()) == 0);
    CHECK(std::abs(matrix[0] - 1) + std::abs(matrix[1]) < 1e-8);

    Owned<greenleaf_function> mapped;
    Owned<greenleaf_source> square;
    Owned<greenleaf_source> sum;
    Owned<greenleaf_function> summed;
    REQUIRE(greenleaf_map(2, sines, second_less_first_squared, nullptr, nullptr, mapped) == 0);
    REQUIRE(greenleaf_source_times(one, sines.handles[0], square) == 0);
    REQUIRE(greenleaf_source_sum(2, std::array{1.0, -1.0}.data(), std::array{two.handle, square.handle}.data(), sum) ==
            0);
    REQUIRE(greenleaf_project(space, sum, R"({"tolerance": 1e-11})", summed) == 0);
    CHECK(std::abs(value_at(mapped, 0.25) - 0.5) < 1e-7);
    CHECK(std::abs(value_at(summed, 0.25) - 0.5) < 1e-7);

    Owned<greenleaf_operator> poisson;
    Owned<greenleaf_operator> helmholtz;
    Pair results;
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "poisson"})", poisson) == 0);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "helmholtz", "mu": 2})", helmholtz) == 0);
    REQUIRE(greenleaf_apply_each(2, std::array{poisson.handle, helmholtz.handle}.data(), sources.data(), nullptr,
                                 results) == 0);
    CHECK(std::abs(value_at(results.handles[1], 0.25) - 1 / (4 * pi_squared + 4)) < 1e-9);

    // The step from x to 2x has its fixed point at 0, which two steps find.
    Owned<greenleaf_accelerator> accelerator;
    Pair doubled;
    Pair quadrupled;
    Pair first;
    Pair second;
    REQUIRE(greenleaf_combine(2, sines, 2, std::array{2.0, 0.0, 0.0, 2.0}.data(), nullptr, doubled) == 0);
    REQUIRE(greenleaf_combine(2, sines, 2, std::array{4.0, 0.0, 0.0, 4.0}.data(), nullptr, quadrupled) == 0);
    REQUIRE(greenleaf_accelerator_create(6, accelerator) == 0);
    REQUIRE(greenleaf_accelerator_next(accelerator.handle, 2, sines, doubled, nullptr, first) == 0);
    REQUIRE(greenleaf_accelerator_next(accelerator.handle, 2, doubled, quadrupled, nullptr, second) == 0);
    CHECK(std::abs(value_at(second.handles[0], 0.5)) < 1e-5);

    Pair refused;
    check_refused(greenleaf_kinetic_matrix(0, sines, nullptr, matrix.data()), "the number of functions is 0");
    check_refused(greenleaf_kinetic_matrix(2, refused, nullptr, matrix.data()), "functions[0] is NULL");
}

TEST_CASE("a capacitor and a dielectric slab have their closed forms from C") {
    constexpr std::array<double, 2> ends{0, 1};
    Owned<greenleaf_space> space;
    Owned<greenleaf_source> two;
    Owned<greenleaf_operator> poisson;
    Owned<greenleaf_function> ramp;
    Owned<greenleaf_function> parabola;
    REQUIRE(greenleaf_space_create(1, ends.data(), &ends[1], R"({"boundary": [["neumann", "dirichlet"]]})", space) ==
            0);
    REQUIRE(greenleaf_source_from_json(space, R"({"formula": "2"})", nullptr, two) == 0);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "poisson"})", poisson) == 0);
    REQUIRE(greenleaf_operator_apply_with_walls(poisson, nullptr, std::array{two.handle, two.handle}.data(), nullptr,
                                                ramp) == 0);
    CHECK(std::abs(value_at(ramp, 0.25) - 3.5) < 1e-5);
    double energy = NAN;
    REQUIRE(greenleaf_solve_dielectric(space, two, nullptr, two, nullptr, parabola, &energy) == 0);
    CHECK(std::abs(value_at(parabola, 0.5) - 0.375) < 1e-5);
    CHECK(std::abs(energy + 1.0 / 3) < 1e-5);
}

TEST_CASE("a molecule from C's arrays has the potential of its Gaussian") {
    const char* basis = R"({"atoms": [{"number": "He", "at": [0, 0, 0]}],
        "shells": [{"atom": 0, "angular_momentum": 0, "exponents": [0.5], "coefficients": [1]}]})";
    constexpr std::array<double, 2> ones{1, 1};
    constexpr std::array<double, 3> point{0, 0.6, 0.8};
    const char* loose = R"({"absolute_tolerance": 1e-2})";
    Owned<greenleaf_molecule> from_orbitals;
    Owned<greenleaf_molecule> from_density;
    REQUIRE(greenleaf_molecule_create(basis, 1, 1, ones.data(), ones.data(), nullptr, from_orbitals) == 0);
    REQUIRE(greenleaf_molecule_from_density(basis, ones.data(), ones.data(), nullptr, from_density) == 0);
    double value = NAN;
    Owned<greenleaf_report> report;
    REQUIRE(greenleaf_molecule_esp(from_density, 1, point.data(), loose, &value, report) == 0);
    CHECK(std::abs(value - 2 * std::erfc(1.0)) < 1e-2);

    std::array<double, 3> low{};
    std::array<double, 3> high{};
    REQUIRE(greenleaf_molecule_properties(from_orbitals, &value, nullptr, low.data(), high.data()) == 0);
    CHECK(value == 2);
    Owned<greenleaf_space> space;
    Owned<greenleaf_function> orbital;
    Owned<greenleaf_source> nucleus;
    REQUIRE(greenleaf_space_create(3, low.data(), high.data(), R"({"tolerance": 1e-2})", space) == 0);
    REQUIRE(greenleaf_molecule_starting_orbitals(from_orbitals, space, 1, nullptr, orbital) == 0);
    REQUIRE(greenleaf_molecule_nuclear_potential(from_orbitals, nucleus) == 0);
    REQUIRE(greenleaf_inner_products(1, orbital, nucleus, 1, orbital, nullptr, &value) == 0);
    CHECK(std::abs(value * std::sqrt(std::numbers::pi) / -4 - 1) < 1e-2);

    Owned<greenleaf_source> none;
    check_refused(greenleaf_molecule_source(from_orbitals, R"({"orbital": "lumo"})", none), "no unoccupied orbital");
    Owned<greenleaf_molecule> missing;
    check_refused(greenleaf_molecule_read("missing.molden", nullptr, missing), "missing.molden");
}

TEST_CASE("a molecule is read with what its file leaves open") {
    Owned<greenleaf_molecule> ion;
    REQUIRE(greenleaf_molecule_read(GREENLEAF_SOURCE_DIR "/tests/fuzz/seeds/molecule/water.xyz",
                                    R"({"charge": 1, "nuclear_charges": {"O": 6}})", ion) == GREENLEAF_OK);
    double n_electrons = 0;
    REQUIRE(greenleaf_molecule_properties(ion, &n_electrons, nullptr, nullptr, nullptr) == GREENLEAF_OK);
    CHECK(n_electrons == 7);
}

}  // namespace
