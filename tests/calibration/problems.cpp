#include <fmt/format.h>

#include "calibration/settings.hpp"
#include "calibration/shapes.hpp"
#include "formula/formula.hpp"
#include "function/calculus/calculus.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::testing {

namespace {

Problem start(const std::string& kind, const SpacePtr& space) {
    return {kind, "", space};
}

void apply_to(Problem& problem, const KernelSpec& spec, const std::vector<Source>& sources) {
    problem.solve = [=, space = problem.space] { return Convolution(space, spec).solve(sources, context()).results; };
}

void apply_to(Problem& problem, const KernelSpec& spec, Dice& dice, const Shape& shape) {
    apply_to(problem, spec, {draw_source(dice, shape, problem)});
    problem.features = shape.features;
}

/// Between closed walls an operator multiplies each eigenfunction by a number.
Problem waves_between_walls(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::closed, {9, 8, 6});
    const auto [spec, on_eigenvalue] = draw_multiplier(dice, space->geometry);
    std::vector<Wave> waves = draw_waves(dice, space->geometry);
    Problem problem = start(spec.kind, space);
    apply_to(problem, spec, dice, shape_of(waves, dimension));
    for (Wave& wave : waves) wave.amplitude *= on_eigenvalue(wave.eigenvalue());
    problem.exact = {shape_of(waves, dimension).value};
    return problem;
}

/// Helmholtz's operator, and its gradient, undo the differential operator between any walls.
Problem undone_laplacian(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::any, {7, 7, 6});
    const Geometry& geometry = space->geometry;
    const bool has_inverse = n_axes_with(geometry, Boundary::free) + n_axes_with(geometry, Boundary::dirichlet) > 0;
    const double mu = has_inverse && dice.one_in(2) ? 0 : dice.log_between(3, 3000) / geometry.length();
    const KernelSpec spec{mu > 0 ? "helmholtz" : "poisson", {{"mu", mu}}};
    const std::vector<Bump> bumps = draw_bumps(dice, geometry);
    const Shape shape = shape_of(bumps, dimension, mu * mu, 2 * dimension, -4);
    Problem problem = start(spec.kind, space);
    if (!dice.one_in(4)) {
        apply_to(problem, spec, dice, shape);
        problem.exact = {shape_of(bumps, dimension).value};
        return problem;
    }
    problem.kind = "gradient";
    problem.features = shape.features;
    problem.solve = [=, source = draw_source(dice, shape, problem)] {
        return Convolution(space, spec).gradient({&source, 1}, context());
    };
    for (int axis = 0; axis < dimension; ++axis) {
        problem.exact.emplace_back([=](const Vector& x) {
            double sum = 0;
            for (const auto& [at, exponent, amplitude] : bumps) {
                sum -= 2 * exponent * amplitude * (x[axis] - at[axis]) *
                       std::exp(-exponent * squared_distance(x, at, dimension));
            }
            return sum;
        });
    }
    return problem;
}

/// In free space a power of the Laplacian, or of the distance, takes a Gaussian to a hypergeometric function.
Problem power_in_free_space(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::free, {9, 8, 6});
    const std::vector<Bump> bumps = draw_bumps(dice, space->geometry);
    const double half = 0.5 * dimension;
    double alpha = half * dice.between(0.05, 0.95);
    KernelSpec spec{"fractional", {{"alpha", alpha}}};
    const int choice = dice.under(4);
    if (choice == 0 && dimension > 1) {
        alpha = half - 0.5;
        spec = {"coulomb"};
    }
    if (choice == 1) spec = {"power", {{"exponent", dimension - 2 * alpha}}};
    if (choice == 2) {
        alpha /= -half;
        spec = {"fractional_laplacian", {{"alpha", -alpha}}};
    }
    const bool of_distance = spec.kind == "coulomb" || spec.kind == "power";
    const double factor =
        of_distance ? std::pow(4, alpha) * std::pow(pi, half) * std::tgamma(alpha) / std::tgamma(half - alpha) : 1;
    Problem problem = start(spec.kind, space);
    apply_to(problem, spec, dice, shape_of(bumps, dimension));
    problem.exact = {power_of(bumps, dimension, -alpha, factor)};
    return problem;
}

/// Gaussians blur into Gaussians, with their images in any walls.
Problem blurred_gaussians(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::any);
    const Geometry& geometry = space->geometry;
    const std::vector<Bump> bumps = draw_bumps(dice, geometry);
    const double unit = std::pow(geometry.narrowest(0) * geometry.length(), -2);
    const KernelSpec spec{
        "gaussians",
        {{"weights", std::vector<double>{1, dice.between(-3, 3)}},
         {"exponents", std::vector<double>{unit * dice.log_between(10, 1e5), unit * dice.log_between(10, 1e5)}}}};
    Problem problem = start("gaussians", space);
    apply_to(problem, spec, dice, shape_of(bumps, dimension));
    const auto along = [geometry](int axis, double x, double at, double exponent) {
        const Boundary wall = geometry.walls(axis).lower;
        const double side = geometry.side(axis);
        const int reach = wall == Boundary::free ? 0 : 3;
        double sum = 0;
        for (int image = -reach; image <= reach; ++image) {
            const bool mirrored = wall != Boundary::periodic && image % 2 != 0;
            const double place = image * side + (mirrored ? 2 * geometry.box().lower[axis] + side - at : at);
            const double t = exponent * (x - place) * (x - place);
            if (t < 80) sum += (mirrored && wall == Boundary::dirichlet ? -1 : 1) * std::exp(-t);
        }
        return sum;
    };
    problem.exact = {[=](const Vector& x) {
        double sum = 0;
        for (const auto& [at, a, amplitude] : bumps) {
            for (int m = 0; m < 2; ++m) {
                const double b = spec.get<std::vector<double>>("exponents")[m];
                double product = amplitude * spec.get<std::vector<double>>("weights")[m];
                for (int axis = 0; axis < dimension && product != 0; ++axis)
                    product *= std::sqrt(pi / (a + b)) * along(axis, x[axis], at[axis], a * b / (a + b));
                sum += product;
            }
        }
        return sum;
    }};
    return problem;
}

/// Sources with a jump or a cusp: a block that cools, a charged segment, and a hydrogen atom.
Problem rough_source(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::free, {9, 6, 6});
    const Box box = space->geometry.box();
    const double shortest = space->geometry.narrowest(0) * space->geometry.length();
    Problem problem = start(std::array{"poisson", "heat", "coulomb"}[dimension - 1], space);
    if (dimension == 1) {
        const double a = box.lower[0] + shortest * dice.between(0.1, 0.4);
        const double b = a + shortest * dice.between(0.1, 0.5);
        apply_to(problem, {"poisson"}, dice,
                 {[=](const Vector& x) { return x[0] > a && x[0] < b ? 1.0 : 0.0; },
                  fmt::format("x > {} && x < {}", a, b),
                  {{{a}, 0}, {{b}, 0}}});
        problem.exact = {
            [=](const Vector& x) { return ((x[0] - b) * std::abs(x[0] - b) - (x[0] - a) * std::abs(x[0] - a)) / 4; }};
    } else if (dimension == 2) {
        const double width = shortest * dice.log_between(0.01, 0.3);
        apply_to(problem, {"heat", {{"time", width * width / 4}}}, dice, {[](const Vector&) { return 1.0; }, "1"});
        const auto along = [=](const Vector& x, int axis) {
            return (std::erf((x[axis] - box.lower[axis]) / width) + std::erf((box.upper[axis] - x[axis]) / width)) / 2;
        };
        problem.exact = {[=](const Vector& x) { return along(x, 0) * along(x, 1); }};
    } else {
        const double width = shortest * dice.log_between(1e-3, 1.5e-2);
        Vector at = centre_of(box);
        for (double& x : at) x += dice.one_in(3) ? 0 : shortest * dice.between(-0.05, 0.05);
        apply_to(problem, {"coulomb"}, dice, cusp_at(at, width, 3));
        problem.exact = {[=](const Vector& x) {
            const double s = std::sqrt(squared_distance(x, at, 3)) / width + 1e-30;
            return 4 * pi * width * width * (-2 * std::expm1(-s) / s - std::exp(-s));
        }};
    }
    return problem;
}

/// The Hilbert transform of Gaussians, and the projector on a vortex plus a gradient.
Problem singular_kernel(Dice& dice, int dimension) {
    const SpacePtr space =
        draw_space(dice, dimension, dimension == 1 ? WallChoice::free : WallChoice::periodic, {11, 7, 4});
    Problem problem = start(dimension == 1 ? "hilbert" : "divergence_free", space);
    if (dimension == 1) {
        const std::vector<Bump> bumps = draw_bumps(dice, space->geometry);
        apply_to(problem, {"hilbert"}, dice, shape_of(bumps, 1));
        problem.exact = {[=](const Vector& x) {
            double sum = 0;
            for (const auto& [at, exponent, amplitude] : bumps) {
                const double u = std::sqrt(exponent) * (x[0] - at[0]);
                sum += amplitude * 2 / std::sqrt(pi) * u * hypergeometric(1, 1.5, u * u);
            }
            return sum;
        }};
        return problem;
    }
    std::array waves{draw_waves(dice, space->geometry).front(), draw_waves(dice, space->geometry).front()};
    for (Wave& wave : waves) {
        wave.amplitude = dice.between(0.3, 1);
        for (int axis = 0; axis < 3 && dimension == 3; ++axis) wave.rates[axis] = 2 * pi / space->geometry.side(axis);
    }
    const auto& [stream, potential] = waves;
    std::vector<Source> sources;
    for (int axis = 0; axis < dimension; ++axis) {
        Wave vortex = stream.slope(axis == 0 ? 1 : 0);
        vortex.amplitude *= std::array{1, -1, 0}[axis];
        sources.push_back(draw_source(dice, shape_of({vortex, potential.slope(axis)}, dimension), problem));
        problem.exact.push_back(shape_of({vortex}, dimension).value);
    }
    apply_to(problem, {"divergence_free"}, sources);
    return problem;
}

Shape draw_shape(Dice& dice, const Geometry& geometry, bool smooth) {
    const int choice = dice.under(smooth ? 3 : 4);
    if (choice == 0) return shape_of(draw_waves(dice, geometry), geometry.dimension());
    const std::vector<Bump> bumps = draw_bumps(dice, geometry);
    if (choice < 3) return shape_of(bumps, geometry.dimension());
    return cusp_at(bumps.front().at, geometry.length() * dice.log_between(0.01, 0.3), geometry.dimension());
}

Problem projection(Dice& dice, int dimension) {
    SpacePtr space = draw_space(dice, dimension, WallChoice::any, {11, 8, 5});
    Accuracy accuracy = space->accuracy;
    if (accuracy.order > 5 && accuracy.tolerance > 1e-7 && dimension < 3 && dice.one_in(3)) accuracy.norm = Norm::h1;
    space = make_space(space->geometry, accuracy);
    const Shape shape = draw_shape(dice, space->geometry, accuracy.norm == Norm::h1 || accuracy.tolerance < 1e-9);
    Problem problem{"project", "", space, {}, {shape.value}, shape.features};
    problem.solve = [=, source = draw_source(dice, shape, problem)] {
        return std::vector{decompose(space, source, context())};
    };
    return problem;
}

/// These are measured against the exact product or map of the functions as they are.
Problem product_or_map(Dice& dice, int dimension) {
    const SpacePtr space = draw_space(dice, dimension, WallChoice::any, {10, 7, 4});
    const Shape shape = draw_shape(dice, space->geometry, true);
    const Field first = project(space, shape.value, shape.features);
    Problem problem{"product", "function", space, {}, {}, shape.features};
    if (dice.one_in(2)) {
        const Field second = project(space, shape_of(draw_waves(dice, space->geometry), dimension).value);
        problem.solve = [=] { return std::vector{multiply(first, second, context())}; };
        problem.exact = {[=](const Vector& x) { return evaluate(first, x) * evaluate(second, x); }};
        return problem;
    }
    const auto change = [unit = 2 / norm(first, Norm::max)](double value) { return std::sin(unit * value); };
    const auto change_all = [=](std::span<double> values) { std::ranges::transform(values, values.begin(), change); };
    problem.kind = "map";
    problem.solve = [=] { return std::vector{map(space, {&first, 1}, change_all, context())}; };
    problem.exact = {[=](const Vector& x) { return change(evaluate(first, x)); }};
    return problem;
}

}  // namespace

Problem draw_problem(unsigned seed) {
    constexpr std::array families{waves_between_walls, undone_laplacian,    power_in_free_space, blurred_gaussians,
                                  rough_source,        singular_kernel,     projection,          product_or_map,
                                  waves_between_walls, power_in_free_space, projection};
    Dice dice(seed);
    return families[seed % families.size()](dice, std::array{1, 2, 1, 2, 3}[seed % 5]);
}

}  // namespace greenleaf::internal::testing
