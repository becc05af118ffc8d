#include <atomic>

#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/sources/callable_source.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::testing {

namespace {

using doctest::Contains;

SpacePtr around_origin(int dimension, const Accuracy& accuracy) {
    return make_space(Geometry(dimension, {{-6, -6, -6}, {6, 6, 6}}), accuracy);
}

/// Far less memory than refining noise takes.
template <class Work>
void with_little_memory(const Work& work) {
    Context limited({}, nullptr, 1);
    const MemoryScope scope(limited.memory());
    work(limited);
}

TEST_CASE("a source that is mostly rounding noise is refused early, for that reason") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const Source difference = formula_source(Formula("exp(-r^2) - exp(-(1+1e-12)*r^2)", {}, dimension));
        const Source single = callable(
            [=](const Vector& x) { return static_cast<float>(std::exp(-squared_distance(x, {}, dimension))); });
        CAPTURE(dimension);
        with_little_memory([&](Context& limited) {
            for (const Norm kind : {Norm::l2, Norm::max}) {
                const SpacePtr space = around_origin(dimension, {.norm = kind});
                CHECK_THROWS_WITH_AS(decompose(space, difference, limited), Contains("rounding"), ToleranceError);
            }
            // An operator averages noise out, and may reach the default tolerance.
            const Convolution poisson(around_origin(dimension, {.tolerance = 1e-8}), {});
            CHECK_THROWS_WITH_AS(poisson.solve({&difference, 1}, limited), Contains("rounding"), ToleranceError);
            CHECK_THROWS_WITH_AS(decompose(around_origin(dimension, {.tolerance = 1e-9, .order = 12}), single, limited),
                                 Contains("rounding"), ToleranceError);
        });
    }
}

TEST_CASE("noise under the tolerance does no harm, and a small fast wave is not taken for it") {
    const Source difference = formula_source(Formula("exp(-r^2) - exp(-(1+2^-40)*r^2)", {}, 1));
    const Field noisy = decompose(around_origin(1, {.tolerance = 1e-2}), difference, context());
    CHECK(error_of(noisy, [](const Vector& x) { return 0x1p-40 * x[0] * x[0] * std::exp(-x[0] * x[0]); }) <= 1e-2);

    const auto rippled = [](const Vector& x) { return 1 + 1e-4 * std::sin(3e5 * x[0]); };
    CHECK(error_of(project(space_of(1, {}), rippled), rippled) <= 1e-6);
}

TEST_CASE("a function that is nothing but noise is zero to within rounding") {
    const Field field =
        decompose(space_of(2, {}), formula_source(Formula("sin(x+y)^2 + cos(x+y)^2 - 1", {}, 2)), context());
    CHECK(norm(field) <= 1e-15);
    REQUIRE(field.warnings.size() == 1);
    CHECK(field.warnings[0].find("absolute error") != std::string::npos);
}

TEST_CASE("a batch gets whole boxes, many at a time, and gives the bits of a plain callable") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const auto bump = [=](const Vector& x) {
            return std::exp(-3e4 * squared_distance(x, {0.4, 0.5, 0.6}, dimension));
        };
        const std::vector<Hint> hints{{{0.4, 0.5, 0.6}, 0.005}};
        const SpacePtr space = space_of(dimension, {.tolerance = 1e-4, .norm = Norm::max});
        const auto box = static_cast<std::size_t>(std::pow(space->accuracy.order, dimension));
        std::atomic<std::size_t> n_calls = 0;
        std::atomic<std::size_t> n_small_calls = 0;
        std::atomic<std::size_t> n_points = 0;
        const auto batch = [&](std::span<const Vector> points, std::span<double> values) {
            ++n_calls;
            n_small_calls += points.size() < box ? 1 : 0;
            n_points += points.size();
            std::ranges::transform(points, values.begin(), bump);
        };
        const Field field = decompose(space, batch_source(batch, hints), context());
        CAPTURE(dimension);
        CHECK(n_small_calls == 0);
        CHECK(n_points >= n_calls * (box << dimension));
        CHECK(n_points >= n_calls * 1000);
        CHECK(norm(field) == norm(project(space, bump, hints)));
    }
}

}  // namespace

}  // namespace greenleaf::internal::testing
