// Repeats the paper's cotangent and Poisson tables with the same orders and tolerances. Each error is the relative L2
// distance from the exact answer; the program fails if one is over its tolerance.

#include <cmath>
#include <cstdio>
#include <greenleaf/greenleaf.hpp>
#include <numbers>
#include <vector>

namespace gl = greenleaf;
using std::numbers::pi;

namespace {

struct Row {
    double tolerance;
    int order;
    double papers_error;
};

template <int D>
bool print_table(const gl::Kernel& kernel, const gl::Source<D>& source, const gl::Function<D>& exact,
                 const std::vector<Row>& rows) {
    std::puts("| Tolerance | Order | The paper's error | Greenleaf's |\n|---|---|---|---|");
    bool all_met = true;
    for (const auto& [tolerance, order, papers_error] : rows) {
        const gl::Space<D> space(exact.space().domain(), {.tolerance = tolerance, .order = order});
        const gl::Function result = gl::Operator(space, kernel)(source);
        const double error = gl::norm(gl::project(exact.space(), result) - exact) / gl::norm(exact);
        std::printf("| %.0e | %d | %.1e | %.1e |\n", tolerance, order, papers_error, error);
        all_met = all_met && error <= tolerance;
    }
    return all_met;
}

bool cotangent_table() {
    const auto answer = [](gl::Point<1> x) {
        double sum = 0;
        for (int n = 1; n < 40; ++n) sum += std::exp(-pi * pi * n * n / 300) * std::sin(2 * pi * n * (x[0] - 0.5));
        return 2 * std::sqrt(pi / 300) * sum;
    };
    const gl::Space<1> fine({.lower = {0}, .upper = {1}, .boundary = gl::Boundary::periodic}, {.tolerance = 1e-14});
    return print_table(gl::kernels::hilbert(), gl::Source<1>::gaussians({{{0.5}, 300, 1}}), gl::project(fine, answer),
                       {{1e-3, 5, 1.5e-4}, {1e-6, 8, 1.3e-7}, {1e-9, 11, 1.1e-10}, {1e-12, 14, 4.4e-13}});
}

bool poisson_table() {
    const auto source =
        gl::Source<3>::formula("300 * ((6 - 4*a) * exp(-a) + (6 - 4*b) * exp(-b) + (6 - 4*c) * exp(-c))",
                               {{"a", "300 * ((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)"},
                                {"b", "300 * ((x - 0.6)^2 + (y - 0.6)^2 + (z - 0.5)^2)"},
                                {"c", "300 * ((x - 0.35)^2 + (y - 0.6)^2 + (z - 0.5)^2)"}});
    const auto answer =
        gl::Source<3>::gaussians({{{0.5, 0.5, 0.5}, 300, 1}, {{0.6, 0.6, 0.5}, 300, 1}, {{0.35, 0.6, 0.5}, 300, 1}});
    const gl::Space<3> fine({.lower = {0, 0, 0}, .upper = {1, 1, 1}}, {.tolerance = 1e-12, .order = 20});
    return print_table(gl::kernels::poisson(), source, gl::project(fine, answer),
                       {{1e-3, 6, 5.0e-3},
                        {1e-3, 8, 1.7e-3},
                        {1e-3, 10, 4.4e-4},
                        {1e-6, 10, 4.7e-6},
                        {1e-6, 12, 8.5e-6},
                        {1e-6, 14, 6.9e-8},
                        {1e-9, 16, 2.5e-10},
                        {1e-9, 18, 7.7e-11},
                        {1e-9, 20, 1.2e-10}});
}

}  // namespace

int main() {
    std::puts("Cotangent\n");
    const bool first = cotangent_table();
    std::puts("\nPoisson\n");
    return poisson_table() && first ? 0 : 1;
}
