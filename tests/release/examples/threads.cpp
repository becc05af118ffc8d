// The program of docs/threads.md: threads that share an operator, and a call that is watched and stopped.
//
// The heat kernel keeps a source's integral, which for exp(-a r²) in 2D is π / a.

#include <array>
#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>
#include <numbers>
#include <stop_token>
#include <thread>
#include <vector>

namespace gl = greenleaf;

int main() {
    const gl::Space<2> space({.lower = {-8, -8}, .upper = {8, 8}}, {.tolerance = 1e-6});
    const auto bump = [](double exponent) { return gl::Source<2>::gaussians({{.exponent = exponent}}); };
    std::array<double, 4> integrals{};

    const gl::Operator heat(space, gl::kernels::heat(0.1));
    std::vector<std::jthread> threads;
    threads.reserve(4);
    for (int i = 0; i < 4; ++i) {
        threads.emplace_back([&, i] { integrals[i] = gl::integral(heat(bump(i + 1), {.max_threads = 1})); });
    }
    threads.clear();  // joins them

    for (int i = 0; i < 4; ++i) {
        if (!(std::abs(integrals[i] * (i + 1) / std::numbers::pi - 1) <= 1e-5)) return 1;
    }

    std::stop_source stop;
    const auto watch = [&](const gl::Progress& progress) {
        std::cout << progress.stage << ", " << progress.n_tasks_done << " tasks done\n";
        stop.request_stop();
    };
    try {
        heat(bump(1000), {.stop = stop.get_token(), .on_progress = watch});
    } catch (const gl::Cancelled&) {
        std::cout << "stopped; heat is as good as new\n";
        return 0;
    }
    return 1;
}
