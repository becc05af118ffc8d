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
#include "basis/separable.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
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

constexpr std::array<Complex, 4> powers_of_minus_i{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};

using DegreeSpectra = std::array<double, max_order>;

/// Entries of a table's row that have one degree along its axis, and their place among the sums for one wave.
struct Run {
    int degree;
    std::ptrdiff_t place;
};

/// A table for an axis has a row for each box of one period, which is made of runs of one length. For the first axis a
/// run is one mode of one line of boxes. For a later one it is a degree, with the boxes and degrees of the axes after
/// it. The components run fastest.
struct WaveAxis {
    std::ptrdiff_t n_boxes;  ///< Those of the domain, which come first in the period.
    std::ptrdiff_t period;   ///< With the mirror images and the gap.
    double side;
    Vector shear{};    ///< How far the next period is shifted along the earlier axes.
    double phase = 0;  ///< Bloch's, over a period.

    std::ptrdiff_t n_columns = 1;  ///< The entries that the later axes have for one wave.
    std::vector<Run> runs{};
    std::ptrdiff_t run_length = 1;
    ColumnFft forward{};
    ColumnFft backward{};
    std::vector<DegreeSpectra> spectra{};  ///< Of all waves in the band, unless a shear moves them.

    [[nodiscard]] std::ptrdiff_t row_size() const { return std::ssize(runs) * run_length; }
    [[nodiscard]] double step() const { return 2 * std::numbers::pi / (side * static_cast<double>(period)); }
};

/// The waves along one axis whose components along the earlier ones are known.
struct WaveRange {
    double offset;
    std::ptrdiff_t first;
    std::ptrdiff_t last;
};

double period_along(const Geometry& geometry, const WaveBand& band, int axis) {
    const Ends& walls = geometry.walls(axis);
    if (geometry.is_open(axis)) return geometry.filled(axis) + band.gap;
    return geometry.width(0, axis) * (walls == Boundary::periodic ? 1 : walls.lower == walls.upper ? 2 : 4);
}

/// The smallest number from `count` on that has no prime factor over 7, for which an FFT is fast.
std::ptrdiff_t smooth_count(std::ptrdiff_t count) {
    for (;; ++count) {
        std::ptrdiff_t rest = count;
        for (const int prime : {2, 3, 5, 7}) {
            while (rest % prime == 0) rest /= prime;
        }
        if (rest == 1) return count;
    }
}

class WaveFilter {
public:
    WaveFilter(const Symbol& symbol, const Fields& inputs, int n_outputs, const WaveBand& band, Context& context,
               std::span<double> power)
        : symbol_(symbol),
          inputs_(inputs),
          geometry_(inputs.front().space->geometry),
          band_(band),
          n_outputs_(n_outputs),
          n_components_(std::max<std::ptrdiff_t>(n_outputs, std::ssize(inputs)) / band.n_parts),
          context_(context),
          power_(power),
          charge_(static_cast<std::size_t>(
              std::min(0x1p62, static_cast<double>(n_components_) * bytes_for_waves(geometry_, band)))) {
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const double side = geometry_.width(band.level, axis);
            const std::ptrdiff_t period = std::llround(std::ceil(period_along(geometry_, band, axis) / side));
            WaveAxis& own = axes_.emplace_back(
                WaveAxis{std::ptrdiff_t{1} << geometry_.depth(band.level, axis), smooth_count(period), side});
            if (geometry_.is_sheared(axis)) own.shear = stretched(geometry_.steps()[axis], 1 / geometry_.length());
            if (band.n_parts == 2 && geometry_.walls(axis) == Boundary::periodic)
                own.phase = scalar_product(geometry_.short_bloch(), geometry_.steps()[axis]);
        }
        std::ptrdiff_t n_columns = n_components_;
        for (int axis = geometry_.dimension() - 1; axis >= 0; --axis) {
            axes_[axis].n_columns = strides_[axis] = n_columns;
            lay_out(axis);
            n_columns *= axes_[axis].n_boxes * band.order;
        }
    }

    [[nodiscard]] Pieces run() const {
        const WaveAxis& own = axes_.front();
        const WaveRange range = range_of(0, {});
        const std::ptrdiff_t n_waves = range.last + 1 - range.first;
        std::vector<double> numbers = large_zeros(2 * n_waves * own.n_columns, context_);
        auto* const planes = reinterpret_cast<Complex*>(numbers.data());
        const std::vector<Index> lines = lines_of_families();
        for_each_index(context_, "waves", lines.size(),
                       [&](std::size_t n) { transform_line(lines[n], range, planes); });

        Rows powers(n_waves, std::vector<double>(power_.size()));
        for_each_index(context_, "waves", n_waves, [&](std::ptrdiff_t n) {
            const Vector wave{range.offset + own.step() * static_cast<double>(range.first + n)};
            std::vector<Complex> table(table_size(1));
            std::copy_n(planes + n * own.n_columns, own.n_columns, table.begin());
            filter(1, wave, table.data(), powers[n]);
            std::copy_n(table.begin(), own.n_columns, planes + n * own.n_columns);
        });
        add_up(powers);
        if (n_outputs_ == 0) return {};

        std::vector<std::shared_ptr<Family>> roots(n_outputs_);
        for_each_index(context_, "waves", roots.size(),
                       [&](std::size_t n) { grow(*(roots[n] = std::make_shared<Family>())); });
        for_each_index(context_, "waves", lines.size(),
                       [&](std::size_t n) { restore_line(lines[n], range, planes, roots); });
        Pieces pieces;
        for (const auto& root : roots) {
            make_redundant(*root, geometry_, inputs_.front().space->accuracy.order, context_);
            pieces.push_back({static_cast<int>(pieces.size()), {inputs_.front().space, root, {}}});
        }
        return pieces;
    }

private:
    void lay_out(int axis) {
        WaveAxis& own = axes_[axis];
        own.run_length = axis == 0 ? n_components_ : own.n_columns;
        for (int degree = 0; axis > 0 && degree < band_.order; ++degree) own.runs.push_back({degree, 0});
        for (const auto& [i, j, k] : axis == 0 ? modes(geometry_.dimension(), band_.order) : std::span<const Mode>())
            own.runs.push_back({i, j * strides_[1] + k * strides_[2]});
        own.forward = ColumnFft(own.period, own.row_size(), Fft::Sign::forward);
        own.backward = ColumnFft(own.period, own.row_size(), Fft::Sign::backward);
        if (geometry_.is_sheared(axis)) return;
        const auto [offset, first, last] = range_of(axis, {});
        for (std::ptrdiff_t n = first; n <= last; ++n)
            own.spectra.push_back(
                legendre_spectra((offset + own.step() * static_cast<double>(n)) * own.side / 2, band_.order));
        first_of_spectra_[axis] = first;
    }

    [[nodiscard]] WaveRange range_of(int axis, const Vector& earlier) const {
        const WaveAxis& own = axes_[axis];
        const double step = own.step();
        const double offset = std::remainder(own.phase - scalar_product(earlier, own.shear), 2 * std::numbers::pi) *
                              step / (2 * std::numbers::pi);
        const double limit = std::sqrt(std::max(0.0, band_.limit * band_.limit - scalar_product(earlier, earlier)));
        // If the inputs are real, a wave along the first axis stands for its opposite too.
        const std::ptrdiff_t first =
            axis == 0 && band_.n_parts == 1 ? 0 : std::llround(std::ceil((-limit - offset) / step));
        return {offset, first, std::llround(std::floor((limit - offset) / step))};
    }

    /// Past the last axis, a table holds one amplitude for each component.
    [[nodiscard]] std::ptrdiff_t table_size(int axis) const {
        return axis < std::ssize(axes_) ? axes_[axis].period * axes_[axis].row_size() : n_components_;
    }

    /// The families on the band's level that begin a line along the first axis.
    [[nodiscard]] std::vector<Index> lines_of_families() const {
        std::vector<Index> lines{{}};
        for (int axis = 1; axis < geometry_.dimension(); ++axis) {
            for (Index at : std::exchange(lines, {})) {
                for (; 2 * at[axis] < axes_[axis].n_boxes; ++at[axis]) lines.push_back(at);
            }
        }
        return lines;
    }

    /// Gives `root` zero blocks down to the band's level.
    void grow(Family& family) const {
        context_.check_stop();
        family.block = Block::zeros(n_modes(geometry_.dimension(), inputs_.front().space->accuracy.order));
        for (int lane = 0; lane < n_lanes && family.key.level < band_.level; ++lane) {
            if (!geometry_.has_lane(family.key.level, lane)) continue;
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = child_key(family.key, lane);
            grow(*family.children[lane]);
        }
    }

    /// Visits each line of boxes in a line of families, with the lane of its first box and its place in a plane.
    template <class Visit>
    void for_each_line_of_boxes(const Index& line, const Visit& visit) const {
        for (int lane = 0; lane < n_lanes; lane += 2) {
            const Index box = child_key({band_.level, line}, lane).at;
            if (geometry_.has_lane(band_.level, lane))
                visit(lane, band_.order * (box[1] * strides_[1] + box[2] * strides_[2]));
        }
    }

    /// Visits each coefficient of `count` functions in a line of boxes, with its entry in the first axis's table and
    /// the factor that it has there: (-i)^degree, and i for an imaginary part.
    template <class Visit>
    void for_each_coefficient(int count, Complex* table, const Visit& visit) const {
        const std::span<const Mode> kept = modes(geometry_.dimension(), band_.order);
        const int per_part = count / band_.n_parts;
        for (std::ptrdiff_t box = 0; box < axes_[0].n_boxes; ++box) {
            for (int function = 0; function < count; ++function) {
                Complex* const row = table + box * axes_[0].row_size() + function % per_part;
                const int turns = function < per_part ? 0 : 3;
                for (std::size_t m = 0; m < kept.size(); ++m)
                    visit(function, box, m, row[m * n_components_],
                          powers_of_minus_i[(turns + kept[m][0] + kept[m][1] + kept[m][2]) % 4]);
            }
        }
    }

    void transform_line(const Index& line, const WaveRange& range, Complex* planes) const {
        const WaveAxis& own = axes_.front();
        std::vector<Block> blocks;
        for (Key key{band_.level, line}; 2 * key.at[0] < own.n_boxes; ++key.at[0]) {
            for (const Field& input : inputs_)
                blocks.push_back(block_at(geometry_, input.space->accuracy.order, *input.root, key));
        }
        std::vector<Complex> table;
        for_each_line_of_boxes(line, [&](int lane, std::ptrdiff_t place) {
            table.assign(table_size(0), 0);
            for_each_coefficient(static_cast<int>(inputs_.size()), table.data(),
                                 [&](int input, std::ptrdiff_t box, std::size_t m, Complex& entry, Complex factor) {
                                     entry += factor * blocks[box / 2 * inputs_.size() + input][m].lane[lane + box % 2];
                                 });
            to_periodic_waves(0, range, table.data());
            for (std::ptrdiff_t n = range.first; n <= range.last; ++n) {
                const double weight = band_.n_parts == 1 && n > 0 ? 2 : 1;
                analyse(0, own.spectra[n - range.first], weight, row_of(0, n, table.data()),
                        planes + (n - range.first) * own.n_columns + place);
            }
        });
    }

    void restore_line(const Index& line, const WaveRange& range, const Complex* planes,
                      std::span<const std::shared_ptr<Family>> roots) const {
        const WaveAxis& own = axes_.front();
        std::vector<Lanes*> blocks;
        for (Key key{band_.level, line}; 2 * key.at[0] < own.n_boxes; ++key.at[0]) {
            // The trees are this stage's own.
            for (const auto& root : roots) blocks.push_back(const_cast<Family&>(find_family(*root, key)).block.data());
        }
        std::vector<Complex> table;
        for_each_line_of_boxes(line, [&](int lane, std::ptrdiff_t place) {
            table.assign(table_size(0), 0);
            for (std::ptrdiff_t n = range.first; n <= range.last; ++n)
                synthesise(0, own.spectra[n - range.first], planes + (n - range.first) * own.n_columns + place,
                           row_of(0, n, table.data()));
            from_periodic_waves(0, range, table.data());
            for_each_coefficient(
                n_outputs_, table.data(),
                [&](int output, std::ptrdiff_t box, std::size_t m, const Complex& entry, Complex factor) {
                    blocks[box / 2 * n_outputs_ + output][m].lane[lane + box % 2] =
                        factor.real() * entry.real() + factor.imag() * entry.imag();
                });
        });
    }

    /// Fills the rows beyond the domain with its images in the walls. A lower wall's image ends the period.
    void add_images(int axis, Complex* table) const {
        const WaveAxis& own = axes_[axis];
        const auto mirror = [&](Boundary wall, std::ptrdiff_t n_mirrored, std::ptrdiff_t last) {
            if (wall != Boundary::dirichlet && wall != Boundary::neumann) return;
            for (std::ptrdiff_t box = 0; box < n_mirrored; ++box) {
                for (std::ptrdiff_t n = 0; n < std::ssize(own.runs); ++n) {
                    add_multiple(&table[(last - box) * own.row_size() + n * own.run_length],
                                 (wall == Boundary::dirichlet) == (own.runs[n].degree % 2 == 0) ? -1 : 1,
                                 &table[box * own.row_size() + n * own.run_length], own.run_length);
                }
            }
        };
        const auto& [lower, upper] = geometry_.walls(axis);
        mirror(upper, own.n_boxes, 2 * own.n_boxes - 1);
        if (lower != upper) mirror(lower, (upper == Boundary::free ? 1 : 2) * own.n_boxes, own.period - 1);
    }

    /// Multiplies row b of `table` by exp(i b `angle`).
    void twist(int axis, double angle, Complex* table) const {
        const std::ptrdiff_t count = axes_[axis].row_size();
        for (std::ptrdiff_t box = 1; angle != 0 && box < axes_[axis].period; ++box) {
            const Complex phase = std::polar(1.0, angle * static_cast<double>(box));
            for (Complex& entry : std::span(table + box * count, count)) entry *= phase;
        }
    }

    void to_periodic_waves(int axis, const WaveRange& range, Complex* table) const {
        add_images(axis, table);
        twist(axis, -range.offset * axes_[axis].side, table);
        axes_[axis].forward(table, context_);
    }

    void from_periodic_waves(int axis, const WaveRange& range, Complex* table) const {
        axes_[axis].backward(table, context_);
        twist(axis, range.offset * axes_[axis].side, table);
    }

    /// Waves whose indices differ by whole periods share a row of the FFT.
    [[nodiscard]] Complex* row_of(int axis, std::ptrdiff_t wave, Complex* table) const {
        const WaveAxis& own = axes_[axis];
        return table + (wave % own.period + own.period) % own.period * own.row_size();
    }

    /// Sums a row over the degrees, for one wave.
    void analyse(int axis, const DegreeSpectra& spectra, double weight, const Complex* row, Complex* sums) const {
        const WaveAxis& own = axes_[axis];
        weight /= static_cast<double>(own.period);
        for (const auto& [degree, place] : own.runs)
            add_multiple(sums + place, weight * spectra[degree], std::exchange(row, row + own.run_length),
                         own.run_length);
    }

    void synthesise(int axis, const DegreeSpectra& spectra, const Complex* sums, Complex* row) const {
        const WaveAxis& own = axes_[axis];
        for (const auto& [degree, place] : own.runs)
            add_multiple(std::exchange(row, row + own.run_length), spectra[degree], sums + place, own.run_length);
    }

    /// Filters `table` in place. It holds the waves whose components along the earlier axes are those of `earlier`.
    void filter(int axis, const Vector& earlier, Complex* table, std::span<double> power) const {
        if (axis == std::ssize(axes_)) {
            std::array<Complex, 3> amplitudes{};
            std::swap_ranges(table, table + n_components_, amplitudes.begin());
            if (!power.empty()) {
                const auto shell =
                    static_cast<std::size_t>(length_of(earlier) / band_.limit * static_cast<double>(power.size()));
                for (const Complex& amplitude : amplitudes)
                    power[std::min(shell, power.size() - 1)] += std::norm(amplitude);
            }
            if (n_outputs_ > 0) symbol_(earlier, amplitudes.data(), table);
            return;
        }
        const WaveAxis& own = axes_[axis];
        const WaveRange range = range_of(axis, earlier);
        to_periodic_waves(axis, range, table);
        const std::ptrdiff_t n_inner = table_size(axis + 1);
        std::vector<Complex> inner;
        std::vector<DegreeSpectra> sheared(
            own.spectra.empty() ? std::max<std::ptrdiff_t>(0, range.last + 1 - range.first) : 0);
        const DegreeSpectra* const spectra =
            sheared.empty() ? own.spectra.data() + (range.first - first_of_spectra_[axis]) : sheared.data();
        for (std::ptrdiff_t start = range.first; start < range.first + own.period; ++start) {
            Complex* const row = row_of(axis, start, table);
            inner.assign((range.last - start + own.period) / own.period * n_inner, 0);
            Complex* sums = inner.data();
            for (std::ptrdiff_t n = start; n <= range.last; n += own.period, sums += n_inner) {
                Vector wave = earlier;
                wave[axis] = range.offset + own.step() * static_cast<double>(n);
                if (!sheared.empty())
                    sheared[n - range.first] = legendre_spectra(wave[axis] * own.side / 2, band_.order);
                analyse(axis, spectra[n - range.first], 1, row, sums);
                filter(axis + 1, wave, sums, power);
            }
            std::fill_n(row, own.row_size(), 0);
            sums = inner.data();
            for (std::ptrdiff_t n = start; n <= range.last && n_outputs_ > 0; n += own.period, sums += n_inner)
                synthesise(axis, spectra[n - range.first], sums, row);
        }
        if (n_outputs_ > 0) from_periodic_waves(axis, range, table);
    }

    /// Takes the amplitudes' squares in each plane to mean squares over the domain.
    void add_up(const Rows& powers) const {
        double factor = 1 / geometry_.volume_fraction(band_.level);
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (geometry_.is_open(axis))
                factor *= axes_[axis].side * static_cast<double>(axes_[axis].period) / geometry_.filled(axis);
        }
        for (const std::vector<double>& plane : powers) {
            for (std::size_t shell = 0; shell < plane.size(); ++shell) power_[shell] += factor * plane[shell];
        }
    }

    const Symbol& symbol_;
    const Fields& inputs_;
    const Geometry& geometry_;
    WaveBand band_;
    int n_outputs_;
    std::ptrdiff_t n_components_;  ///< A table has room for the inputs' amplitudes and for the outputs'.
    Context& context_;
    std::span<double> power_;
    MemoryCharge charge_;
    std::vector<WaveAxis> axes_;
    Index strides_{};
    Index first_of_spectra_{};
};

}  // namespace

Stage waves(Symbol symbol, int n_outputs, const WaveBand& band, Context& context, std::span<double> power) {
    return [own = std::move(symbol), n_outputs, band, &context, power](const Fields& inputs, Trial& /*trial*/) {
        return WaveFilter(own, inputs, n_outputs, band, context, power).run();
    };
}

double bytes_for_waves(const Geometry& geometry, const WaveBand& band) {
    const auto n_waves = [&](int axis) {
        return 1 + band.limit * period_along(geometry, band, axis) / std::numbers::pi;
    };
    double planes = n_waves(0) * band.n_parts / 2;
    double along_axes = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double side = geometry.width(band.level, axis);
        if (axis > 0) planes *= band.order * geometry.width(0, axis) / side;
        along_axes +=
            n_waves(axis) * max_order + band.order * period_along(geometry, band, axis) / side *
                                            static_cast<double>(cube_size(geometry.dimension() - 1, band.order));
    }
    return sizeof(Complex) * (planes + along_axes);
}

Complex transform_at(const Field& field, const Vector& wave) {
    const auto& [geometry, accuracy] = *field.space;
    const std::span<const Mode> kept = modes(geometry.dimension(), accuracy.order);
    Complex sum = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const Box box = geometry.box(family->key, lane);
        std::array<DegreeSpectra, 3> spectra{};
        for (int axis = 0; axis < 3; ++axis)
            spectra[axis] = legendre_spectra(wave[axis] * (box.upper[axis] - box.lower[axis]) / 2, accuracy.order);
        Complex own = 0;
        for (std::size_t m = 0; m < family->block.size(); ++m) {
            const auto [i, j, k] = kept[m];
            own += powers_of_minus_i[(i + j + k) % 4] *
                   (family->block[m].lane[lane] * spectra[0][i] * spectra[1][j] * spectra[2][k]);
        }
        sum += own * std::polar(std::sqrt(geometry.volume_fraction(family->key.level)),
                                -scalar_product(wave, centre_of(box)));
    }
    return geometry.volume() * sum;
}

}  // namespace greenleaf::internal::operators
