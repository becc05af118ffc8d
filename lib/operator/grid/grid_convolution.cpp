// The transform goes through the cache in three passes: each plane along its two axes; then each row of all planes
// along the first axis, there and back; and then each plane back. Rows that only extend the grid are never transformed
// as samples, which saves nearly half of the work between free walls.

#include "operator/grid/grid_convolution.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "function/sources/grid_source.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The tables of a longer axis would take more time than a tree.
constexpr std::size_t longest_axis = 8192;

/// The least even length from `least` on that has only small factors.
std::size_t fast_length(std::size_t least) {
    for (std::size_t length = least + least % 2;; length += 2) {
        std::size_t rest = length;
        for (const std::size_t factor : {2, 3, 5, 7}) {
            while (rest % factor == 0) rest /= factor;
        }
        if (rest == 1) return length;
    }
}

bool are_perpendicular(const GridAxes& axes) {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int n) {
        const Vector& first = axes[n].step;
        const Vector& second = axes[(n + 1) % 3].step;
        return std::abs(scalar_product(first, second)) <=
               tuning::rounding::ulps * std::numeric_limits<double>::epsilon() * length_of(first) * length_of(second);
    });
}

bool is_mirrored(const GridAxis& axis) {
    return axis.walls == Boundary::dirichlet || axis.walls == Boundary::neumann;
}

/// Fills the rest of a period of rows, each of `length` numbers.
void extend(const GridAxis& axis, double* rows, std::size_t length) {
    if (axis.walls == Boundary::free) return std::fill(rows + axis.count * length, rows + axis.period * length, 0);
    const double sign = axis.walls == Boundary::dirichlet ? -1 : 1;
    for (std::size_t n = axis.count; n < axis.period; ++n) {
        const double* image = rows + (axis.period - n) * length;
        std::transform(image, image + length, rows + n * length, [sign](double value) { return sign * value; });
    }
}

Complex* as_waves(double* numbers) {
    return reinterpret_cast<Complex*>(numbers);
}

using ConstNumbers = Eigen::Map<const Eigen::ArrayXd>;

/// Runs `body` on a few ranges that cover `count` items, so that each can reuse its buffers.
void for_each_range(Context& context, std::size_t count, const std::function<void(std::size_t, std::size_t)>& body,
                    bool is_small) {
    if (is_small || !context.wants_small_tasks()) return body(0, count);
    const std::size_t n_ranges = std::min(count, Pipeline::n_slots(context));
    for_each_index(context, "transform", n_ranges,
                   [&](std::size_t n) { body(n * count / n_ranges, (n + 1) * count / n_ranges); });
}

}  // namespace

std::shared_ptr<double> SpareArray::take() {
    std::unique_lock lock(mutex_);
    Storage storage = std::move(spare_);
    lock.unlock();
    if (!storage) {
        storage = allocate(size_ * sizeof(double));
        prepare_pages(storage.get(), size_ * sizeof(double), nullptr);
    }
    auto* const numbers = reinterpret_cast<double*>(storage.get());
    return {numbers, [home = weak_from_this(), owned = std::move(storage)](double* /*numbers*/) mutable {
                Storage returned = std::move(owned);
                if (const std::shared_ptr<SpareArray> array = home.lock()) {
                    const std::scoped_lock own(array->mutex_);
                    array->spare_.swap(returned);
                }
            }};
}

/// One call. Each sum is kept for each plane or row apart, so that its bits do not depend on the threads.
struct GridConvolution::Run {
    const GridConvolution& plan;
    const SplineSymbol& symbol;
    const GridAxes& axes = plan.axes_;
    std::size_t n_waves = axes[2].n_waves();
    std::size_t row_size = 2 * n_waves;
    std::size_t plane_size = axes[1].period * row_size;
    std::size_t n_values = axes[1].count * axes[2].count;  ///< In a plane of the user's arrays.
    double n_extended = static_cast<double>(axes[0].period * axes[1].period * axes[2].period);
    bool has_walls = std::ranges::count(axes, Boundary::periodic, &GridAxis::walls) < 3;
    std::shared_ptr<double> waves = plan.waves_->take();
    std::shared_ptr<double> copy = plan.copies_->take();

    // Each plane's sums of squares over its rows, and over its columns.
    Eigen::ArrayXXd on_rows = Eigen::ArrayXXd::Zero(has_walls ? axes[1].count : 0, axes[0].count);
    Eigen::ArrayXXd on_columns = Eigen::ArrayXXd::Zero(has_walls ? axes[2].count : 0, axes[0].count);

    // For each wave of the second axis, the power in each wave of the first and of the last, and two sums.
    Eigen::ArrayXXd across = Eigen::ArrayXXd::Zero(axes[0].period, axes[1].period);
    Eigen::ArrayXXd along = Eigen::ArrayXXd::Zero(n_waves, axes[1].period);
    Eigen::ArrayXd energies = Eigen::ArrayXd::Zero(axes[1].period);
    Eigen::ArrayXd result_squares = Eigen::ArrayXd::Zero(axes[1].period);
    double total = 0;  ///< The sum of the extended samples.

    void transform_planes(const double* input, std::size_t first, std::size_t end) {
        std::vector<double> rows(axes[1].count * axes[2].period);
        LargeArray<double> plane(plane_size);
        for (std::size_t i = first; i < end; ++i) {
            const double* samples = input + i * n_values;
            std::copy_n(samples, n_values, copy.get() + i * n_values);
            for (std::size_t j = 0; j < axes[1].count; ++j, samples += axes[2].count) {
                std::copy_n(samples, axes[2].count, &rows[j * axes[2].period]);
                if (!has_walls) continue;
                extend(axes[2], &rows[j * axes[2].period], 1);
                on_rows(j, i) = ConstNumbers(samples, axes[2].count).square().sum();
                on_columns.col(i) += ConstNumbers(samples, axes[2].count).square();
            }
            plan.forward_[2](rows.data(), as_waves(plane.data()));
            extend(axes[1], plane.data(), row_size);
            plan.forward_[1](as_waves(plane.data()), as_waves(waves.get() + i * plane_size));
        }
    }

    void filter_rows(std::size_t first, std::size_t end) {
        LargeArray<double> table(axes[0].period * row_size);
        LargeArray<double> spectrum(table.size());
        Eigen::ArrayXd power(n_waves);
        // Most waves of the last axis also stand for their opposites.
        Eigen::ArrayXd multiplicity = Eigen::ArrayXd::Constant(n_waves, 2);
        multiplicity[0] = 1;
        if (axes[2].period % 2 == 0) multiplicity[n_waves - 1] = 1;
        for (std::size_t j = first; j < end; ++j) {
            for (std::size_t i = 0; i < axes[0].count; ++i)
                std::copy_n(waves.get() + i * plane_size + j * row_size, row_size, &table[i * row_size]);
            extend(axes[0], table.data(), row_size);
            plan.forward_[0](as_waves(table.data()), as_waves(spectrum.data()));
            if (j == 0) total = spectrum[0];
            Eigen::ArrayXd energy = Eigen::ArrayXd::Zero(n_waves);
            Eigen::ArrayXd squares = energy;
            for (std::size_t i = 0; i < axes[0].period; ++i) {
                const std::size_t row = symbol.is_even ? std::min(i, axes[0].period - i) * axes[1].n_waves() +
                                                             std::min(j, axes[1].period - j)
                                                       : i * axes[1].period + j;
                const ConstNumbers factors(&symbol.values[row * n_waves], n_waves);
                multiply(&spectrum[i * row_size], factors.data(), multiplicity.data(), power.data());
                across(i, j) = power.sum();
                along.col(j) += power;
                energy += power * ConstNumbers(&symbol.energies[row * n_waves], n_waves);
                squares += power * factors.square();
            }
            energies[j] = energy.sum();
            result_squares[j] = squares.sum();
            if (is_mirrored(axes[1]) && j > 0 && j + 1 < axes[1].count) {
                const std::size_t image = axes[1].period - j;
                across.col(image) = across.col(j);
                along.col(image) = along.col(j);
                energies[image] = energies[j];
                result_squares[image] = result_squares[j];
            }
            plan.backward_[0](as_waves(spectrum.data()), as_waves(table.data()));
            for (std::size_t i = 0; i < axes[0].count; ++i)
                std::copy_n(&table[i * row_size], row_size, waves.get() + i * plane_size + j * row_size);
        }
    }

    /// Notes the power of each wave in `row`, and multiplies it by its factor.
    void multiply(double* __restrict row, const double* factors, const double* multiplicity,
                  double* __restrict power) const {
        const double unit = 1 / n_extended;
        for (std::size_t k = 0, count = n_waves; k < count; ++k) {
            power[k] = multiplicity[k] * (row[2 * k] * row[2 * k] + row[2 * k + 1] * row[2 * k + 1]);
            row[2 * k] *= unit * factors[k];
            row[2 * k + 1] *= unit * factors[k];
        }
    }

    void restore_planes(double* output, std::size_t first, std::size_t end) const {
        std::vector<double> rows(axes[1].count * axes[2].period);
        LargeArray<double> plane(plane_size);
        for (std::size_t i = first; i < end; ++i) {
            double* const own = waves.get() + i * plane_size;
            if (is_mirrored(axes[1])) extend(axes[1], own, row_size);
            plan.backward_[1](as_waves(own), as_waves(plane.data()));
            plan.backward_[2](as_waves(plane.data()), rows.data());
            for (std::size_t j = 0; j < axes[1].count; ++j)
                std::copy_n(&rows[j * axes[2].period], axes[2].count, output + i * n_values + j * axes[2].count);
        }
    }

    /// A bound on the root of the summed squares by which the spline of the extended samples differs from the true one.
    /// A sample's share in that falls by the spline's largest pole for each step from a wall.
    [[nodiscard]] double mismatch_at_walls() const {
        if (!has_walls) return 0;
        const std::array<Eigen::ArrayXd, 3> squares{on_rows.colwise().sum().transpose(), on_rows.rowwise().sum(),
                                                    on_columns.rowwise().sum()};
        double sum = 0;
        for (int axis = 0; axis < 3; ++axis) {
            double share = spline_end_gain;
            for (std::size_t n = 0, last = axes[axis].count - 1; axes[axis].walls != Boundary::periodic && n <= last;
                 ++n) {
                sum += share * (std::sqrt(squares[axis][n]) + std::sqrt(squares[axis][last - n]));
                share *= std::abs(spline_poles[0]);
            }
        }
        return sum;
    }

    [[nodiscard]] std::optional<Coarseness> coarseness(double tolerance) const {
        const std::array<Eigen::ArrayXd, 3> powers{across.rowwise().sum(), across.colwise().sum().transpose(),
                                                   along.rowwise().sum()};
        std::vector<LineSpectrum> spectra;
        double n_averaged = 1;
        for (int axis = 0; axis < 3; ++axis) {
            const GridAxis& own = axes[axis];
            n_averaged *= static_cast<double>(own.walls == Boundary::free ? own.count : own.period);
            if (own.step == Vector{}) continue;
            spectra.push_back({{powers[axis].begin(), powers[axis].end()},
                               own.period,
                               length_of(own.step) * plan.geometry_.length()});
        }
        return coarseness_of(spectra, total * total * n_extended / n_averaged, tolerance);
    }
};

std::unique_ptr<GridConvolution> GridConvolution::of(const Convolution& convolution, const Counts& counts,
                                                     bool is_reversed) {
    const Geometry& geometry = convolution.space()->geometry;
    const OperatorForm& form = convolution.workspaces().front().form;
    if (convolution.workspaces().size() > 1 || form.order() > 0 || form.identity != 0) return nullptr;
    const int dimension = geometry.dimension();
    const Frame steps = steps_of(grid_spanning(geometry, counts), dimension);
    GridAxes axes;
    for (int axis = 0; axis < dimension; ++axis) {
        const auto [walls, upper] = geometry.given_walls()[axis];
        const std::size_t count = counts[axis];
        if (walls != upper || count > longest_axis) return nullptr;
        const std::size_t period = walls == Boundary::periodic ? count
                                   : walls == Boundary::free   ? fast_length(2 * count)
                                                               : 2 * (count - 1);
        axes[is_reversed ? 2 - axis : 3 - dimension + axis] = {count, period, walls,
                                                               stretched(steps[axis], 1 / geometry.length())};
    }
    const bool is_crystal = std::ranges::count(axes, Boundary::periodic, &GridAxis::walls) == 3;
    if (!are_perpendicular(axes) && !(is_crystal && form.mu)) return nullptr;
    return std::make_unique<GridConvolution>(form, *convolution.space(), axes);
}

GridConvolution::GridConvolution(OperatorForm form, const SpaceData& space, const GridAxes& axes)
    : form_(std::move(form)),
      geometry_(space.geometry),
      axes_(axes),
      precision_(std::max(tuning::grids::table_precision * space.accuracy.tolerance,
                          tuning::rounding::ulps * std::numeric_limits<double>::epsilon())),
      waves_(std::make_shared<SpareArray>(axes[0].count * axes[1].period * 2 * axes[2].n_waves())),
      copies_(std::make_shared<SpareArray>(axes[0].count * axes[1].count * axes[2].count)) {
    const auto n_waves = static_cast<std::ptrdiff_t>(axes[2].n_waves());
    for (const auto& [transforms, sign] :
         {std::pair(&forward_, Fft::Sign::forward), {&backward_, Fft::Sign::backward}}) {
        *transforms = {Fft::between_tables(axes[0].period, n_waves, sign),
                       Fft::between_tables(axes[1].period, n_waves, sign),
                       Fft::of_real_rows(axes[1].count, axes[2].period, sign)};
    }
}

std::optional<GridResult> GridConvolution::operator()(std::span<const double> input, std::span<double> output,
                                                      const SpaceData& wanted, Context& context) const {
    // The tables, the waves and the copy together hold about this many numbers.
    const double bytes = 3.0 * sizeof(double) * static_cast<double>(axes_[0].count * axes_[1].period * axes_[2].period);
    if (bytes > tuning::bytes::costly) context.memory().read_limits();
    if (bytes > context.memory_room()) return std::nullopt;
    Run run{*this, symbol_.get([&] {
                const auto tabulate = are_perpendicular(axes_) ? separable_symbol : skewed_symbol;
                return tabulate(form_, geometry_, axes_, precision_, context);
            })};
    const bool is_small = input.size() < tuning::sampling::points_per_batch;
    for_each_range(
        context, axes_[0].count,
        [&](std::size_t first, std::size_t end) { run.transform_planes(input.data(), first, end); }, is_small);
    context.check_stop();
    // Between mirrors, the waves of the second axis are their own images too.
    for_each_range(
        context, is_mirrored(axes_[1]) ? axes_[1].count : axes_[1].period,
        [&](std::size_t first, std::size_t end) { run.filter_rows(first, end); }, is_small);
    context.check_stop();

    // The errors act as a change of the samples would, so they are bounded at every point.
    double n_mirrored = 1;
    Frame steps = cartesian_frame;
    for (int axis = 0, n = 0; axis < 3; ++axis) {
        if (is_mirrored(axes_[axis])) n_mirrored *= 2;
        if (axes_[axis].step != Vector{}) steps[n++] = stretched(axes_[axis].step, geometry_.length());
    }
    const double volume = std::abs(signed_volume(steps));
    const double change = std::sqrt(n_mirrored) * run.mismatch_at_walls() +
                          (precision_ + form_.kernel.error(precision_)) * std::sqrt(run.across.sum() / run.n_extended);
    const double result = std::sqrt(run.result_squares.sum() / run.n_extended);
    const double size = result / std::sqrt(run.n_extended);
    const double product = run.energies.sum() / run.n_extended;
    const double tolerance = wanted.accuracy.tolerance - run.symbol.relative_error;
    const double absolute = allowed_error(wanted, 0);
    const bool is_accurate =
        change * run.symbol.largest_response <= std::max(tolerance * size, absolute) && tolerance > 0 &&
        change * result <= std::max(tolerance * std::abs(product), absolute * std::sqrt(run.across.sum()));
    if (!is_accurate || !(size > 1e-100 && size < 1e100)) return std::nullopt;

    // Once the output is being written, the call is no longer stopped.
    Context unstoppable({.max_threads = context.execution().max_threads}, context.execution().trace);
    for_each_range(
        unstoppable, axes_[0].count,
        [&](std::size_t first, std::size_t end) { run.restore_planes(output.data(), first, end); }, is_small);
    return GridResult{volume * product / n_mirrored / 2, run.coarseness(wanted.accuracy.tolerance), run.copy};
}

}  // namespace greenleaf::internal::operators
