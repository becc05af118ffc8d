#include "simd/contraction.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>
#include <random>
#include <span>
#include <vector>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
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

/// Entries as a kernel takes them in one precision. Their numbers are rounded to it.
template <class Entry>
class Stored {
public:
    explicit Stored(Entries& entries) : entries_(entries.size()) {
        for (std::size_t n = 0; n < entries.size(); ++n) std::ranges::copy(entries[n].lane, entries_[n].lane);
        entries = read();
    }

    Entry* data() { return entries_.data(); }
    typename Entry::Number* numbers() { return reinterpret_cast<typename Entry::Number*>(data()); }

    [[nodiscard]] Entries read() const {
        Entries entries(entries_.size());
        for (std::size_t n = 0; n < entries.size(); ++n) std::ranges::copy(entries_[n].lane, entries[n].lane);
        return entries;
    }

private:
    std::vector<Entry> entries_;
};

/// The rounding error of `Entry` over that of doubles.
template <class Entry>
constexpr double coarseness = is_single<Entry> ? 1e8 : 1;

/// Calls `visit(i, j, in, out)` for each entry of the matrix on each pencil.
template <class Visit>
void for_each_product(const Pencils& pencils, const Visit& visit) {
    for (const PencilRun& run : std::span(pencils.runs, pencils.n_runs)) {
        for (int n = 0; n < run.n_pencils; ++n) {
            for (int i = 0; i < run.n_out; ++i) {
                for (int j = 0; j < run.n_in; ++j) {
                    visit(i, j, run.in[n * run.n_in + j] / n_lanes, run.out[n * run.n_out + i] / n_lanes);
                }
            }
        }
    }
}

/// `in` are the blocks from -3 on.
template <class Entry>
void add_plain_band(const BandSweep<Entry>& sweep, const Entries& matrices, std::span<const Entries> in, Entries& out) {
    for_each_product(sweep.pencils, [&](int i, int j, std::size_t from, std::size_t to) {
        const bool flips = ((i + j) % 2 == 1) != sweep.odd;
        for (int shift = -sweep.band; shift <= sweep.band; ++shift) {
            const int at = ((std::abs(shift) / 2 * sweep.stride + j) * sweep.stride + i) * 2 + std::abs(shift) % 2;
            const double stored = matrices[at / n_lanes].lane[at % n_lanes];
            const double entry = !flips || shift > 0 ? stored : shift < 0 ? -stored : 0;
            for (int lane = 0; lane < n_lanes; ++lane) {
                const int box = ((lane >> sweep.axis) & 1) - shift - 1;  // counted from the lower box of block 0
                const int its_lane = (lane & ~(1 << sweep.axis)) | ((box & 1) << sweep.axis);
                out[to].lane[lane] +=
                    (sweep.accumulate ? sweep.weight : 1) * entry * in[3 + (box >> 1)][from].lane[its_lane];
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
                const ContractionKernels& kernels = contraction_kernels(static_cast<InstructionSet>(set));
                const PencilPlan& plan = pencil_plan(MapKind::modes_to_modes, dimension, order);
                test(kernels, plan, order, axis);
                INFO("in single precision");
                test(kernels.singles, plan, order, axis);
            }
        }
    }
}

TEST_CASE("each instruction set's band sweep equals a plain loop") {
    std::mt19937 random(1);
    for_each_shape([&]<class Entry>(const EntryKernels<Entry>& kernels, const PencilPlan& plan, int order, int axis) {
        std::array<Entries, 6> inputs;
        std::deque<Stored<Entry>> stored;
        std::array<const Entry*, 6> in{};
        for (int n = 0; n < 6; ++n)
            in[n] = stored.emplace_back(inputs[n] = random_entries(plan.size_before(axis), random)).data();
        Entries matrices = random_entries(order * order, random);
        Stored<Entry> stored_matrices(matrices);

        for (const int band : {0, 1, 2 + order % 4}) {
            const bool accumulate = random() % 2 == 0;
            Entries expected = random_entries(plan.size_before(axis + 1), random);
            Stored<Entry> out(expected);
            if (!accumulate) expected.assign(expected.size(), {});
            const BandSweep<Entry> sweep{
                plan.along(axis), axis,      &in[3], stored_matrices.numbers(), order, band, random() % 2 == 0, 0.7,
                accumulate,       out.data()};
            kernels.band_sweep(sweep);
            add_plain_band(sweep, matrices, inputs, expected);
            CHECK(distance(out.read(), expected) < 1e-13 * coarseness<Entry>);
        }
    });
}

TEST_CASE("each instruction set's lane sweep equals a plain loop, and so does a triangular one in place") {
    std::mt19937 random(2);
    for_each_shape([&]<class Entry>(const EntryKernels<Entry>& kernels, const PencilPlan& whole, int order, int axis) {
        for (const Shape shape : {Shape::full, Shape::lower, Shape::upper}) {
            const PencilPlan& plan =
                shape == Shape::full ? whole : pencil_plan(MapKind::within_modes, axis == 2 ? 3 : 2, order);
            Entries matrix = random_entries(order * order, random);
            for (int j = 0; j < order && shape != Shape::full; ++j) {
                for (int i = 0; i < j; ++i) matrix[shape == Shape::lower ? j * order + i : i * order + j] = {};
            }
            Entries in = random_entries(plan.size_before(axis), random);
            Entries before = shape == Shape::full ? random_entries(plan.size_before(axis + 1), random) : in;
            Stored<Entry> stored(in);
            Stored<Entry> out(before);
            kernels.lane_sweep({plan.along(axis), (shape == Shape::full ? stored : out).data(),
                                Stored<Entry>(matrix).data(), order, shape, out.data()});
            Entries expected(before.size());
            for_each_product(plan.along(axis), [&](int i, int j, std::size_t from, std::size_t to) {
                for (int lane = 0; lane < n_lanes; ++lane)
                    expected[to].lane[lane] += matrix[j * order + i].lane[lane] * in[from].lane[lane];
            });
            CHECK(distance(out.read(), expected) < 1e-13 * coarseness<Entry>);
        }
    });
}

TEST_CASE("a plan for lower orders is the whole one on the lower modes") {
    std::mt19937 random(5);
    constexpr int order = 9;
    const Entries matrix = random_entries(order * order, random);
    for (const Orders orders : {Orders{2, 9}, Orders{6, 9}, Orders{9, 5}, Orders{7, 4}}) {
        const PencilPlan& whole = pencil_plan(MapKind::modes_to_modes, 3, order);
        const PencilPlan& part = pencil_plan(3, order, orders);
        Entries found = random_entries(n_modes(3, order), random);
        Entries expected(found.begin(), found.begin() + std::ssize(modes(3, orders.in)));
        expected.resize(found.size());
        for (int axis = 0; axis < 3; ++axis) {
            for (const auto& [plan, entries] : {std::pair(&whole, &expected), std::pair(&part, &found)}) {
                Entries out = random_entries(whole.size_before(axis + 1), random);
                const auto lacking =
                    pencil_plan(3, order, {order, orders.out}).written_beyond(std::min(axis, 1), orders.in);
                for (std::size_t n = 0; axis < 2 && n < lacking.size(); ++n) out[lacking[n] / n_lanes] = {};
                contraction_kernels().lane_sweep(
                    {plan->along(axis), entries->data(), matrix.data(), order, Shape::full, out.data()});
                *entries = out;
            }
        }
        found.resize(n_modes(3, orders.out));
        CHECK(distance(found, expected) < 1e-13);
    }
}

TEST_CASE("each instruction set's node sweep equals a plain loop") {
    std::mt19937 random(6);
    for_each_shape(
        [&]<class Entry>(const EntryKernels<Entry>& kernels, const PencilPlan& /*plan*/, int order, int axis) {
            const Matrix values = values_at(basis_of(order).rule().nodes);
            for (const bool to_nodes : {false, true}) {
                const PencilPlan& plan =
                    pencil_plan(to_nodes ? MapKind::modes_to_cube : MapKind::cube_to_modes, axis == 2 ? 3 : 2, order);
                const Matrix matrix = to_nodes ? values : values.transposed();
                Entries in = random_entries(plan.size_before(axis), random);
                Entries before = random_entries(plan.size_before(axis + 1), random);
                Stored<Entry> out(before);
                kernels.node_sweep({plan.along(axis), Stored<Entry>(in).data(),
                                    NodeMatrix(matrix, to_nodes).data<typename Entry::Number>(), to_nodes, 0.3,
                                    out.data()});
                Entries expected(before.size());
                for_each_product(plan.along(axis), [&](int i, int j, std::size_t from, std::size_t to) {
                    for (int lane = 0; lane < n_lanes; ++lane)
                        expected[to].lane[lane] += 0.3 * matrix(i, j) * in[from].lane[lane];
                });
                CHECK(distance(out.read(), expected) < 1e-12 * coarseness<Entry>);
            }
        });
}

TEST_CASE("each instruction set's row sums equal a plain loop, and write nothing else") {
    std::mt19937 random(7);
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (int trial = 0; trial < 300; ++trial) {
        const std::size_t n_rows = 1 + random() % 12;
        const std::size_t n_terms = random() % 10;
        const std::size_t length = 1 + random() % 50;
        const std::size_t stride = length + 3;
        std::vector<std::size_t> starts(n_rows);
        for (std::size_t& start : starts) start = trial % 2 == 0 ? 0 : random() % 4;
        std::vector<double> weights(n_rows * n_terms);
        std::vector<double> in((n_terms + 4) * stride);
        for (auto* numbers : {&weights, &in}) std::ranges::generate(*numbers, [&] { return uniform(random); });
        std::vector<double> out(n_rows * stride, 7);
        const auto set = static_cast<InstructionSet>(trial % (static_cast<int>(best_instruction_set()) + 1));
        contraction_kernels(set).sum_rows({weights.data(), trial % 4 == 0 ? nullptr : starts.data(), n_rows, n_terms,
                                           length, in.data(), stride, out.data(), stride});
        double square = 0;
        for (std::size_t n = 0; n < out.size(); ++n) {
            const std::size_t row = n / stride;
            double expected = n % stride < length ? 0 : 7;
            for (std::size_t k = 0; k < n_terms && n % stride < length; ++k)
                expected += weights[row * n_terms + k] * in[(starts[row] + k) * stride + n % stride];
            square += std::pow(out[n] - expected, 2);
        }
        CHECK(square < 1e-26);
    }
}

TEST_CASE("each instruction set spreads any number of columns as a plain loop does") {
    std::mt19937 random(9);
    constexpr std::size_t length = 13;
    for (int trial = 0; trial < 48; ++trial) {
        const int n_columns = 1 + trial % n_lanes;
        const std::size_t stride = 1 + random() % 8;
        const bool accumulate = trial / n_lanes % 2 == 1;
        Entries numbers = random_entries(length + 2, random);
        const Entries weights = random_entries(n_columns, random);
        std::vector<std::size_t> starts(n_columns);
        for (std::size_t& start : starts) start = random() % n_lanes;
        const auto check = [&]<class Entry>(const EntryKernels<Entry>& kernels) {
            Stored<Entry> stored(numbers);
            std::vector<const typename Entry::Number*> columns(n_columns);
            for (int c = 0; c < n_columns; ++c) columns[c] = stored.numbers() + starts[c];
            Entries out = random_entries(length, random);
            Entries expected = accumulate ? out : Entries(length);
            kernels.spread({columns.data(), weights.data(), n_columns, 3, stride, accumulate, out.data(), length});
            for (std::size_t n = 0; n < length * n_lanes; ++n) {
                for (int c = 0; c < n_columns; ++c) {
                    const std::size_t at = starts[c] + 3 + n / n_lanes * stride;
                    expected[n / n_lanes].lane[n % n_lanes] +=
                        weights[c].lane[n % n_lanes] * numbers[at / n_lanes].lane[at % n_lanes];
                }
            }
            CHECK(distance(out, expected) < 1e-13);
        };
        const auto set = static_cast<InstructionSet>(trial / 16 % (static_cast<int>(best_instruction_set()) + 1));
        check(contraction_kernels(set));
        check(contraction_kernels(set).singles);
    }
}

TEST_CASE("each instruction set finds a block's spectrum, and its values at points") {
    std::mt19937 random(10);
    constexpr int order = 7;
    const std::span<const Mode> all = modes(3, order);
    const Entries block = random_entries(all.size(), random);
    const Entries places = random_entries(3, random);
    Entries spectrum(order);
    Entries values(1);
    for (int lane = 0; lane < n_lanes; ++lane) {
        std::array<std::array<double, order>, 3> factors{};
        for (int axis = 0; axis < 3; ++axis) legendre<double>((places[axis].lane[lane] + 1) / 2, factors[axis]);
        for (std::size_t m = 0; m < all.size(); ++m) {
            const double entry = block[m].lane[lane];
            for (int degree = 0; degree <= degree_of(all[m]); ++degree) spectrum[degree].lane[lane] += entry * entry;
            values[0].lane[lane] += entry * factors[0][all[m][0]] * factors[1][all[m][1]] * factors[2][all[m][2]];
        }
    }
    for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
        const ContractionKernels& kernels = contraction_kernels(static_cast<InstructionSet>(set));
        Entries found(order);
        kernels.sum_squares_from(block.data(), degree_starts(3, order).data(), order, found.data());
        CHECK(distance(found, spectrum) < 1e-11);
        found.resize(1);
        kernels.evaluate({block.data(), reinterpret_cast<const std::uint8_t*>(all.data()), all.size(), order,
                          legendre_links().data(), places.data(), found.data()});
        CHECK(distance(found, values) < 1e-11);
    }
}

TEST_CASE("each instruction set takes a block to single precision and back, whole or by columns") {
    std::mt19937 random(11);
    for (int trial = 0; trial < 24; ++trial) {
        const auto set = static_cast<InstructionSet>(trial % (static_cast<int>(best_instruction_set()) + 1));
        const Conversions& conversions = contraction_kernels(set).conversions;
        const std::size_t size = 3 + trial;
        const Entries block = random_entries(size, random);
        std::vector<SingleLanes> singles(size);
        Entries back(size);
        conversions.to_single(singles.data(), 0.5, block.data(), size);
        conversions.from_single(back.data(), 3, singles.data(), size);
        conversions.add_single(back.data(), -1, singles.data(), size);
        CHECK(distance(back, block) < 1e-7);

        // The lanes come back in reverse, from the third entry on.
        std::vector<float> numbers(n_lanes * size);
        conversions.to_columns(numbers.data(), 0.5, block.data(), size);
        std::array<const float*, n_lanes> columns{};
        Entries expected = back;
        for (int lane = 0; lane < n_lanes; ++lane) {
            columns[lane] = &numbers[(7 - lane) * size];
            for (std::size_t m = 2; m < size; ++m) expected[m].lane[lane] = block[m].lane[7 - lane];
        }
        conversions.interleave(singles.data(), columns.data(), 2, size);
        conversions.from_single(back.data(), 2, singles.data(), size);
        CHECK(distance(back, expected) < 3e-7);
    }
}

TEST_CASE("each instruction set multiplies and measures entries alike in both precisions") {
    std::mt19937 random(12);
    constexpr std::size_t size = 21;
    for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
        const ContractionKernels& kernels = contraction_kernels(static_cast<InstructionSet>(set));
        Entries first = random_entries(size, random);
        Entries second = random_entries(size, random);
        const auto measures = [&]<class Entry>(const EntryKernels<Entry>& own) {
            Stored<Entry> left(first);
            Stored<Entry> right(second);
            std::vector<Entry> product(size);
            own.multiply(product.data(), 3, left.data(), right.data(), size);
            own.add_products(product.data(), -1, right.data(), left.data(), size);
            Entries found(2);
            own.sum_squares_from(product.data(), std::array{std::size_t{0}, size}.data(), 1, found.data());
            own.find_heights(product.data(), size, found[1]);
            return found;
        };
        Entries expected(2);
        for (std::size_t n = 0; n < size * n_lanes; ++n) {
            const double product = 2 * first[n / n_lanes].lane[n % n_lanes] * second[n / n_lanes].lane[n % n_lanes];
            expected[0].lane[n % n_lanes] += product * product;
            expected[1].lane[n % n_lanes] = std::max(expected[1].lane[n % n_lanes], std::abs(product));
        }
        CHECK(distance(measures(kernels), expected) < 1e-13);
        CHECK(distance(measures(kernels.singles), expected) < 1e-5);
    }
}

TEST_CASE("each instruction set finds the lanes' heights and the entries' sums") {
    std::mt19937 random(8);
    for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
        const ContractionKernels& kernels = contraction_kernels(static_cast<InstructionSet>(set));
        Entries entries = random_entries(21, random);
        entries.back().lane[6] = -3;
        Lanes heights{};
        kernels.find_heights(entries.data(), entries.size(), heights);
        CHECK(heights.lane[6] == 3);
        CHECK(heights.lane[1] < 1);
        std::vector<double> sums(entries.size());
        kernels.sum_lanes(sums.data(), entries.data(), entries.size());
        for (std::size_t m = 0; m < entries.size(); ++m)
            CHECK(std::abs(sums[m] - std::accumulate(entries[m].lane, entries[m].lane + n_lanes, 0.0)) < 1e-14);
    }
}

}  // namespace
}  // namespace greenleaf::internal::basis
