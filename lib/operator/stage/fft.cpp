#include "operator/stage/fft.hpp"

#include <fftw3.h>

#include <array>
#include <mutex>

namespace greenleaf::internal::operators {
namespace {

/// FFTW's own lock also guards the planner against the host program. An estimated plan touches no data, and gives the
/// same bits on every run.
unsigned planner_flags() {
    static std::once_flag locked;
    std::call_once(locked, fftw_make_planner_thread_safe);
    return FFTW_ESTIMATE;
}

/// The planner reads only the alignment of its arrays, and whether they are the same.
struct alignas(16) Placeholders {
    fftw_complex waves{};
    fftw_complex other_waves{};
    double value = 0;
};

fftw_complex* for_fftw(Complex* waves) {
    return reinterpret_cast<fftw_complex*>(waves);
}

}  // namespace

Fft::Fft(fftw_plan_s* plan) : plan_(plan, fftw_destroy_plan) {}

Fft Fft::of_columns(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, std::ptrdiff_t stride, Sign sign) {
    const fftw_iodim64 rows{n_rows, stride, stride};
    const fftw_iodim64 columns{n_columns, 1, 1};
    Placeholders at;
    return Fft(
        fftw_plan_guru64_dft(1, &rows, 1, &columns, &at.waves, &at.waves, static_cast<int>(sign), planner_flags()));
}

void Fft::operator()(Complex* table) const {
    fftw_execute_dft(plan_.get(), for_fftw(table), for_fftw(table));
}

Fft Fft::between_tables(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, Sign sign) {
    const fftw_iodim64 rows{n_rows, n_columns, n_columns};
    const fftw_iodim64 columns{n_columns, 1, 1};
    Placeholders at;
    return Fft(fftw_plan_guru64_dft(1, &rows, 1, &columns, &at.waves, &at.other_waves, static_cast<int>(sign),
                                    planner_flags() | FFTW_DESTROY_INPUT));
}

void Fft::operator()(Complex* from, Complex* to) const {
    fftw_execute_dft(plan_.get(), for_fftw(from), for_fftw(to));
}

Fft Fft::of_real_rows(std::ptrdiff_t n_rows, std::ptrdiff_t length, Sign sign) {
    const fftw_iodim64 along{length, 1, 1};
    const fftw_iodim64 to_waves{n_rows, length, length / 2 + 1};
    const fftw_iodim64 to_values{n_rows, length / 2 + 1, length};
    Placeholders at;
    return Fft(sign == Sign::forward
                   ? fftw_plan_guru64_dft_r2c(1, &along, 1, &to_waves, &at.value, &at.waves, planner_flags())
                   : fftw_plan_guru64_dft_c2r(1, &along, 1, &to_values, &at.waves, &at.value, planner_flags()));
}

void Fft::operator()(double* values, Complex* waves) const {
    fftw_execute_dft_r2c(plan_.get(), values, for_fftw(waves));
}

void Fft::operator()(Complex* waves, double* values) const {
    fftw_execute_dft_c2r(plan_.get(), for_fftw(waves), values);
}

Fft Fft::of_even_sequence(int length) {
    Placeholders at;
    return Fft(fftw_plan_r2r_1d(length, &at.value, &at.value, FFTW_REDFT00, planner_flags()));
}

void Fft::operator()(double* values) const {
    fftw_execute_r2r(plan_.get(), values, values);
}

ColumnFft::ColumnFft(std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, Fft::Sign sign)
    : n_columns_(n_columns), strip_(n_columns) {
    constexpr std::ptrdiff_t cached_entries = 1 << 16;
    for (std::ptrdiff_t divisor = 2; strip_ > 1 && strip_ * n_rows > cached_entries;)
        strip_ % divisor == 0 ? strip_ /= divisor : ++divisor;
    fft_ = Fft::of_columns(n_rows, strip_, n_columns, sign);
}

void ColumnFft::operator()(Complex* table, const Context& context) const {
    for (std::ptrdiff_t first = 0; first < n_columns_; first += strip_) {
        context.check_stop();
        fft_(table + first);
    }
}

}  // namespace greenleaf::internal::operators
