// The contraction kernel with its data in the cache, beside the core's peak with the same instructions.

#include <fmt/format.h>

#include <array>
#include <vector>

#include "basis/pencils.hpp"
#include "harness.hpp"
#include "simd/instruction_set.hpp"
#include "tree/block.hpp"

namespace bench {
namespace {

using namespace greenleaf::internal::tree;

constexpr double seconds_per_turn = 0.02;

/// Only the multiply-adds that are executed count, not those that symmetry saves.
double gigaflops(const ContractionKernels& kernels, int order, int band) {
    const PencilPlan& plan = pencil_plan(MapKind::modes_to_modes, 3, order);
    const std::array inputs{Block::zeros(plan.largest_size()), Block::zeros(plan.largest_size())};
    const std::array<const Lanes*, 4> in{inputs[0].data(), inputs[1].data(), inputs[0].data(), inputs[1].data()};
    Block out = Block::zeros(plan.largest_size());
    const std::vector<double> matrices(static_cast<std::size_t>(band + 1) * order * order, 0.1);
    constexpr int n_rounds = 20;
    double flops = 0;
    for (int axis = 0; axis < 3; ++axis) {
        for (const PencilRun& run : std::span(plan.along(axis).runs, plan.along(axis).n_runs)) {
            flops += 2.0 * n_lanes * n_rounds * (band + 0.5) * run.n_in * run.n_out * run.n_pencils;
        }
    }
    const auto sweep = [&] {
        for (int n = 0; n < 3 * n_rounds; ++n) {
            const int axis = n % 3;
            kernels.band_sweep(
                {plan.along(axis), axis, &in[2], matrices.data(), order, band, false, 1, axis == 2, out.data()});
        }
    };
    return 1e-6 * flops / shortest_ms(sweep, seconds_per_turn);
}

/// The three rates take turns, since a peak measured in a slow spell of the machine would flatter the kernel.
void measure_kernel(const ContractionKernels& kernels, int order, Counters& counters) {
    const auto keep_best = [&](const char* name, double rate) {
        counters[name] = std::max(counters[name].value, rate);
    };
    for (int turn = 0; turn < 8; ++turn) {
        double flops = 0;
        const double peak_ms = shortest_ms([&] { flops = kernels.saturate(200000); }, seconds_per_turn);
        keep_best("peak", 1e-6 * flops / peak_ms);
        keep_best("band_1", gigaflops(kernels, order, 1));
        keep_best("band_3", gigaflops(kernels, order, 3));
    }
}

const Registration kernel_benchmarks([] {
    for (int index = 0; index <= static_cast<int>(best_instruction_set()); ++index) {
        const auto set = static_cast<InstructionSet>(index);
        for (const int order : {6, 8, 10, 12, 14, 16, 18, 20}) {
            add(fmt::format("kernel/{}/{}", name_of(set), order),
                [=](Counters& counters) { measure_kernel(contraction_kernels(set), order, counters); });
        }
    }
});

}  // namespace
}  // namespace bench
