#include <algorithm>
#include <array>
#include <stop_token>

#include "facade/bound_states.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sources/gaussian_source.hpp"
#include "solver/iteration.hpp"
#include "solver/nodes.hpp"
#include "solver/support.hpp"
#include "tasks/arena.hpp"

namespace greenleaf::test {
namespace {

template <class Exception, class Call>
void check_refusal(const Call& call, const std::string& words) {
    std::string message = "nothing was thrown";
    try {
        call();
    } catch (const Exception& error) {
        message = error.what();
    }
    CAPTURE(message);
    CHECK(message.find(words) != std::string::npos);
}

auto solving(const char* potential, double half, const BoundStateOptions& options = {}) {
    return [=] { return bound_states(cube<1>(half, 1e-6), Source<1>::formula(potential), options); };
}

TEST_CASE("states that are not bound, not decayed or not converged are refused with the reason") {
    check_refusal<ToleranceError>(solving("exp(-x^2)", 20), "no bound state");
    check_refusal<ToleranceError>(solving("0", 20), "no bound state");
    check_refusal<ToleranceError>(solving("-2/cosh(x)^2", 30, {.n_states = 3}), "only 2 of the 3");
    check_refusal<ToleranceError>(solving("-1/cosh(x-2)^2", 7), "box is too small");
    check_refusal<ToleranceError>(solving("-1/cosh(x-2)^2", 7), "wall x = 7");
    check_refusal<ToleranceError>(solving("x^2/2", 8, {.max_steps = 3}), "did not converge in 3 steps");
}

TEST_CASE("whatever the box, an energy is right or refused") {
    int n_refused = 0;
    for (int half = 4; half < 12; ++half) {
        try {
            check_states(solving("-1/cosh(x)^2", half)(), {-0.5});
        } catch (const ToleranceError&) {
            ++n_refused;
        }
    }
    CHECK(n_refused >= 3);
    CHECK(n_refused <= 5);
}

TEST_CASE("bad arguments are named") {
    check_refusal<InputError>(solving("x^2", 8, {.n_states = 0}), "n_states");
    check_refusal<InputError>(solving("x^2", 8, {.max_steps = 0}), "max_steps");
    const auto among = [](const std::vector<Nucleus>& nuclei, Boundary walls = Boundary::free) {
        return [=] { return bound_states(cube<3>(9, 1e-3, walls), nuclei); };
    };
    check_refusal<InputError>(among({}), "at least one nucleus");
    check_refusal<InputError>(among({{.charge = std::nan("")}}), "nuclei[0]");
    check_refusal<InputError>(among({{.charge = 1}}, Boundary::periodic), "free walls");
}

TEST_CASE("an energy of zero comes with a warning, unless there is an absolute tolerance") {
    const auto potential = Source<1>::formula("(x^2 - 1)/2");
    const auto warned = bound_states(cube<1>(8, 1e-6), potential).front();
    CHECK(std::abs(warned.energy) <= 1e-10);
    CHECK(warned.function.warnings().size() == 1);
    const Space<1> space({.lower = {-8}, .upper = {8}}, {.absolute_tolerance = 1e-8});
    const auto quiet = bound_states(space, potential).front();
    CHECK(std::abs(quiet.energy) <= 1e-8);
    CHECK(quiet.function.warnings().empty());
}

TEST_CASE("a tolerance that rounding forbids is refused") {
    const auto too_tight = [] { return bound_states(cube<1>(9, 2e-14), Source<1>::formula("x^2/2")); };
    check_refusal<ToleranceError>(too_tight, "out of reach for the energy of state 1");
}

TEST_CASE("each energy and each state is within its estimate, in every norm") {
    for (const Norm kind : {Norm::l2, Norm::max, Norm::h1}) {
        for (const double tolerance : {1e-3, 1e-8}) {
            CAPTURE(tolerance);
            const internal::solver::Geometry geometry(1, {{-14}, {15}});
            const auto space = internal::solver::make_space(geometry, {.tolerance = tolerance, .norm = kind});
            const internal::facade::Call call({});
            const auto formula = [](const char* text) { return internal::facade::from_formula(1, text, {}, {}); };
            const auto found = internal::facade::bound_states(space, *formula("-3/cosh(x)^2"), {.n_states = 2}, call);
            for (int n = 0; n < 2; ++n) {
                const double energy = n == 0 ? -2 : -0.5;
                CHECK(std::abs(found.energies[n] - energy) <= found.energy_errors[n]);
                CHECK(found.energy_errors[n] <= tolerance * -energy);
                const auto& state = found.functions[n];
                const auto exact = internal::facade::project(
                    space, *formula(n == 0 ? "sqrt(3/4)/cosh(x)^2" : "sqrt(3/2)*tanh(x)/cosh(x)"), call);
                const auto error = internal::solver::plus(state, dot(state, exact) > 0 ? -1 : 1, exact, call.context());
                CHECK(internal::solver::size_in(kind, error) <= state.accounting->ledger.total());
                CHECK(state.accounting->ledger.total() <= 4 * std::sqrt(tolerance) * state.accounting->size);
            }
        }
    }
}

TEST_CASE("each step is reported, and a stop ends the iteration") {
    std::vector<BoundStateStep> steps;
    const auto keep = [&](const BoundStateStep& step) { steps.push_back(step); };
    const auto states = solving("x^2/2", 8, {.n_states = 2, .on_step = keep})();
    CHECK(steps.back().number == std::ssize(steps));
    CHECK(steps.back().energies == std::vector{states[0].energy, states[1].energy});
    CHECK(steps.back().residuals[1] < 0.1 * steps.front().residuals[1]);

    std::stop_source stop;
    const BoundStateOptions options{.on_step = [&](const BoundStateStep&) { stop.request_stop(); }};
    CHECK_THROWS_AS(bound_states(cube<1>(8, 1e-6), Source<1>::formula("x^2"), options, {.stop = stop.get_token()}),
                    Cancelled);
}

TEST_CASE("the states have the same bits on any number of threads") {
    const auto numbers = [](int n_threads) {
        std::vector<double> all;
        in_arena(n_threads, [&] {
            const auto potential = Source<2>::formula("-8 * exp(-(x-0.3)^2 - 2*y^2)");
            for (const auto& state : bound_states(cube<2>(9, 1e-4), potential, {.n_states = 2})) {
                all.insert(all.end(), {state.energy, state.function({0.1, 0.7}), integral(state.function)});
            }
        });
        return all;
    };
    CHECK(numbers(1) == numbers(4));
}

TEST_CASE("the trees do not grow from step to step") {
    internal::solver::Context context;
    const internal::solver::Geometry geometry(1, {{-20}, {20}}, {Boundary::neumann});
    const internal::solver::SpacePtr space = internal::solver::make_space(geometry, {.tolerance = 1e-8});
    const auto gaussian = [&](const internal::solver::Bump& bump) {
        return internal::solver::decompose(
            space, internal::solver::Source(internal::solver::gaussian_source(geometry, {bump})), context);
    };
    internal::solver::Iteration iteration(gaussian({{0.3}, 1, -2}), HUGE_VAL, std::array{gaussian({})}, 1, context);
    std::vector<std::size_t> sizes;
    for (int step = 0; step < 60; ++step) {
        iteration.step({.allowed = {1e-8}});
        sizes.push_back(internal::solver::n_bytes(iteration.states().front()));
    }
    CHECK(iteration.estimates().front().error <= 1e-8);
    CHECK(sizes.back() <= *std::max_element(sizes.begin(), sizes.begin() + 10));
}

}  // namespace
}  // namespace greenleaf::test
