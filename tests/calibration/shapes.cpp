#include <fmt/format.h>

#include "calibration/shapes.hpp"
#include "formula/formula.hpp"
#include "function/sources/callable_source.hpp"
#include "function/sources/grid_source.hpp"

namespace greenleaf::internal::testing {

namespace {

std::string square_text(const Vector& at, int dimension) {
    std::string sum = "0";
    for (int axis = 0; axis < dimension; ++axis) sum += fmt::format(" + ({} - ({}))^2", "xyz"[axis], at[axis]);
    return "(" + sum + ")";
}

/// A smooth function of x >= 0, from its values at Chebyshev points in pieces of log(1 + x).
class Table {
public:
    Table(const std::function<double(double)>& function, double largest) {
        for (int n = 0; n < n_nodes; ++n) nodes_[n] = (1 - std::cos(pi * n / (n_nodes - 1))) / 2;
        for (int piece = 0; piece * piece_length <= std::log1p(largest); ++piece) {
            for (const double node : nodes_) values_.push_back(function(std::expm1((piece + node) * piece_length)));
        }
    }

    double operator()(double x) const {
        const double place = std::log1p(x) / piece_length;
        const double* values = &values_.at(static_cast<std::size_t>(place) * n_nodes);
        double above = 0;
        double below = 0;
        for (int n = 0; n < n_nodes; ++n) {
            const double gap = place - std::floor(place) - nodes_[n];
            if (gap == 0) return values[n];
            const double weight = (n % 2 == 0 ? 1 : -1) * (n == 0 || n == n_nodes - 1 ? 0.5 : 1) / gap;
            above += weight * values[n];
            below += weight;
        }
        return above / below;
    }

private:
    static constexpr int n_nodes = 10;
    static constexpr double piece_length = 0.05;
    std::array<double, n_nodes> nodes_{};
    std::vector<double> values_;
};

/// On a grid so fine that its spline is the function.
Source sampled(const Shape& shape, const SpaceData& space) {
    const Counts counts{4000, 1, 1};
    const UniformGrid grid = grid_spanning(space.geometry, space.geometry.box(), counts);
    std::vector<double> values(counts[0]);
    for (std::size_t n = 0; n < values.size(); ++n) values[n] = shape.value({coordinate(grid, 0, n)});
    return grid_source(space, samples_spanning(space.geometry, counts, values), context()).source;
}

}  // namespace

Source draw_source(Dice& dice, const Shape& shape, Problem& problem) {
    const auto& [geometry, accuracy] = *problem.space;
    const int dimension = geometry.dimension();
    const auto named = [&](const char* name, Source source) {
        problem.source = name;
        return source;
    };
    if (!shape.bumps.empty() && dice.one_in(3))
        return named("gaussians", gaussian_source(geometry, shape.bumps, accuracy.norm));
    if (shape.features.empty() && dimension == 1 && accuracy.tolerance > 1e-9 && dice.one_in(3)) {
        return named("samples", sampled(shape, *problem.space));
    }
    const auto batch = [value = shape.value](std::span<const Vector> points, std::span<double> values) {
        std::ranges::transform(points, values.begin(), value);
    };
    switch (dice.under(7)) {
        case 0:
            return named("batch", batch_source(batch, shape.features));
        case 1: {
            // A polynomial factor is held exactly, at any order.
            const std::string factor = fmt::format("(1 + (x - ({})) / {})", geometry.box().lower[0], geometry.side(0));
            const Field field = decompose(make_space(geometry, {.order = 3}),
                                          formula_source(Formula(factor, {}, dimension)), context());
            return named(
                "product",
                ProductSource{formula_source(Formula("(" + shape.text + ") / " + factor, {}, dimension)), field});
        }
        case 2:
        case 3:
            return named("callable", callable(shape.value, shape.features));
        default:
            return named("formula", formula_source(Formula(shape.text, {}, dimension)));
    }
}

std::vector<Bump> draw_bumps(Dice& dice, const Geometry& geometry) {
    const int dimension = geometry.dimension();
    const double shortest = geometry.narrowest(0) * geometry.length();
    std::vector<Bump> bumps(1 + dice.under(3));
    for (Bump& bump : bumps) {
        const double sharpness = dice.log_between(1, dice.one_in(2) ? 3 : dimension == 3 ? 300 : 3000);
        bump.exponent = 350 * std::pow(sharpness / shortest, 2);
        bump.amplitude =
            (dice.one_in(3) ? -1 : 1) * dice.log_between(0.1, 1) * std::pow(sharpness, dice.between(0, dimension));
        for (int axis = 0; axis < dimension; ++axis) {
            const double margin = shortest * (0.05 + 0.3 / sharpness);
            const double lower = geometry.box().lower[axis];
            bump.at[axis] = dice.one_in(5) ? lower + geometry.side(axis) / 2
                                           : dice.between(lower + margin, geometry.box().upper[axis] - margin);
        }
    }
    return bumps;
}

Shape shape_of(const std::vector<Bump>& bumps, int dimension, double constant, double slope, double curvature) {
    Shape shape{[=](const Vector& x) {
                    double sum = 0;
                    for (const auto& [at, exponent, amplitude] : bumps) {
                        const double t = exponent * squared_distance(x, at, dimension);
                        if (t < 80) sum += amplitude * (constant + exponent * (slope + curvature * t)) * std::exp(-t);
                    }
                    return sum;
                },
                "0"};
    for (const auto& [at, exponent, amplitude] : bumps) {
        shape.text +=
            fmt::format(" + ({0}) * ({1} + ({2}) * {3}) * exp(-{4} * {3})", amplitude, constant + slope * exponent,
                        curvature * exponent * exponent, square_text(at, dimension), exponent);
        shape.features.push_back({at, 1 / std::sqrt(exponent)});
    }
    if (constant == 1 && slope == 0 && curvature == 0) shape.bumps = bumps;
    return shape;
}

Shape cusp_at(const Vector& at, double width, int dimension) {
    return {[=](const Vector& x) { return std::exp(-std::sqrt(squared_distance(x, at, dimension)) / width); },
            fmt::format("exp(-sqrt({}) / {})", square_text(at, dimension), width),
            {{at, width}, {at, 0}}};
}

Wave Wave::slope(int axis) const {
    Wave wave = *this;
    wave.amplitude *= rates[axis];
    wave.phases[axis] -= pi / 2;
    return wave;
}

std::vector<Wave> draw_waves(Dice& dice, const Geometry& geometry) {
    std::vector<Wave> waves(1 + dice.under(3));
    for (Wave& wave : waves) {
        wave.amplitude = dice.log_between(0.01, 1);
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const Boundary wall = geometry.walls(axis).lower;
            const int least = axis == 0 || wall == Boundary::dirichlet ? 1 : 0;
            const int count = least + dice.under(std::array{12, 6, 3}[geometry.dimension() - 1]);
            wave.rates[axis] = (wall == Boundary::periodic ? 2 : 1) * pi * count / geometry.side(axis);
            const double phase = wall == Boundary::dirichlet ? pi / 2
                                 : wall == Boundary::neumann ? 0
                                                             : dice.between(0, 1);
            wave.phases[axis] = phase + wave.rates[axis] * geometry.box().lower[axis];
        }
    }
    return waves;
}

Shape shape_of(const std::vector<Wave>& waves, int dimension) {
    Shape shape{[=](const Vector& x) {
                    double sum = 0;
                    for (const auto& [amplitude, rates, phases] : waves) {
                        double product = amplitude;
                        for (int axis = 0; axis < dimension; ++axis)
                            product *= std::cos(rates[axis] * x[axis] - phases[axis]);
                        sum += product;
                    }
                    return sum;
                },
                "0"};
    for (const auto& [amplitude, rates, phases] : waves) {
        shape.text += fmt::format(" + ({})", amplitude);
        for (int axis = 0; axis < dimension; ++axis) {
            shape.text += fmt::format(" * cos({} * {} - ({}))", rates[axis], "xyz"[axis], phases[axis]);
        }
    }
    return shape;
}

double hypergeometric(double a, double b, double x) {
    long double term = 1;
    long double sum = 1;
    if (x > 60) {  // the asymptotic series, which is exact to exp(-x)
        for (int n = 0; n < 40; ++n) sum += term *= (a + n) * (a - b + 1 + n) / ((n + 1) * static_cast<long double>(x));
        return static_cast<double>(sum * std::tgamma(b) / std::tgamma(b - a) * std::pow(x, -a));
    }
    for (int n = 0; n < 60 + 3 * x; ++n) sum += term *= (static_cast<long double>(b) - a + n) / (b + n) * x / (n + 1);
    return static_cast<double>(sum * std::exp(-static_cast<long double>(x)));
}

Exact power_of(const std::vector<Bump>& bumps, int dimension, double power, double factor) {
    const double half = 0.5 * dimension;
    std::vector<Bump> scaled = bumps;
    for (Bump& bump : scaled)
        bump.amplitude *= factor * std::pow(4 * bump.exponent, power) * std::tgamma(half + power) / std::tgamma(half);
    const Table table([=](double x) { return hypergeometric(half + power, half, x); }, 1e15);
    return [=](const Vector& x) {
        double sum = 0;
        for (const auto& [at, exponent, amplitude] : scaled)
            sum += amplitude * table(exponent * squared_distance(x, at, dimension));
        return sum;
    };
}

}  // namespace greenleaf::internal::testing
