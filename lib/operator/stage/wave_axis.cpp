#include "operator/stage/wave_axis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/pencils.hpp"
#include "operator/stage/legendre_waves.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {
namespace {

using std::numbers::pi;

/// With more filled rows than this, an FFT is faster than the matrices.
constexpr std::ptrdiff_t most_dense_rows = 24;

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

bool is_mirror(Boundary wall) {
    return wall == Boundary::dirichlet || wall == Boundary::neumann;
}

/// Rows of complex numbers, `stride` entries apart.
template <class Entry>
struct RowsAt {
    Entry* first;
    std::size_t count;
    std::size_t stride;
};

/// `out` = `weights` times `in`, for `length` columns.
void multiply_rows(const double* weights, RowsAt<const Complex> in, RowsAt<Complex> out, std::size_t length) {
    contraction_kernels().sum_rows({weights, nullptr, out.count, in.count, 2 * length,
                                    reinterpret_cast<const double*>(in.first), 2 * in.stride,
                                    reinterpret_cast<double*>(out.first), 2 * out.stride});
}

}  // namespace

double period_along(const Geometry& geometry, const WaveBand& band, int axis) {
    const Ends& walls = geometry.walls(axis);
    if (geometry.is_open(axis)) return geometry.filled(axis) + band.gap;
    return geometry.width(0, axis) * (walls == Boundary::periodic ? 1 : walls.lower == walls.upper ? 2 : 4);
}

WaveAxis::WaveAxis(const Geometry& geometry, const WaveBand& band, int axis, std::ptrdiff_t width)
    : band_(band),
      walls_(geometry.walls(axis)),
      is_halved_(axis == 0 && band.n_parts == 1),
      is_sheared_(geometry.is_sheared(axis)),
      width_(width),
      side_(geometry.width(band.level, axis)),
      n_boxes_(std::ptrdiff_t{1} << geometry.depth(band.level, axis)),
      n_rows_(std::llround(std::ceil(period_along(geometry, band, axis) / side_))),
      n_filled_(is_mirror(walls_.lower) || is_mirror(walls_.upper) ? n_rows_ : n_boxes_) {
    if (is_sheared_) shear_ = stretched(geometry.steps()[axis], 1 / geometry.length());
    if (band.n_parts == 2 && walls_ == Boundary::periodic)
        phase_ = scalar_product(geometry.short_bloch(), geometry.steps()[axis]);
    if (n_filled_ > most_dense_rows) {
        n_filled_ = n_rows_ = smooth_count(n_rows_);
        forward_ = ColumnFft(n_rows_, row_size(), Fft::Sign::forward);
        backward_ = ColumnFft(n_rows_, row_size(), Fft::Sign::backward);
    } else {
        to_rows_.resize(2 * n_rows_ * n_filled_);
        to_boxes_.resize(2 * n_boxes_ * n_rows_);
        for (std::ptrdiff_t row = 0; row < n_rows_; ++row) {
            for (std::ptrdiff_t box = 0; box < n_filled_; ++box) {
                const Complex turn =
                    std::polar(1.0, 2 * pi * static_cast<double>(row * box % n_rows_) / static_cast<double>(n_rows_));
                to_rows_[2 * row * n_filled_ + box] = turn.real();
                to_rows_[(2 * row + 1) * n_filled_ + box] = turn.imag();
                if (box >= n_boxes_) continue;
                to_boxes_[box * n_rows_ + row] = turn.real();
                to_boxes_[(n_boxes_ + box) * n_rows_ + row] = turn.imag();
            }
        }
    }
    if (!is_sheared_) waves_ = make_waves({});
}

template <class Visit>
void WaveAxis::for_each_row(const Waves& waves, const Visit& visit) const {
    std::ptrdiff_t row = (waves.first % n_rows_ + n_rows_) % n_rows_;
    const std::ptrdiff_t n_whole = waves.count / n_rows_;
    const std::ptrdiff_t n_longer = waves.count % n_rows_;
    for (std::ptrdiff_t first = 0; first < n_rows_; ++first, row = row + 1 < n_rows_ ? row + 1 : 0)
        visit(row, first, static_cast<std::size_t>(n_whole + (first < n_longer ? 1 : 0)));
}

const WaveAxis::Waves& WaveAxis::waves(const Vector& earlier, Waves& own) const {
    return is_sheared_ ? own = make_waves(earlier) : waves_;
}

WaveAxis::Waves WaveAxis::make_waves(const Vector& earlier) const {
    Waves waves{.step = 2 * pi / period()};
    waves.offset = std::remainder(phase_ - scalar_product(earlier, shear_), 2 * pi) / period();
    const double limit = std::sqrt(std::max(0.0, band_.limit * band_.limit - scalar_product(earlier, earlier)));
    waves.first = is_halved_ ? 0 : std::llround(std::ceil((-limit - waves.offset) / waves.step));
    waves.count = std::max(0LL, std::llround(std::floor((limit - waves.offset) / waves.step)) + 1 - waves.first);
    waves.analysis.resize(waves.count * band_.order);
    waves.synthesis.resize(waves.analysis.size());
    std::size_t start = 0;
    for_each_row(waves, [&](std::ptrdiff_t /*row*/, std::ptrdiff_t first, std::size_t count) {
        for (std::size_t alias = 0; alias < count; ++alias) {
            const std::ptrdiff_t n = first + static_cast<std::ptrdiff_t>(alias) * n_rows_;
            const auto spectra = legendre_spectra(waves.at(n) * side_ / 2, band_.order);
            const double weight = (is_halved_ && n > 0 ? 2 : 1) / static_cast<double>(n_rows_);
            for (int degree = 0; degree < band_.order; ++degree) {
                waves.analysis[start + alias * band_.order + degree] = weight * spectra[degree];
                waves.synthesis[start + degree * count + alias] = spectra[degree];
            }
        }
        start += count * band_.order;
    });
    return waves;
}

WaveAxis::Strip::Strip(const WaveAxis& axis, const Context& context)
    : axis_(axis),
      context_(context),
      boxes_((axis.to_rows_.empty() ? 1 : 2) * axis.n_filled_ * axis.row_size()),
      rows_(axis.to_rows_.empty() ? 0 : axis.n_rows_ * axis.row_size()) {
    std::ranges::fill(boxes_, 0);
}

/// Fills the rows beyond the domain with its images in the walls. A lower wall's image ends the period.
void WaveAxis::Strip::add_images() {
    const std::ptrdiff_t size = axis_.row_size();
    std::fill(&boxes_[axis_.n_boxes_ * size], &boxes_[axis_.n_filled_ * size], 0);
    const auto mirror = [&](Boundary wall, std::ptrdiff_t n_mirrored, std::ptrdiff_t last) {
        for (std::ptrdiff_t box = 0; is_mirror(wall) && box < n_mirrored; ++box) {
            for (int degree = 0; degree < axis_.band_.order; ++degree) {
                const double sign = (wall == Boundary::dirichlet) == (degree % 2 == 0) ? -1 : 1;
                for (std::ptrdiff_t n = degree * axis_.width_; n < (degree + 1) * axis_.width_; ++n)
                    boxes_[(last - box) * size + n] += sign * boxes_[box * size + n];
            }
        }
    };
    const auto& [lower, upper] = axis_.walls_;
    mirror(upper, axis_.n_boxes_, 2 * axis_.n_boxes_ - 1);
    if (lower != upper) mirror(lower, (upper == Boundary::free ? 1 : 2) * axis_.n_boxes_, axis_.n_rows_ - 1);
}

/// Multiplies the coefficients of box b by exp(i b `angle`).
void WaveAxis::Strip::twist(double angle, std::ptrdiff_t n_rows) {
    for (std::ptrdiff_t box = 1; angle != 0 && box < n_rows; ++box) {
        const Complex phase = std::polar(1.0, angle * static_cast<double>(box));
        for (Complex& entry : std::span(boxes_).subspan(box * axis_.row_size(), axis_.row_size()))
            entry = times(entry, phase);
    }
}

void WaveAxis::Strip::analyse(const Waves& waves, Complex* amplitudes, std::ptrdiff_t stride) {
    const std::size_t size = axis_.row_size();
    const std::size_t n_filled = axis_.n_filled_;
    const std::size_t n_rows = axis_.n_rows_;
    const std::size_t order = axis_.band_.order;
    const std::size_t width = axis_.width_;
    add_images();
    twist(-waves.offset * axis_.side_, axis_.n_filled_);
    if (rows_.empty()) {
        axis_.forward_(boxes_.data(), context_);
    } else {
        // The sines act on a copy that is multiplied by -i.
        Complex* const turned = &boxes_[n_filled * size];
        std::transform(boxes_.data(), turned, turned,
                       [](const Complex& entry) { return Complex(entry.imag(), -entry.real()); });
        multiply_rows(axis_.to_rows_.data(), {boxes_.data(), 2 * n_filled, size}, {rows_.data(), n_rows, size},
                      order * width);
    }
    const double* weights = waves.analysis.data();
    axis_.for_each_row(waves, [&](std::ptrdiff_t row, std::ptrdiff_t first, std::size_t count) {
        if (count == 0) return;
        multiply_rows(std::exchange(weights, weights + count * order), {rows() + row * size, order, width},
                      {amplitudes + first * stride, count, n_rows * stride}, width);
    });
}

void WaveAxis::Strip::synthesise(const Waves& waves, const Complex* amplitudes, std::ptrdiff_t stride) {
    const std::size_t size = axis_.row_size();
    const std::size_t n_boxes = axis_.n_boxes_;
    const std::size_t n_rows = axis_.n_rows_;
    const std::size_t order = axis_.band_.order;
    const std::size_t width = axis_.width_;
    const double* weights = waves.synthesis.data();
    axis_.for_each_row(waves, [&](std::ptrdiff_t row, std::ptrdiff_t first, std::size_t count) {
        if (count == 0) return void(std::fill_n(rows() + row * size, size, 0));
        multiply_rows(std::exchange(weights, weights + count * order),
                      {amplitudes + first * stride, count, n_rows * stride}, {rows() + row * size, order, width},
                      width);
    });
    if (rows_.empty()) {
        axis_.backward_(boxes_.data(), context_);
    } else {
        multiply_rows(axis_.to_boxes_.data(), {rows_.data(), n_rows, size}, {boxes_.data(), 2 * n_boxes, size},
                      order * width);
        const Complex* const of_sines = &boxes_[n_boxes * size];
        for (std::size_t n = 0; n < n_boxes * size; ++n) boxes_[n] += Complex(-of_sines[n].imag(), of_sines[n].real());
    }
    twist(waves.offset * axis_.side_, axis_.n_boxes_);
}

}  // namespace greenleaf::internal::operators
