#include "simd/contraction.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <random>
#include <span>
#include <vector>

#include "basis/pencils.hpp"
#include "simd/instruction_set.hpp"

namespace greenleaf::internal::basis {
namespace {

using Entries = std::vector<Lanes>;

Entries random_entries(std::size_t size, std::mt19937& random) {
    std::uniform_real_distribution<double> uniform(-1, 1);
    Entries entries(size);
    for (Lanes& entry : entries) {
        for (double& value : entry.lane) value = uniform(random);
    }
    return entries;
}

/// Calls `visit(i, j, in, out)` for each entry of the matrix on each pencil.
template <class Visit>
void for_each_product(const Pencils& pencils, const Visit& visit) {
    for (const PencilRun& run : std::span(pencils.runs, pencils.n_runs)) {
        for (int n = 0; n < run.n_pencils; ++n) {
            for (int i = 0; i < run.n_out; ++i) {
                for (int j = 0; j < run.n_in; ++j) {
                    visit(i, j, run.in[n * run.n_in + j] / sizeof(Lanes), run.out[n * run.n_out + i] / sizeof(Lanes));
                }
            }
        }
    }
}

void add_plain_band(const BandSweep& sweep, Entries& out) {
    for_each_product(sweep.pencils, [&](int i, int j, std::size_t from, std::size_t to) {
        const bool flips = ((i + j) % 2 == 1) != sweep.odd;
        for (int shift = -sweep.band; shift <= sweep.band; ++shift) {
            const double stored =
                sweep.matrices[((std::abs(shift) / 2 * sweep.stride + j) * sweep.stride + i) * 2 + std::abs(shift) % 2];
            const double entry = !flips || shift > 0 ? stored : shift < 0 ? -stored : 0;
            for (int lane = 0; lane < n_lanes; ++lane) {
                const int box = ((lane >> sweep.axis) & 1) - shift - 1;  // counted from the lower box of in[0]
                const int its_lane = (lane & ~(1 << sweep.axis)) | ((box & 1) << sweep.axis);
                out[to].lane[lane] +=
                    (sweep.accumulate ? sweep.weight : 1) * entry * sweep.in[box >> 1][from].lane[its_lane];
            }
        }
    });
}

double distance(const Entries& first, const Entries& second) {
    double square = 0;
    for (std::size_t n = 0; n < first.size(); ++n) {
        for (int lane = 0; lane < n_lanes; ++lane) square += std::pow(first[n].lane[lane] - second[n].lane[lane], 2);
    }
    return std::sqrt(square / static_cast<double>(first.size()));
}

template <class Test>
void for_each_shape(const Test& test) {
    for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
        for (int order = 2; order <= 30; ++order) {
            const int dimension = order <= 9 || order == 13 ? 3 : 2;
            for (int axis = 0; axis < dimension; ++axis) {
                INFO(name_of(static_cast<InstructionSet>(set)), ", order ", order, ", axis ", axis);
                test(contraction_kernels(static_cast<InstructionSet>(set)),
                     pencil_plan(MapKind::modes_to_modes, dimension, order), order, axis);
            }
        }
    }
}

TEST_CASE("each instruction set's band sweep equals a plain loop") {
    std::mt19937 random(1);
    for_each_shape([&](const ContractionKernels& kernels, const PencilPlan& plan, int order, int axis) {
        std::array<Entries, 6> inputs;
        std::array<const Lanes*, 6> in{};
        for (int n = 0; n < 6; ++n) in[n] = (inputs[n] = random_entries(plan.size_before(axis), random)).data();
        std::vector<double> matrices(6 * order * order);
        for (double& entry : matrices) entry = std::uniform_real_distribution<double>(-1, 1)(random);

        for (const int band : {0, 1, 2 + order % 4}) {
            const bool accumulate = random() % 2 == 0;
            Entries out = random_entries(plan.size_before(axis + 1), random);
            Entries expected = accumulate ? out : Entries(out.size());
            Lanes squares{};
            const BandSweep sweep{plan.along(axis),  axis, &in[3],     matrices.data(), order,    band,
                                  random() % 2 == 0, 0.7,  accumulate, out.data(),      &squares, order % 2 == 0};
            kernels.band_sweep(sweep);
            add_plain_band(sweep, expected);
            CHECK(distance(out, expected) < 1e-13);
            double square = 0;
            for (const Lanes& entry : expected) square += entry.lane[5] * entry.lane[5];
            if (!accumulate) CHECK(squares.lane[5] == doctest::Approx(square).epsilon(1e-12));
        }
    });
}

TEST_CASE("each instruction set's lane sweep equals a plain loop") {
    std::mt19937 random(2);
    for_each_shape([&](const ContractionKernels& kernels, const PencilPlan& plan, int order, int axis) {
        const Entries in = random_entries(plan.size_before(axis), random);
        const Entries matrix = random_entries(order * order, random);
        Entries out = random_entries(plan.size_before(axis + 1), random);
        kernels.lane_sweep({plan.along(axis), in.data(), matrix.data(), order, Shape::full, out.data()});
        Entries expected(out.size());
        for_each_product(plan.along(axis), [&](int i, int j, std::size_t from, std::size_t to) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                expected[to].lane[lane] += matrix[j * order + i].lane[lane] * in[from].lane[lane];
            }
        });
        CHECK(distance(out, expected) < 1e-13);
    });
}

TEST_CASE("a triangular lane sweep in place equals a full one") {
    std::mt19937 random(3);
    for_each_shape([&](const ContractionKernels& kernels, const PencilPlan& /*plan*/, int order, int axis) {
        const PencilPlan& plan = pencil_plan(MapKind::within_modes, axis == 2 ? 3 : 2, order);
        const Entries in = random_entries(plan.largest_size(), random);
        for (const Shape shape : {Shape::lower, Shape::upper}) {
            Entries matrix = random_entries(order * order, random);
            for (int j = 0; j < order; ++j) {
                for (int i = 0; i < j; ++i) matrix[shape == Shape::lower ? j * order + i : i * order + j] = {};
            }
            Entries out = in;
            Entries expected(in.size());
            kernels.lane_sweep({plan.along(axis), out.data(), matrix.data(), order, shape, out.data()});
            kernels.lane_sweep({plan.along(axis), in.data(), matrix.data(), order, Shape::full, expected.data()});
            CHECK(distance(out, expected) < 1e-13);
        }
    });
}

}  // namespace
}  // namespace greenleaf::internal::basis
