// Times an installed MADNESS on one thread, and prints the figures as JSON.
//
//     time_madness three|ring ORDER THRESHOLD PROJECTION_THRESHOLD TRUNCATE_ON_PROJECT

#include <madness/mra/mra.h>
#include <madness/mra/operator.h>
#define MPRAIMPLX  // compiles the tree algorithms here, with this file's flags, in place of the archive's
#include <madness/mra/mraimpl.h>
#include <xmmintrin.h>

#include <chrono>
#include <cstdio>
#include <string>

#include "problems.hpp"

extern "C" char* openblas_get_corename();

namespace {

/// Runs before the statically linked OpenBLAS starts.
__attribute__((constructor(101))) void use_one_thread() {
    setenv("MAD_NUM_THREADS", "1", 1);
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    unsetenv("OPENBLAS_CORETYPE");  // these two can halve its speed
    unsetenv("OPENBLAS_L2_SIZE");
    setenv("UCX_TLS", "self", 0);                  // one rank needs no network
    setenv("HWLOC_COMPONENTS", "-gl,-opencl", 0);  // these probe for displays
    _mm_setcsr(_mm_getcsr() | 0x8040);             // flush subnormals, as Greenleaf does
}

double now_ms() {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Density : public madness::FunctionFunctorInterface<double, 3> {
public:
    explicit Density(const bench::Problem& problem) : problem_(problem) {}
    double operator()(const madness::coord_3d& x) const override { return problem_.density({x[0], x[1], x[2]}); }

    std::vector<madness::coord_3d> special_points() const override {
        std::vector<madness::coord_3d> points;
        for (const bench::Shell& shell : problem_.shells) {
            if (!problem_.neutral) points.emplace_back(shell.at);
        }
        return points;
    }

private:
    const bench::Problem& problem_;
};

void measure(madness::World& world, const bench::Problem& problem, int order, double threshold, double projection) {
    using namespace madness;
    FunctionDefaults<3>::set_cubic_cell(0, 1);
    FunctionDefaults<3>::set_k(order);
    FunctionDefaults<3>::set_thresh(threshold);
    Tensor<double> table;  // a stock MADNESS reads these at start-up, so they are not timed
    two_scale_hg(order, &table);
    two_scale_hg(2 * order, &table);
    autoc(order, &table);

    const double start = now_ms();
    const double shortest = std::pow(threshold, 0.25) / std::sqrt(problem.shells.back().exponent);
    real_convolution_3d coulomb = CoulombOperator(world, shortest, threshold);
    coulomb.doleaves = false;
    real_function_3d density = real_factory_3d(world).functor(real_functor_3d(new Density(problem))).thresh(projection);
    density.set_thresh(threshold);
    const double prepared = now_ms() - start;

    const double n_points = density.size();
    std::array<double, 4> times{};
    real_function_3d potential;
    for (double& time : times) {
        real_function_3d input = copy(density);  // applying leaves its input compressed
        const double before = now_ms();
        potential = apply(coulomb, input);
        time = now_ms() - before;
    }
    const double error = bench::relative_error(
        problem, [&](const bench::Point& x) { return potential.eval_local_only(coord_3d(x), 30).second / (4 * M_PI); });
    std::printf("BLAS kernels: %s\n", openblas_get_corename());
    std::printf("{\"whole_ms\": %g, \"apply_ms\": %g, \"points\": %g, \"error\": %g}\n", prepared + times[0],
                *std::min_element(times.begin() + 1, times.end()), n_points, error);
}

}  // namespace

int main(int n_arguments, char** arguments) {
    if (n_arguments != 6) {
        std::fputs("usage: time_madness three|ring ORDER THRESHOLD PROJECTION_THRESHOLD TRUNCATE_ON_PROJECT\n", stderr);
        return 2;
    }
    madness::World& world = madness::initialize(n_arguments, arguments, true);
    madness::startup(world, n_arguments, arguments);
    madness::FunctionDefaults<3>::set_truncate_on_project(std::stoi(arguments[5]) != 0);
    measure(world, std::string(arguments[1]) == "three" ? bench::three() : bench::ring(), std::stoi(arguments[2]),
            std::stod(arguments[3]), std::stod(arguments[4]));
    world.gop.fence();
    madness::finalize();
}
