#include "operator/drive/wall_values.hpp"
#include "operator/stage/waves.hpp"
#include "operator/support.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::testing {
namespace {

using enum Boundary;

TEST_CASE("the waves apply any symbol within their band, between any closed walls") {
    for (const Ends& walls : {Ends(periodic), Ends(dirichlet), Ends(neumann), Ends(neumann, dirichlet)}) {
        const SpacePtr space = space_of(2, {.tolerance = 1e-11}, {periodic, walls}, {2, 1, 1});
        const double across = walls == periodic ? 2 * pi : walls.lower == walls.upper ? pi : 1.5 * pi;
        const double phase = walls == dirichlet ? pi / 2 : 0;
        const auto wave = [&](double along, double shift, const Vector& x) {
            return std::cos(along * x[0] + shift) * std::cos(across * x[1] - phase);
        };
        const Field source = project(space, [&](const Vector& x) { return wave(pi, 1, x) + wave(9 * pi, 0, x); });

        // The symbol is no sum of Gaussians, and the first output is a derivative.
        const Symbol symbol = [](const Vector& k) { return std::cos(length_of(k) / 2); };
        const OperatorForm form{.kernel = {}, .couplings = {{0, 0, {1, 0, 0}, 0.5}, {1, 0}}, .n_outputs = 2};
        const double gain = std::cos(std::hypot(pi, across));
        Trial trial{Ledger(Norm::l2)};
        const Pieces pieces =
            waves(form, symbol, {.limit = 12 * pi, .level = 4, .order = 14}, context())({source}, trial);
        INFO("walls ", name_of(walls));
        CHECK(error_of(pieces[0].field, [&](const Vector& x) { return gain * pi * wave(pi, 1 + pi / 2, x); }) <= 1e-9);
        CHECK(error_of(pieces[1].field, [&](const Vector& x) { return gain * wave(pi, 1, x); }) <= 1e-9);
    }
}

/// A function of the user's coordinates, as one of the brick's.
Exact in_brick(const SpacePtr& space, const Exact& given) {
    return [=](const Vector& x) { return given(combined(space->geometry.lattice()->frame(), x)); };
}

TEST_CASE("in a skewed or turned cell the projector takes the longitudinal part out of a wave") {
    const std::vector<std::pair<int, Frame>> cells{{2, {{{2.9, 0.8}, {6.5, 4.4}, {0, 0, 1}}}},
                                                   {2, {{{3, 4}, {-8, 6}, {0, 0, 1}}}},
                                                   {3, {{{6, 0, 0.4}, {-2.1, 7.3, 0}, {1.7, -2.2, 9}}}}};
    for (const auto& cell : cells) {
        const int dimension = cell.first;
        const double tolerance = dimension == 3 ? 1e-3 : 1e-7;
        const Frame dual = dual_of(cell.second);
        const Vector k = stretched(combined(dual, {1, 1, dimension - 2.0}), 2 * pi);
        const Vector amplitudes{1, -2, 0.5 * (dimension - 2)};
        const Vector kept = moved(amplitudes, -scalar_product(amplitudes, k) / scalar_product(k, k), k);
        const SpacePtr space =
            make_space(Geometry::of_cell(dimension, {cell.second}, all(periodic)), {.tolerance = tolerance});
        const auto flow = [&](double amplitude) {
            return in_brick(space, [=](const Vector& x) { return 0.3 + amplitude * std::sin(scalar_product(k, x)); });
        };
        std::vector<Source> sources;
        sources.reserve(dimension);
        for (int n = 0; n < dimension; ++n) sources.push_back(callable(flow(amplitudes[n])));
        const std::vector<Field> results = Convolution(space, {"divergence_free"}).solve(sources, context()).results;
        double square = 0;
        for (int n = 0; n < dimension; ++n)
            square += std::pow(error_of(results[n], flow(kept[n])) * norm(results[n]), 2) / space->geometry.volume();
        CHECK(std::sqrt(square) <= tolerance * results[0].accounting->size);
    }
}

TEST_CASE("a slab with a hexagonal surface cell between two electrodes has its separable solution") {
    const Frame vectors{{{4, 0, 0}, {-2, 2 * std::sqrt(3), 0}, {0, 0, 5}}};
    const Vector k = stretched(dual_of(vectors)[0], 2 * pi);
    const double rate = length_of(k);
    for (const Ends& walls : {Ends(dirichlet), Ends(neumann, dirichlet)}) {
        const SpacePtr space =
            make_space(Geometry::of_cell(3, {vectors}, {periodic, periodic, walls}), {.tolerance = 1e-4});
        // The first two terms are harmonic. All but the first have no slope at the lower wall.
        const Exact exact = [&](const Vector& x) {
            const double along = std::cos(scalar_product(k, x) + 1);
            return 2 - 0.5 * x[2] + along * std::cosh(rate * x[2]) / std::cosh(rate * 5) + (1 + along) * std::cos(x[2]);
        };
        const Source source = callable(in_brick(space, [&](const Vector& x) {
            return (1 + (1 + rate * rate) * std::cos(scalar_product(k, x) + 1)) * std::cos(x[2]);
        }));
        const auto on_wall = [&](const Exact& values) {
            return std::get<std::shared_ptr<const SampledSource>>(callable(in_brick(space, values)));
        };
        WallData data;
        data[2] = {on_wall(walls == dirichlet ? exact : [](const Vector&) { return 0.5; }), on_wall(exact)};
        const Field result = solve_with_walls(Convolution(space, {"poisson"}), source, data, context()).results[0];
        CHECK(error_of(result, in_brick(space, exact)) <= result.accounting->ledger.total() / result.accounting->size);
        CHECK(result.accounting->ledger.total() <= 1e-4 * result.accounting->size);
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
