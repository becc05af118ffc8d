#include "calibration/settings.hpp"

namespace greenleaf::internal::testing {

SpacePtr draw_space(Dice& dice, int dimension, WallChoice choice, std::array<double, 3> most_digits) {
    const double length = dice.log_between(0.1, 100);
    Box box;
    Walls walls{};
    for (int axis = 0; axis < dimension; ++axis) {
        const double side = length * (dice.one_in(4) ? dice.between(0.3, 1) : 1);
        box.lower[axis] = dice.one_in(2) ? -side / 2 : side * dice.between(-1, 0);
        box.upper[axis] = box.lower[axis] + side;
        if (choice == WallChoice::periodic) walls[axis] = Boundary::periodic;
        if (choice == WallChoice::any) walls[axis] = static_cast<Boundary>(dice.under(4));
        if (choice == WallChoice::closed) walls[axis] = static_cast<Boundary>(1 + dice.under(3));
    }
    const double digits = dice.between(2, most_digits[dimension - 1]);
    Accuracy accuracy{.tolerance = std::pow(10, -digits), .norm = dice.one_in(3) ? Norm::max : Norm::l2};
    // No order so low that the leaves would fill the memory.
    if (dice.one_in(6)) accuracy.order = static_cast<int>(std::max(2.0, digits * dimension / 2)) + dice.under(6);
    return make_space(Geometry(dimension, box, walls), accuracy);
}

Multiplier draw_multiplier(Dice& dice, const Geometry& geometry) {
    const double mu = dice.log_between(0.3, 100) / geometry.length();
    const double alpha = dice.between(0.1, 0.9);
    const double time = dice.log_between(1e-5, 1e-3) * std::pow(geometry.narrowest(0) * geometry.length(), 2);
    const double half = 0.5 * geometry.dimension();
    switch (dice.under(7)) {
        case 0:
            return {{"poisson"}, [](double e) { return 1 / e; }};
        case 1:
            return {{"helmholtz", {{"mu", mu}}}, [=](double e) { return 1 / (e + mu * mu); }};
        case 2:
            return {{"fractional", {{"alpha", 1.5 * alpha}}}, [=](double e) { return std::pow(e, -1.5 * alpha); }};
        case 3:
            return {{"fractional", {{"mu", mu}, {"alpha", 2 * alpha}}},
                    [=](double e) { return std::pow(e + mu * mu, -2 * alpha); }};
        case 4:
            return {{"fractional_laplacian", {{"alpha", alpha}}}, [=](double e) { return std::pow(e, alpha); }};
        case 5:
            return {{"heat", {{"time", time}}}, [=](double e) { return std::exp(-time * e); }};
        default:
            const double rate = 30 * mu;
            return {{"radial", {{"formula", [=](double r) { return std::exp(-rate * r); }}}}, [=](double e) {
                        return std::pow(4 * pi, half) * std::tgamma(half + 0.5) / std::sqrt(pi) * rate /
                               std::pow(rate * rate + e, half + 0.5);
                    }};
    }
}

}  // namespace greenleaf::internal::testing
