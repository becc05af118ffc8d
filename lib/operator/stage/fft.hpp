#pragma once

#include <complex>
#include <cstddef>
#include <memory>

#include "basis/complex.hpp"
#include "layers.hpp"
#include "tasks/context.hpp"

struct fftw_plan_s;

namespace greenleaf::internal::operators {

/// A batch of FFTW's one-dimensional transforms, which any thread may run on any arrays that are aligned to 16 bytes.
/// None is normalised.
class Fft {
public:
    enum class Sign { forward = -1, backward = 1 };

    Fft() = default;

    /// Transforms the first `n_columns` columns of a table in place. Its rows lie `stride` entries apart.
    static Fft of_columns(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, std::ptrdiff_t stride, Sign sign);
    void operator()(Complex* table) const;

    /// The same from one table into another, which is faster. The first is overwritten.
    static Fft between_tables(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, Sign sign);
    void operator()(Complex* from, Complex* to) const;

    /// Transforms between rows of `length` real numbers and rows of their first `length / 2 + 1` waves. The backward
    /// transform overwrites the waves.
    static Fft of_real_rows(std::ptrdiff_t n_rows, std::ptrdiff_t length, Sign sign);
    void operator()(double* values, Complex* waves) const;
    void operator()(Complex* waves, double* values) const;

    /// Transforms an even sequence in place, which is given by the `length` numbers from its middle to its end.
    static Fft of_even_sequence(int length);
    void operator()(double* values) const;

private:
    explicit Fft(fftw_plan_s* plan);
    std::shared_ptr<fftw_plan_s> plan_;
};

/// The FFT of each column of a table, in place. It goes in strips, between which the call can be stopped.
class ColumnFft {
public:
    ColumnFft() = default;
    ColumnFft(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, Fft::Sign sign);
    void operator()(Complex* table, const Context& context) const;

private:
    std::ptrdiff_t n_columns_ = 0;
    std::ptrdiff_t strip_ = 0;
    Fft fft_;
};

}  // namespace greenleaf::internal::operators
