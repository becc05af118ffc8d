#include <doctest/doctest.h>

#include <atomic>
#include <cmath>
#include <vector>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

TEST_CASE("the sources of one call sample a common factor once, and get the same bits as alone") {
    const Space<2> space({{-4, -4}, {4, 4}}, {.tolerance = 1e-7});
    std::atomic<long> n_calls = 0;
    const Source<2> potential([&](const Point<2>& x) {
        ++n_calls;
        return 1 / (0.3 + x[0] * x[0] + x[1] * x[1]);
    });
    std::vector<Source<2>> sources;
    for (const char* state : {"exp(-x^2-y^2)", "x*exp(-x^2-y^2)", "y*exp(-x^2-y^2)", "exp(-2*x^2-y^2)"}) {
        const Function<2> function = project(space, Source<2>::formula(state));
        sources.push_back(potential * function + function);
    }
    const Operator green(space, kernels::helmholtz(1));
    const Execution in_turn{.max_threads = 1};

    std::vector<Function<2>> alone;
    for (const Source<2>& source : sources) {
        alone.push_back(green(source, in_turn));
        alone.push_back(project(space, source, in_turn));
    }
    const long n_alone = n_calls.exchange(0);
    const std::vector<Function<2>> applied = green.apply_to_each(sources, in_turn);
    const std::vector<Function<2>> projected = project_each(space, sources, in_turn);
    CHECK(2 * n_calls < n_alone);
    const std::vector<Function<2>> side_by_side = green.apply_to_each(sources);
    for (std::size_t n = 0; n < sources.size(); ++n) {
        CHECK(norm(applied[n] - alone[2 * n]) == 0);
        CHECK(norm(side_by_side[n] - alone[2 * n]) == 0);
        CHECK(norm(projected[n] - alone[2 * n + 1]) == 0);
    }
}

TEST_CASE("the kinetic matrix of Gaussians on very different trees is the analytic one") {
    const Space<3> space({{-8, -8, -8}, {8, 8, 8}}, {.tolerance = 1e-6});
    const std::vector<Gaussian<3>> bumps{{{0.3, 0, -0.2}, 0.7, 1}, {{-0.4, 0.1, 0}, 40, 1}, {{0.9, 0.6, 0.2}, 300, 1}};
    std::vector<Function<3>> functions;
    functions.reserve(bumps.size());
    for (const Gaussian<3>& bump : bumps) functions.push_back(project(space, Source<3>::gaussians({bump})));
    const auto exact = [&](std::size_t i, std::size_t j) {
        const double sum = bumps[i].exponent + bumps[j].exponent;
        const double reduced = bumps[i].exponent * bumps[j].exponent / sum;
        double square = 0;
        for (int axis = 0; axis < 3; ++axis) square += std::pow(bumps[i].at[axis] - bumps[j].at[axis], 2);
        return reduced * (3 - 2 * reduced * square) * std::pow(M_PI / sum, 1.5) * std::exp(-reduced * square);
    };
    const Matrix kinetic = kinetic_matrix(functions);
    for (std::size_t i = 0; i < bumps.size(); ++i) {
        for (std::size_t j = 0; j < bumps.size(); ++j)
            CHECK(std::abs(kinetic[i][j] - exact(i, j)) <= 1e-5 * std::sqrt(exact(i, i) * exact(j, j)));
    }
}

}  // namespace
}  // namespace greenleaf::test
