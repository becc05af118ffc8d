// Seeded properties. Each bound is the tolerance times the number of results that it rests on.

#include "operator/support.hpp"

namespace greenleaf::internal::testing {
namespace {

using enum Boundary;

constexpr double common_tolerance = 1e-7;

std::vector<Bump> random_bumps(unsigned seed, double shift = 0) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform(0.3, 0.7);
    std::vector<Bump> list(3);
    for (Bump& bump : list) {
        bump = {{uniform(random) + shift, uniform(random)},
                std::pow(10.0, 1 + 4.5 * uniform(random)),
                uniform(random) - 0.45};
    }
    return list;
}

Field random_function(const SpacePtr& space, unsigned seed) {
    return decompose(space, bumps(space, random_bumps(seed)), context());
}

Field without_mean(const Field& field) {
    const Field one = decompose(field.space, formula(field.space, "1"), context());
    return linear_combination(std::array{1.0, -integral(field) / integral(one)}, std::array{field, one}, context());
}

TEST_CASE("operators are linear and symmetric, and the Hilbert transform is skew") {
    const std::vector<KernelSpec> specs{{"poisson"},
                                        {"helmholtz", {{"mu", 20.0}}},
                                        {"fractional", {{"mu", 1.0}, {"alpha", 0.4}}},
                                        {"heat", {{"time", 1e-3}}},
                                        {"hilbert"}};
    for (unsigned seed = 0; seed < 20; ++seed) {
        const KernelSpec& spec = specs[seed % specs.size()];
        const bool skew = spec.kind == "hilbert";
        const Walls walls{static_cast<Boundary>(seed % (skew ? 2 : 4)), static_cast<Boundary>(seed / 4 % 4)};
        const SpacePtr space = space_of(skew ? 1 : 2, {.tolerance = common_tolerance}, walls, {1, 1.6});
        const std::array inputs{random_function(space, seed), random_function(space, seed + 100)};
        const std::array outputs{apply(space, spec, inputs[0]), apply(space, spec, inputs[1])};
        INFO("seed ", seed);
        const std::array factors{2.0, -3.0};
        const Field together = apply(space, spec, linear_combination(factors, inputs, context()));
        const double scale = 2 * norm(outputs[0]) + 3 * norm(outputs[1]);
        CHECK(residual(together, -1, linear_combination(factors, outputs, context())) * norm(together) <=
              2 * common_tolerance * scale);
        CHECK(std::abs(dot(inputs[1], outputs[0]) - (skew ? -1 : 1) * dot(outputs[1], inputs[0])) <=
              common_tolerance * (norm(inputs[1]) * norm(outputs[0]) + norm(outputs[1]) * norm(inputs[0])));
    }
}

TEST_CASE("on a periodic box a shift across the seam shifts the result") {
    const SpacePtr space = space_of(2, {.tolerance = common_tolerance}, all(periodic));
    for (unsigned seed = 0; seed < 4; ++seed) {
        const double shift = 0.43 + 0.03 * seed;
        const Field still = apply(space, {"poisson"}, bumps(space, random_bumps(seed)));
        const Field moved = apply(space, {"poisson"}, bumps(space, random_bumps(seed, shift)));
        CHECK(error_of(moved, [&](const Vector& x) {
                  return evaluate(still, {std::fmod(x[0] + 1 - shift, 1), x[1]});
              }) <= 2 * common_tolerance);
    }
}

TEST_CASE("two half powers make a whole one") {
    const SpacePtr space = space_of(2, {.tolerance = common_tolerance}, all(periodic));
    for (unsigned seed = 0; seed < 4; ++seed) {
        const Field source = random_function(space, seed);
        const KernelSpec half{"fractional", {{"mu", 3.0 * seed}, {"alpha", 0.5}}};
        const Field whole = apply(space, {"helmholtz", {{"mu", half.get("mu")}}}, source);
        CHECK(residual(whole, -1, apply(space, half, apply(space, half, source))) <= 3 * common_tolerance);
    }
}

TEST_CASE("the periodic Hilbert transform twice is minus the identity on functions without a mean") {
    const SpacePtr space = space_of(1, {.tolerance = common_tolerance}, all(periodic));
    for (unsigned seed = 0; seed < 6; ++seed) {
        const Field source = without_mean(random_function(space, seed));
        CHECK(residual(source, 1, apply(space, {"hilbert"}, apply(space, {"hilbert"}, source))) <=
              2 * common_tolerance);
    }
}

TEST_CASE("the periodic projector is idempotent and keeps the mean flow") {
    const SpacePtr space = space_of(2, {.tolerance = common_tolerance}, all(periodic));
    const Convolution projector(space, {"divergence_free"});
    for (unsigned seed = 0; seed < 3; ++seed) {
        const std::array inputs{random_function(space, seed), random_function(space, seed + 100)};
        const std::vector<Field> once = projector.solve(std::array<Source, 2>{inputs[0], inputs[1]}, context()).results;
        const std::vector<Field> twice = projector.solve(std::array<Source, 2>{once[0], once[1]}, context()).results;
        const double size = std::hypot(norm(once[0]), norm(once[1]));
        for (int axis = 0; axis < 2; ++axis) {
            CHECK(residual(once[axis], -1, twice[axis]) * norm(once[axis]) <= 2 * common_tolerance * size);
            CHECK(std::abs(integral(once[axis]) - integral(inputs[axis])) <= common_tolerance * size);
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
