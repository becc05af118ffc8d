#include "function/cells/skewed_spline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tree/vectors.hpp"

namespace greenleaf::internal::function {
namespace {

/// Roughness is recorded for blocks with this many samples along each side.
constexpr std::size_t samples_per_block = 4;

constexpr std::array<double, 9> eighth_difference{1, -8, 28, -56, 70, -56, 28, -8, 1};

/// The eighth derivative of exp(-x² / 2) at its peak.
constexpr double difference_of_peak = 105;

/// The largest coefficient, and the largest eighth difference of them, in a part of the grid.
struct SampleBlock {
    double height = 0;
    double difference = 0;
};

/// This many zeros are added at each end of an axis that does not repeat, so that the spline vanishes at the last.
constexpr std::size_t n_faded = spline_margin + 1;

/// Drops the B-splines whose centres lie outside the support, and pads the axis so that the others can decay.
void fade_out(int axis, Spline& spline, SplinePlacement& at) {
    const Counts old = spline.shape;
    const std::size_t stride = strides_of(old)[axis];
    spline.shape[axis] += 2 * n_faded;
    std::vector<double> padded(n_points(spline.shape));
    for (std::size_t n = 0; n < spline.coefficients.size(); ++n) {
        const double centre = static_cast<double>(n / stride % old[axis]) - spline_margin;
        const double inside = 0.5 + std::min(centre - at.support.lower[axis], at.support.upper[axis] - centre);
        padded[n + (2 * (n / stride / old[axis]) + 1) * n_faded * stride] =
            std::clamp(inside, 0.0, 1.0) * spline.coefficients[n];
    }
    spline.coefficients = std::move(padded);
    at.grid.first = moved(at.grid.first, -static_cast<double>(n_faded), steps_of(at.grid, 3)[axis]);
    at.grid.counts[axis] += 2 * n_faded;
}

class SkewedSpline final : public SampledSource {
public:
    SkewedSpline(int dimension, Spline spline, const SplinePlacement& placement)
        : dimension_(dimension),
          spline_(std::move(spline)),
          at_(placement),
          to_index_(dual_of(steps_of(placement.grid, dimension))),
          strides_(strides_of(spline_.shape)) {
        for (int axis = 0; axis < 3; ++axis) n_blocks_[axis] = (at_.grid.counts[axis] - 1) / samples_per_block + 1;
        blocks_.resize(n_points(n_blocks_));
        const Counts& counts = at_.grid.counts;
        for (std::size_t n = 0; n < n_points(counts); ++n) note_roughness(index_in(counts, n));
    }

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        const Box range = range_in(to_index_, moved(box, stretched(at_.grid.first, -1)));
        sample_as_points(grid, values);
        return {.unseen = between_nodes(range, grid), .finite = true};
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        for (std::size_t n = 0; n < points.size(); ++n)
            values[n] = value_at(components_in(to_index_, moved(points[n], -1, at_.grid.first)));
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }

private:
    [[nodiscard]] double value_at(const Vector& index) const {
        std::array<std::array<double, spline_support>, 3> weights{};
        const double* corner = spline_.coefficients.data();
        for (int axis = 0; axis < dimension_; ++axis) {
            const auto count = static_cast<double>(at_.grid.counts[axis]);
            const double place = index[axis] - (at_.repeats[axis] ? count * std::floor(index[axis] / count) : 0);
            if (!at_.repeats[axis] && (place < 0 || place > count - 1)) return 0;
            const double knot = std::clamp(std::floor(place), -1.0, count - 1);
            weights[axis] = b_splines(place - knot);
            corner += static_cast<std::size_t>(knot + 1) * strides_[axis];
        }
        const int last = dimension_ - 1;
        std::array<double, spline_support> line{};
        for (std::size_t i = 0; i < spline_support; ++i) {
            for (std::size_t j = 0; j < (last == 2 ? spline_support : 1); ++j) {
                const double weight = weights[0][i] * (last == 2 ? weights[1][j] : 1);
                const double* row = corner + i * strides_[0] + j * strides_[1];
#pragma GCC unroll 8
                for (std::size_t k = 0; k < spline_support; ++k) line[k] += weight * row[k];
            }
        }
        double sum = 0;
        for (std::size_t k = 0; k < spline_support; ++k) sum += weights[last][k] * line[k];
        return sum;
    }

    void note_roughness(const Counts& sample) {
        const double* own = spline_.coefficients.data();
        std::size_t block = 0;
        for (int axis = 0; axis < dimension_; ++axis) {
            own += (sample[axis] + spline_margin) * strides_[axis];
            block = block * n_blocks_[axis] + sample[axis] / samples_per_block;
        }
        SampleBlock& roughness = blocks_[block];
        roughness.height = std::max(roughness.height, std::abs(*own));
        for (int axis = 0; axis < dimension_; ++axis) {
            const double* first = own - spline_margin * strides_[axis];
            double sum = 0;
            for (std::size_t n = 0; n < eighth_difference.size(); ++n)
                sum += eighth_difference[n] * first[n * strides_[axis]];
            roughness.difference = std::max(roughness.difference, std::abs(sum));
        }
    }

    /// The blocks along `axis` that hold the indices of `range`.
    [[nodiscard]] std::vector<std::size_t> blocks_along(int axis, const Box& range) const {
        const auto count = static_cast<double>(at_.grid.counts[axis]);
        const double first = at_.repeats[axis] ? std::floor(range.lower[axis])
                                               : std::clamp(std::floor(range.lower[axis]), 0.0, count - 1);
        const double last = std::min(std::ceil(range.upper[axis]), (at_.repeats[axis] ? first : 0) + count - 1);
        std::vector<std::size_t> blocks;
        for (int n = 0; n <= last - first; ++n) {
            const auto block =
                static_cast<std::size_t>(first + n - count * std::floor((first + n) / count)) / samples_per_block;
            if (blocks.empty() || blocks.back() != block) blocks.push_back(block);
        }
        return blocks;
    }

    /// The height that a peak between the nodes can have, given how rough the samples there are.
    [[nodiscard]] double between_nodes(const Box& range, const Grid& grid) const {
        double gap = 0;
        for (int axis = 0; axis < dimension_; ++axis) {
            for (std::size_t n = 1; n < grid[axis].size(); ++n) {
                for (int own = 0; own < dimension_; ++own)
                    gap = std::max(gap, std::abs(to_index_[own][axis]) * (grid[axis][n] - grid[axis][n - 1]));
            }
        }
        // The shortest wave on a grid spans two steps, so closer nodes see even a peak of one sample.
        if (gap <= 2) return 0;
        const double per_difference = std::pow(gap / 2, 8) / difference_of_peak;
        const std::array blocks{blocks_along(0, range), blocks_along(1, range), blocks_along(2, range)};
        double height = 0;
        for (const std::size_t x : blocks[0]) {
            for (const std::size_t y : blocks[1]) {
                for (const std::size_t z : blocks[2]) {
                    const SampleBlock& block = blocks_[(x * n_blocks_[1] + y) * n_blocks_[2] + z];
                    height = std::max(height, std::min(block.height, per_difference * block.difference));
                }
            }
        }
        return height;
    }

    int dimension_;
    Spline spline_;
    SplinePlacement at_;
    Frame to_index_;
    Counts strides_;
    Counts n_blocks_{};
    std::vector<SampleBlock> blocks_;
};

}  // namespace

std::shared_ptr<const SampledSource> skewed_spline_source(int dimension, Spline spline, SplinePlacement placement) {
    for (int axis = 0; axis < dimension; ++axis) {
        if (!placement.repeats[axis]) fade_out(axis, spline, placement);
    }
    return std::make_shared<const SkewedSpline>(dimension, std::move(spline), placement);
}

}  // namespace greenleaf::internal::function
