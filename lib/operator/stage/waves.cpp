// On boxes of the side h, the Legendre polynomial of degree j has the transform (-i)^j √(2j + 1) j_j(kh/2), times the
// phase of the box's centre. So along one axis, a transform is an FFT over the boxes and then a short sum over the
// degrees.
//
// In a brick's frame, a wave of the reciprocal lattice has an x component that depends on its first index alone, and a
// y component that depends on the first two. So the axes are taken in turn, and each has an offset from the earlier
// ones.

#include "operator/stage/waves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "tasks/graph.hpp"
#include "tree/lattice.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The FFT of each column of a table, in place. It goes in strips, between which the call can be stopped.
class ColumnFft {
public:
    ColumnFft() = default;
    ColumnFft(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, Fft::Sign sign)
        : n_columns_(n_columns), strip_(n_columns) {
        constexpr std::ptrdiff_t cached_entries = 1 << 16;
        for (std::ptrdiff_t divisor = 2; strip_ > 1 && strip_ * n_rows > cached_entries;)
            strip_ % divisor == 0 ? strip_ /= divisor : ++divisor;
        fft_ = Fft::of_columns(n_rows, strip_, n_columns, sign);
    }

    void operator()(Complex* table, const Context& context) const {
        for (std::ptrdiff_t first = 0; first < n_columns_; first += strip_) {
            context.check_stop();
            fft_(table + first);
        }
    }

private:
    std::ptrdiff_t n_columns_ = 0;
    std::ptrdiff_t strip_ = 0;
    Fft fft_;
};

/// √(2j + 1) j_j(x) for each degree under `order`, by Miller's recurrence on j_j(x) (2j + 1)!! / x^j. That ends with
/// sin(x) / x and cos(x), which normalise it.
std::array<double, max_order> legendre_spectra(double x, int order) {
    std::array<double, max_order> spectra{};
    double above = 1;
    double value = 1;
    for (int j = std::max(order, static_cast<int>(1.5 * std::abs(x))) + 14; j >= 0; --j) {
        if (j < order) spectra[j] = value;
        above = std::exchange(value, value - x * x / ((2.0 * j + 1) * (2 * j + 3)) * above);
    }
    double factor = 1 / std::hypot(x * above, value);
    for (int j = 0; j < order; ++j) {
        spectra[j] *= factor * std::sqrt(2 * j + 1);
        factor *= x / (2 * j + 3);
    }
    return spectra;
}

void add_multiple(Complex* to, double factor, const Complex* from, std::ptrdiff_t count) {
    for (std::ptrdiff_t n = 0; n < count; ++n) to[n] += factor * from[n];
}

/// A table for an axis has a row for each box of one period. A row runs over the degrees, and each degree holds the
/// boxes and degrees of the later axes, and last the components.
struct WaveAxis {
    std::ptrdiff_t n_boxes;  ///< Those of the domain, which come first in the period.
    std::ptrdiff_t period;   ///< With the mirror images and the gap.
    double side;
    Vector shear{};                ///< How far the next period is shifted along the earlier axes.
    std::ptrdiff_t n_columns = 1;  ///< The entries for one degree.
    ColumnFft forward{};
    ColumnFft backward{};
};

class WaveFilter {
public:
    WaveFilter(const Symbol& symbol, const Fields& inputs, int n_outputs, const WaveBand& band, Context& context)
        : symbol_(symbol),
          inputs_(inputs),
          geometry_(inputs.front().space->geometry),
          band_(band),
          n_outputs_(n_outputs),
          n_components_(std::max<std::ptrdiff_t>(n_outputs, std::ssize(inputs))),
          context_(context) {
        auto n_entries = static_cast<double>(n_components_);
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const Ends& walls = geometry_.walls(axis);
            const std::ptrdiff_t n_boxes = std::ptrdiff_t{1} << geometry_.depth(band.level, axis);
            const double side = geometry_.width(band.level, axis);
            std::ptrdiff_t period = n_boxes * (walls == Boundary::periodic ? 1 : walls.lower == walls.upper ? 2 : 4);
            if (geometry_.is_open(axis)) period = std::llround(std::ceil((geometry_.filled(axis) + band.gap) / side));
            axes_.push_back({n_boxes, period, side});
            if (geometry_.is_sheared(axis))
                axes_.back().shear = stretched(geometry_.lattice()->steps()[axis], 1 / geometry_.length());
            n_entries *= static_cast<double>(band.order * (axis == 0 ? period : n_boxes));
        }
        charge_.add(static_cast<std::size_t>(std::min(0x1p62, n_entries * sizeof(Complex))));
        std::ptrdiff_t n_columns = n_components_;
        for (auto& own : std::views::reverse(axes_)) {
            own.n_columns = n_columns;
            own.forward = ColumnFft(own.period, band.order * n_columns, Fft::Sign::forward);
            own.backward = ColumnFft(own.period, band.order * n_columns, Fft::Sign::backward);
            n_columns *= own.n_boxes * band.order;
        }
    }

    [[nodiscard]] Pieces run() const {
        const SpacePtr& space = inputs_.front().space;
        std::vector<std::shared_ptr<Family>> roots(n_outputs_);
        std::vector<std::vector<Family*>> leaves;
        leaves.reserve(roots.size());
        for (auto& root : roots) leaves.push_back(grow(*(root = std::make_shared<Family>())));

        std::vector<Complex> table(table_size(0));
        for_each_index(context_, "waves", leaves.front().size(), [&](std::size_t n) {
            const Key& key = leaves.front()[n]->key;
            for (std::ptrdiff_t input = 0; input < std::ssize(inputs_); ++input) {
                const Block block = block_at(geometry_, space->accuracy.order, *inputs_[input].root, key);
                for_each_coefficient(key, [&](std::size_t m, int lane, std::ptrdiff_t place, Complex phase) {
                    table[place + input] = phase * block[m].lane[lane];
                });
            }
        });
        filter(0, {}, table.data());
        for_each_index(context_, "waves", leaves.front().size(), [&](std::size_t n) {
            for (std::ptrdiff_t output = 0; output < n_outputs_; ++output) {
                Family& family = *leaves[output][n];
                for_each_coefficient(family.key, [&](std::size_t m, int lane, std::ptrdiff_t place, Complex phase) {
                    const Complex answer = table[place + output];
                    family.block[m].lane[lane] = phase.real() * answer.real() + phase.imag() * answer.imag();
                });
            }
        });
        Pieces pieces;
        for (const auto& root : roots) {
            make_redundant(*root, geometry_, space->accuracy.order, context_);
            pieces.push_back({static_cast<int>(pieces.size()), {space, root, {}}});
        }
        return pieces;
    }

private:
    /// Past the last axis, a table holds one amplitude for each component.
    [[nodiscard]] std::ptrdiff_t table_size(int axis) const {
        return axis < std::ssize(axes_) ? axes_[axis].period * band_.order * axes_[axis].n_columns : n_components_;
    }

    /// Gives `root` zero blocks down to the band's level, and returns the families there.
    std::vector<Family*> grow(Family& root) const {
        std::vector<Family*> families{&root};
        for (int level = 0; level < band_.level; ++level) {
            for (Family* family : std::exchange(families, {})) {
                for (int lane = 0; lane < n_lanes; ++lane) {
                    if (!geometry_.has_lane(level, lane)) continue;
                    family->children[lane] = std::make_unique<Family>();
                    families.emplace_back(family->children[lane].get())->key = child_key(family->key, lane);
                }
            }
        }
        for (Family* family : families_of(root)) {
            context_.check_stop();
            family->block = Block::zeros(n_modes(geometry_.dimension(), inputs_.front().space->accuracy.order));
        }
        return families;
    }

    /// Visits each mode and lane of `family`, with its place in the first axis's table and the factor (-i)^degree.
    template <class Visit>
    void for_each_coefficient(const Key& family, const Visit& visit) const {
        constexpr std::array<Complex, 4> phases{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};
        const std::span<const Mode> kept = modes(geometry_.dimension(), band_.order);
        Index strides{};
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) strides[axis] = axes_[axis].n_columns;
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!geometry_.has_lane(band_.level, lane)) continue;
            const Index box = child_key(family, lane).at;
            const std::ptrdiff_t first =
                band_.order * (box[0] * strides[0] + box[1] * strides[1] + box[2] * strides[2]);
            for (std::size_t m = 0; m < kept.size(); ++m) {
                const auto [i, j, k] = kept[m];
                visit(m, lane, first + i * strides[0] + j * strides[1] + k * strides[2], phases[(i + j + k) % 4]);
            }
        }
    }

    /// Fills the rows beyond the domain with its images in the walls. A lower wall's image ends the period.
    void add_images(int axis, Complex* table) const {
        const WaveAxis& own = axes_[axis];
        const std::ptrdiff_t count = own.n_columns;
        const auto mirror = [&](Boundary wall, std::ptrdiff_t n_mirrored, std::ptrdiff_t last) {
            if (wall != Boundary::dirichlet && wall != Boundary::neumann) return;
            for (std::ptrdiff_t box = 0; box < n_mirrored; ++box) {
                for (int j = 0; j < band_.order; ++j) {
                    add_multiple(&table[((last - box) * band_.order + j) * count],
                                 (wall == Boundary::dirichlet) == (j % 2 == 0) ? -1 : 1,
                                 &table[(box * band_.order + j) * count], count);
                }
            }
        };
        const auto& [lower, upper] = geometry_.walls(axis);
        mirror(upper, own.n_boxes, 2 * own.n_boxes - 1);
        if (lower != upper) mirror(lower, (upper == Boundary::free ? 1 : 2) * own.n_boxes, own.period - 1);
    }

    /// Multiplies row b of `table` by exp(i b `angle`).
    void twist(int axis, double angle, Complex* table) const {
        const std::ptrdiff_t count = band_.order * axes_[axis].n_columns;
        for (std::ptrdiff_t box = 1; angle != 0 && box < axes_[axis].period; ++box) {
            const Complex phase = std::polar(1.0, angle * static_cast<double>(box));
            for (Complex& entry : std::span(table + box * count, count)) entry *= phase;
        }
    }

    /// Filters `table` in place. It holds the waves whose components along the earlier axes are those of `earlier`.
    void filter(int axis, const Vector& earlier, Complex* table) const {
        if (axis == std::ssize(axes_)) {
            std::array<Complex, 3> amplitudes{};
            std::swap_ranges(table, table + n_components_, amplitudes.begin());
            return symbol_(earlier, amplitudes.data(), table);
        }
        const WaveAxis& own = axes_[axis];
        const double length = own.side * static_cast<double>(own.period);
        const double step = 2 * std::numbers::pi / length;
        const double offset = std::remainder(-scalar_product(earlier, own.shear) / length, step);
        const double limit = std::sqrt(std::max(0.0, band_.limit * band_.limit - scalar_product(earlier, earlier)));

        // The inputs are real, so along the first axis a wave stands for its opposite too.
        const std::ptrdiff_t first = axis == 0 ? 0 : std::llround(std::ceil((-limit - offset) / step));
        const std::ptrdiff_t last = std::llround(std::floor((limit - offset) / step));

        // Waves whose indices differ by whole periods share a row of the FFT.
        const auto filter_rows = [&](std::ptrdiff_t from, std::ptrdiff_t to) {
            const std::ptrdiff_t n_inner = table_size(axis + 1);
            std::vector<Complex> inner;
            std::vector<std::array<double, max_order>> spectra;
            for (std::ptrdiff_t start = first + from; start < first + to; ++start) {
                Complex* const row =
                    table + (start % own.period + own.period) % own.period * band_.order * own.n_columns;
                inner.assign((last - start + own.period) / own.period * n_inner, 0);
                spectra.clear();
                for (std::ptrdiff_t n = start; n <= last; n += own.period) {
                    Vector wave = earlier;
                    wave[axis] = offset + step * static_cast<double>(n);
                    Complex* const sums = &inner[spectra.size() * n_inner];
                    spectra.push_back(legendre_spectra(wave[axis] * own.side / 2, band_.order));
                    const double weight = (axis == 0 && n > 0 ? 2 : 1) / static_cast<double>(own.period);
                    for (int j = 0; j < band_.order; ++j)
                        add_multiple(sums, weight * spectra.back()[j], row + j * own.n_columns, own.n_columns);
                    filter(axis + 1, wave, sums);
                }
                std::fill_n(row, band_.order * own.n_columns, 0);
                for (int j = 0; j < band_.order; ++j) {
                    for (std::size_t n = 0; n < spectra.size(); ++n)
                        add_multiple(row + j * own.n_columns, spectra[n][j], &inner[n * n_inner], own.n_columns);
                }
            }
        };

        add_images(axis, table);
        twist(axis, -offset * own.side, table);
        own.forward(table, context_);
        axis > 0
            ? filter_rows(0, own.period)
            : for_each_index(context_, "waves", own.period, [&](std::ptrdiff_t row) { filter_rows(row, row + 1); });
        own.backward(table, context_);
        twist(axis, offset * own.side, table);
    }

    const Symbol& symbol_;
    const Fields& inputs_;
    const Geometry& geometry_;
    WaveBand band_;
    int n_outputs_;
    std::ptrdiff_t n_components_;  ///< A table has room for the inputs and for the outputs.
    Context& context_;
    std::vector<WaveAxis> axes_;
    MemoryCharge charge_;
};

}  // namespace

Stage waves(Symbol symbol, int n_outputs, const WaveBand& band, Context& context) {
    return [own = std::move(symbol), n_outputs, band, &context](const Fields& inputs, Trial& /*trial*/) {
        return WaveFilter(own, inputs, n_outputs, band, context).run();
    };
}

}  // namespace greenleaf::internal::operators
