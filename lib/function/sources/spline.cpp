#include "function/sources/spline.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <functional>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

#include "simd/contraction.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tree/block.hpp"
#include "tree/columns.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// After this many steps the largest pole's powers are below rounding.
constexpr std::size_t pole_reach = 72;
constexpr double least_power = 1e-20;

/// Next to an end the coefficients follow a polynomial of this degree. Each further degree doubles the noise there.
constexpr std::size_t end_degree = 5;

/// This many lines are filtered together, so that their recursions overlap and vectorise.
constexpr std::size_t tile_width = n_lanes;
using Row = Lanes;

/// The grain of parallel work, which is about 100 microseconds of filtering.
constexpr std::size_t values_per_task = 1 << 15;

/// Turns lines of samples into lines of coefficients. Recursive filters give coefficients that fit the samples. Adding
/// powers of the poles, which change no sample, then meets the conditions at the ends.
class LineFilter {
public:
    LineFilter(std::size_t n_samples, bool periodic) : length_(n_samples + 2 * spline_margin) {
        for (std::size_t j = 0; j < n_conditions; ++j) {
            if (periodic) {
                conditions_[j] = {{j, 1.0}, {j + n_samples, -1.0}};
            } else {
                const std::size_t order = std::min(end_degree + 1, n_samples);
                conditions_[j] = difference(j < spline_margin ? j : length_ - order - 1 - (j - spline_margin), order);
            }
        }
        Square matrix = Square::Zero();
        for (int j = 0; j < matrix.rows(); ++j) {
            for (const auto& [index, weight] : conditions_[j]) matrix.row(j) += weight * free_modes(index);
        }
        inverse_ = matrix.inverse();
        for (std::size_t k = 0; k < spline_margin; ++k) {
            for (std::size_t i = 0; i < length_ && std::abs(free_modes(i)[k]) > least_power; ++i)
                powers_[k].push_back(free_modes(i)[k]);
            upper_powers_[k].assign(powers_[k].rbegin(), powers_[k].rend());
        }
    }

    [[nodiscard]] std::size_t length() const { return length_; }

    /// `rows` holds the samples between margins of zeros.
    void operator()(std::span<Row> rows) const {
        constexpr double root_of_gain = (1 - spline_poles[0]) * (1 - spline_poles[1]) * (1 - spline_poles[2]);
        contraction_kernels().recur(rows.data(), rows.size(), root_of_gain * root_of_gain, spline_poles.data());
        meet_conditions(rows);
    }

private:
    static constexpr std::size_t n_conditions = 2 * spline_margin;

    /// A weighted sum of coefficients that must vanish.
    using Condition = std::vector<std::pair<std::size_t, double>>;
    using Weights = Eigen::Matrix<double, 1, n_conditions>;
    using Square = Eigen::Matrix<double, n_conditions, n_conditions>;

    static Condition difference(std::size_t start, std::size_t order) {
        Condition condition;
        double weight = 1;
        for (std::size_t k = 0; k <= order; ++k) {
            condition.emplace_back(start + k, weight);
            weight *= -static_cast<double>(order - k) / static_cast<double>(k + 1);
        }
        return condition;
    }

    /// Entry `i` of each free mode, which is a line of coefficients whose spline vanishes at all samples. The modes are
    /// the powers of each pole, and of 0, counted from either end.
    [[nodiscard]] Weights free_modes(std::size_t i) const {
        Weights modes;
        for (std::size_t k = 0; k < spline_margin; ++k) {
            const auto power = [k](std::size_t distance) {
                if (k == spline_poles.size()) return distance == 0 ? 1.0 : 0.0;
                return distance < pole_reach ? std::pow(spline_poles[k], static_cast<double>(distance)) : 0.0;
            };
            modes[k] = power(i);
            modes[spline_margin + k] = power(length_ - 1 - i);
        }
        return modes;
    }

    static void add_multiple(LaneValues& to, double factor, const LaneValues& from) {
        for (int lane = 0; lane < n_lanes; ++lane) to[lane] += factor * from[lane];
    }

    void meet_conditions(std::span<Row> rows) const {
        std::array<LaneValues, n_conditions> amplitudes{};
        for (std::size_t j = 0; j < n_conditions; ++j) {
            LaneValues defect{};
            for (const auto& [index, weight] : conditions_[j])
                add_multiple(defect, weight, std::to_array(rows[index].lane));
            for (std::size_t k = 0; k < n_conditions; ++k) add_multiple(amplitudes[k], -inverse_(k, j), defect);
        }
        for (std::size_t k = 0; k < spline_margin; ++k) {
            const std::size_t reach = powers_[k].size();
            Columns(powers_[k].data(), std::bit_cast<Lanes>(amplitudes[k]), 1).add_to({rows.data(), reach});
            Columns(upper_powers_[k].data(), std::bit_cast<Lanes>(amplitudes[spline_margin + k]), 1)
                .add_to({&rows[length_ - reach], reach});
        }
    }

    std::size_t length_;
    std::array<Condition, n_conditions> conditions_;
    Square inverse_;  ///< Takes the defects of the conditions to the amplitudes of the free modes.
    std::array<std::vector<double>, spline_margin> powers_;  ///< The free modes of the lower end, as far as they reach.
    std::array<std::vector<double>, spline_margin> upper_powers_;
};

/// The lines along one axis of an array.
class Lines {
public:
    Lines(const Counts& shape, int axis)
        : length_(shape[axis]),
          n_lines_(n_points(shape) / length_),
          stride_(strides_of(shape)[axis]),
          lines_per_task_(tile_width * std::max<std::size_t>(1, values_per_task / (tile_width * length_))) {}

    [[nodiscard]] std::size_t n_tasks() const { return (n_lines_ + lines_per_task_ - 1) / lines_per_task_; }

    /// Calls `body` with the first line of each of the task's tiles.
    void for_each_tile(std::size_t task, const std::function<void(std::size_t)>& body) const {
        const std::size_t end = std::min(n_lines_, (task + 1) * lines_per_task_);
        for (std::size_t line = task * lines_per_task_; line < end; line += tile_width) body(line);
    }

    /// Copies the tile that begins with line `first`. A tile that is not full repeats its last line.
    void read(std::size_t first, const double* array, std::span<Row> rows) const {
        const std::array<std::size_t, tile_width> starts = starts_of(first);
        if (are_adjacent(starts)) {
            for (std::size_t i = 0; i < length_; ++i)
                std::memcpy(&rows[i], array + starts[0] + i * stride_, sizeof(Row));
            return;
        }
        for (std::size_t i = 0; i < length_; ++i) {
#pragma GCC unroll 8
            for (std::size_t l = 0; l < tile_width; ++l) rows[i].lane[l] = array[starts[l] + i * stride_];
        }
    }

    void write(std::size_t first, std::span<const Row> rows, double* array) const {
        const std::array<std::size_t, tile_width> starts = starts_of(first);
        if (are_adjacent(starts)) {
            for (std::size_t i = 0; i < length_; ++i)
                std::memcpy(array + starts[0] + i * stride_, &rows[i], sizeof(Row));
            return;
        }
        for (std::size_t i = 0; i < length_; ++i) {
#pragma GCC unroll 8
            for (std::size_t l = 0; l < tile_width; ++l) array[starts[l] + i * stride_] = rows[i].lane[l];
        }
    }

    /// How many lines the tile that begins with `first` has.
    [[nodiscard]] std::size_t width_of(std::size_t first) const { return std::min(tile_width, n_lines_ - first); }

private:
    static bool are_adjacent(const std::array<std::size_t, tile_width>& starts) {
        return std::ranges::adjacent_find(starts, [](std::size_t a, std::size_t b) { return b != a + 1; }) ==
               starts.end();
    }

    [[nodiscard]] std::array<std::size_t, tile_width> starts_of(std::size_t first) const {
        std::array<std::size_t, tile_width> starts{};
        for (std::size_t l = 0; l < tile_width; ++l) {
            const std::size_t line = std::min(first + l, n_lines_ - 1);
            starts[l] = line / stride_ * stride_ * length_ + line % stride_;
        }
        return starts;
    }

    std::size_t length_;
    std::size_t n_lines_;
    std::size_t stride_;
    std::size_t lines_per_task_;
};

Spline samples_between_margins(const SplineData& data, Context& context) {
    Spline spline{.shape = data.counts, .coefficients = {}};
    Counts margin{};
    for (int axis = 0; axis < data.dimension; ++axis) {
        margin[axis] = spline_margin;
        spline.shape[axis] += 2 * spline_margin;
    }
    spline.coefficients = large_zeros(n_points(spline.shape), context);
    const double* from = data.values.data();
    for (std::size_t i = margin[0]; i < margin[0] + data.counts[0]; ++i) {
        for (std::size_t j = margin[1]; j < margin[1] + data.counts[1]; ++j, from += data.counts[2]) {
            const std::size_t start = (i * spline.shape[1] + j) * spline.shape[2] + margin[2];
            std::copy_n(from, data.counts[2], &spline.coefficients[start]);
        }
    }
    return spline;
}

double sum_of_squares(std::span<const Row> rows) {
    const LaneValues sums = squared_norms(rows);
    return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Replaces `rows` by their differences of order `order`, of which there are fewer.
std::span<Row> take_differences(std::span<Row> rows, std::size_t order) {
    for (; order > 0 && !rows.empty(); --order) {
        add_scaled(rows, -1, rows.subspan(1));
        rows = rows.first(rows.size() - 1);
    }
    return rows;
}

/// To leading order the interpolation error is the 8th difference times (B₈(t) - B₈(0)) / 8!, where B₈ is Bernoulli's
/// polynomial. That factor has the root mean square 1.01e-6.
constexpr double smooth_factor = tuning::safety * 1.01e-6;

/// The norm of a quintic's interpolation error near an end grows by this factor if it is used half a step further.
constexpr double extrapolation_gain = 4.54;

/// Sums of squares of the samples, and of the errors that differences of the spline's coefficients reveal.
struct ErrorSums {
    double samples = 0;
    double smooth = 0;  ///< The leading term, from 8th differences.
    double rough = 0;   ///< What lies near the grid's highest frequency, from 16th differences.
    double ends = 0;    ///< From the differences of the order that the end conditions set to zero.
};

void add_errors(ErrorSums& sums, std::span<Row> coefficients, SplineEnds ends) {
    const double end_factor = tuning::grids::end_error * (ends == SplineEnds::beyond_samples ? extrapolation_gain : 1);
    const std::size_t n_samples = coefficients.size() - 2 * spline_margin;
    const std::size_t end_order = std::min(end_degree + 1, n_samples - 1);
    std::span<Row> rows = take_differences(coefficients, end_order);
    if (ends != SplineEnds::periodic && end_order > 0) {
        const std::array<Row, 2> outer{rows[spline_margin], rows[rows.size() - 1 - spline_margin]};
        sums.ends += end_factor * end_factor * sum_of_squares(outer);
    }
    rows = take_differences(rows, spline_support - end_order);
    sums.smooth += smooth_factor * smooth_factor * sum_of_squares(rows);
    sums.rough += std::pow(tuning::grids::rough_error, 2) * sum_of_squares(take_differences(rows, spline_support));
}

/// The relative error and the flatness, from the sums along each axis.
double error_from(const std::vector<ErrorSums>& axes, double* flatness) {
    // Roughness up to here may be no more than the rounding of samples to five digits, which a finer grid cannot cure.
    constexpr double rounding = 1e-5;
    double squared_error = 0;
    ErrorSums all;
    for (const auto& [samples, smooth, rough, ends] : axes) {
        if (samples == 0) return 0;
        const double noisy = (rough + ends) / samples;
        squared_error += smooth / samples + (noisy > rounding * rounding ? noisy : 0);
        all.smooth += smooth;
        all.rough += noisy > rounding * rounding ? rough : 0;
    }
    // Each difference doubles a wave at the Nyquist frequency, so for such a wave alone this ratio is 1.
    if (flatness != nullptr && all.smooth > 0)
        *flatness =
            std::sqrt(all.rough / all.smooth) * smooth_factor / tuning::grids::rough_error / (1U << spline_support);
    return std::sqrt(squared_error);
}

}  // namespace

std::array<double, spline_support> b_splines(double t) {
    std::array<double, spline_support> values{1};
    double factorial = 1;
    for (int degree = 1; degree <= spline_degree; ++degree) {
        factorial *= degree;
        for (int k = degree; k > 0; --k) values[k] = (t + degree - k) * values[k - 1] + (k + 1 - t) * values[k];
        values[0] *= 1 - t;
    }
    for (double& value : values) value *= 1 / factorial;
    return values;
}

Spline fit_spline(const SplineData& data, Context& context) {
    Spline spline = samples_between_margins(data, context);
    std::vector<double>& array = spline.coefficients;
    for (int axis = 0; axis < data.dimension; ++axis) {
        const LineFilter filter(data.counts[axis], data.ends[axis] == SplineEnds::periodic);
        const Lines lines(spline.shape, axis);
        for_each_index(context, "fit spline", lines.n_tasks(), [&](std::size_t task) {
            std::vector<Row> rows(filter.length());
            lines.for_each_tile(task, [&](std::size_t tile) {
                lines.read(tile, array.data(), rows);
                filter(rows);
                lines.write(tile, rows, array.data());
            });
        });
    }
    return spline;
}

double sampled_b_spline(double phase) {
    static const std::array<double, spline_support> at_knots = b_splines(0);
    double sum = 0;
    constexpr int middle = spline_degree / 2;
    for (int n = 0; n < spline_degree; ++n) sum += at_knots[n] * std::cos((n - middle) * phase);
    return sum;
}

double interpolation_error(const SplineData& data, Context& context, double* flatness) {
    std::vector<ErrorSums> axes(data.dimension);
    for (int axis = 0; axis < data.dimension; ++axis) {
        const LineFilter filter(data.counts[axis], data.ends[axis] == SplineEnds::periodic);
        const Lines lines(data.counts, axis);
        std::vector<ErrorSums> parts(lines.n_tasks());
        for_each_index(context, "check grid", parts.size(), [&](std::size_t task) {
            std::vector<Row> rows;
            lines.for_each_tile(task, [&](std::size_t tile) {
                rows.assign(filter.length(), Row{});
                lines.read(tile, data.values.data(), std::span(rows).subspan(spline_margin));
                Lanes spare{};  // GCC 12 stores to a wrong alignment if a plain loop zeroes these lanes
                std::fill(spare.lane + lines.width_of(tile), spare.lane + tile_width, -1);
                if (spare.lane[tile_width - 1] != 0)
                    contraction_kernels().add_by_lane(rows.data(), spare, rows.data(), rows.size());
                parts[task].samples += sum_of_squares(rows);
                filter(rows);
                add_errors(parts[task], rows, data.ends[axis]);
            });
        });
        for (const ErrorSums& part : parts) {
            for (const auto member : {&ErrorSums::samples, &ErrorSums::smooth, &ErrorSums::rough, &ErrorSums::ends})
                axes[axis].*member += part.*member;
        }
    }
    return error_from(axes, flatness);
}

double LineSpectrum::weighted(const std::function<double(double)>& weight) const {
    double sum = 0;
    for (std::size_t n = 0; n < powers.size(); ++n)
        sum += powers[n] * weight(2 * std::numbers::pi * static_cast<double>(n) / static_cast<double>(period));
    return sum;
}

double interpolation_error(std::span<const LineSpectrum> spectra, double* flatness) {
    std::vector<ErrorSums> axes;
    for (const LineSpectrum& spectrum : spectra) {
        const auto differences = [&](double factor, std::size_t order) {
            return spectrum.weighted([=](double phase) {
                return std::pow(factor * std::pow(2 * std::sin(phase / 2), order) / sampled_b_spline(phase), 2);
            });
        };
        axes.push_back({std::reduce(spectrum.powers.begin(), spectrum.powers.end()),
                        differences(smooth_factor, spline_support),
                        differences(tuning::grids::rough_error, 2 * spline_support)});
    }
    return error_from(axes, flatness);
}

}  // namespace greenleaf::internal::function
