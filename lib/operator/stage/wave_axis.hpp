#pragma once

#include <vector>

#include "operator/stage/fft.hpp"
#include "operator/stage/waves.hpp"
#include "tasks/large_arrays.hpp"

namespace greenleaf::internal::operators {

/// The length after which a band's waves repeat along `axis`, with the mirror images and the gap.
double period_along(const Geometry& geometry, const WaveBand& band, int axis);

/// The Fourier transform of piecewise polynomials along one axis: a discrete transform over the boxes, and then a short
/// sum over the degrees. It works on strips of `width` functions side by side.
class WaveAxis {
public:
    /// Equally spaced waves. Those whose indices differ by whole periods share a row of the discrete transform, and
    /// their weights lie together.
    struct Waves {
        double offset = 0;
        double step = 0;
        std::ptrdiff_t first = 0;
        std::ptrdiff_t count = 0;
        std::vector<double> analysis{};   ///< For each row, each of its waves and each degree.
        std::vector<double> synthesis{};  ///< For each row, each degree and each of its waves.

        [[nodiscard]] double at(std::ptrdiff_t n) const { return offset + step * static_cast<double>(first + n); }
    };

    /// One thread's room for a strip.
    class Strip {
    public:
        Strip(const WaveAxis& axis, const Context& context);

        /// The coefficients, times (-i)^degree, with `row_size` for each box and in that `width` for each degree.
        [[nodiscard]] Complex* coefficients() { return boxes_.data(); }

        /// Writes a row of amplitudes for each of the `waves`, `stride` entries apart. It overwrites the coefficients.
        void analyse(const Waves& waves, Complex* amplitudes, std::ptrdiff_t stride);

        /// Projects such amplitudes on the coefficients.
        void synthesise(const Waves& waves, const Complex* amplitudes, std::ptrdiff_t stride);

    private:
        [[nodiscard]] Complex* rows() { return rows_.empty() ? boxes_.data() : rows_.data(); }
        void add_images();
        void twist(double angle, std::ptrdiff_t n_rows);

        const WaveAxis& axis_;
        const Context& context_;
        LargeArray<Complex> boxes_;
        LargeArray<Complex> rows_;  ///< The discrete transform, unless that is done in place.
    };

    WaveAxis(const Geometry& geometry, const WaveBand& band, int axis, std::ptrdiff_t width);

    [[nodiscard]] std::ptrdiff_t n_boxes() const { return n_boxes_; }
    [[nodiscard]] std::ptrdiff_t width() const { return width_; }
    /// The entries from one box to the next. It is an odd number of strips' rows, since a power of two would put all
    /// boxes in the same few lines of the cache.
    [[nodiscard]] std::ptrdiff_t row_size() const { return (band_.order | 1) * width_; }
    [[nodiscard]] double period() const { return side_ * static_cast<double>(n_rows_); }

    /// The waves of the band whose components along the earlier axes are `earlier`. Only a shear makes them depend on
    /// those, and they are then made in `own`. Otherwise some may lie beyond the band's limit.
    [[nodiscard]] const Waves& waves(const Vector& earlier, Waves& own) const;

private:
    [[nodiscard]] Waves make_waves(const Vector& earlier) const;

    /// Calls `visit(row, first, count)` for each row, with the first of its waves and their count.
    template <class Visit>
    void for_each_row(const Waves& waves, const Visit& visit) const;

    WaveBand band_;
    Ends walls_;
    bool is_halved_;  ///< On real inputs, a wave along the first axis stands for its opposite too.
    bool is_sheared_;
    std::ptrdiff_t width_;
    double side_;
    Vector shear_{};          ///< How far the next period is shifted along the earlier axes.
    double phase_ = 0;        ///< Bloch's, over a period.
    std::ptrdiff_t n_boxes_;  ///< Those of the domain, which come first in the period.
    std::ptrdiff_t n_rows_;
    std::ptrdiff_t n_filled_;  ///< The rows from here on are empty.
    Waves waves_;

    // A few boxes in a long period are transformed faster by matrices of cosines and sines than by an FFT.
    std::vector<double> to_rows_;
    std::vector<double> to_boxes_;
    ColumnFft forward_;
    ColumnFft backward_;
};

}  // namespace greenleaf::internal::operators
