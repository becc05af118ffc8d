#include "engine.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::testing {
namespace {

TEST_CASE("the spherical functions of each momentum on one atom are orthonormal") {
    const std::vector<Atom> atoms{{.number = 8, .charge = 8, .at = {0.3, -1, 2}}};
    std::vector<Shell> shells;
    for (int momentum = 0; momentum <= highest_momentum; ++momentum)
        shells.push_back({.angular_momentum = momentum, .exponents = {0.7}, .coefficients = {1}});
    const CartesianBasis basis(atoms, shells);
    const Matrix overlap = basis.overlap(context());
    const std::size_t count = n_functions(shells);
    REQUIRE(count == 36);
    Rows functions;
    for (std::size_t n = 0; n < count; ++n) {
        std::vector<double> unit(count);
        unit[n] = 1;
        functions.push_back(basis.convert(unit));
    }
    const Matrix products = products_under(overlap, functions, context());
    for (int row = 0; row < 36; ++row) {
        for (int column = 0; column < 36; ++column)
            CHECK(std::abs(products(row, column) - (row == column ? 1 : 0)) <= 1e-13);
    }
}

TEST_CASE("the slope of the nuclei's potential is its difference quotient, and a nucleus leaves itself out") {
    const std::vector<Atom> atoms{{.number = 1, .charge = 1, .at = {0, 0, 2}},
                                  {.number = 9, .charge = 7, .at = {0, 0, 0}}};
    Context context(Execution{});
    const auto at = [&](const Vector& point) {
        std::pair<double, Vector> sums{};
        add_nuclei(atoms, {&point, 1}, {&sums.first, 1}, {&sums.second, 1}, context);
        return sums;
    };
    CHECK(std::abs(at({0, 0, 0}).first - 0.5) <= 1e-15);
    const Vector point{0.4, -0.9, 1.1};
    for (int axis = 0; axis < 3; ++axis) {
        Vector above = point;
        Vector below = point;
        above[axis] += 1e-5;
        below[axis] -= 1e-5;
        CHECK(std::abs(at(point).second[axis] - (at(above).first - at(below).first) / 2e-5) <= 1e-8);
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
