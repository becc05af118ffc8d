// The paper's yardstick: two transforms solve a smooth periodic problem on a uniform grid.

#include <fftw3.h>

#include <array>
#include <vector>

#include "harness.hpp"

namespace bench {
namespace {

const Registration fftw_benchmark([] {
    add("fftw", [](Counters& counters) {
        constexpr int side = 128;
        std::vector<double> values(std::size_t{side} * side * side);
        std::vector<double> spectrum(std::size_t{side} * side * (side + 2));
        auto* waves = reinterpret_cast<fftw_complex*>(spectrum.data());
        const std::array plans{fftw_plan_dft_r2c_3d(side, side, side, values.data(), waves, FFTW_MEASURE),
                               fftw_plan_dft_c2r_3d(side, side, side, waves, values.data(), FFTW_MEASURE)};
        std::ranges::fill(values, 0);
        counters["ms"] = shortest_ms([&] { std::ranges::for_each(plans, fftw_execute); });
        counters["points"] = static_cast<double>(values.size());
        std::ranges::for_each(plans, fftw_destroy_plan);
    });
});

}  // namespace
}  // namespace bench
