#include "kernel/outgoing_kernel.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <mutex>
#include <numbers>
#include <span>

#include "greenleaf/errors.hpp"
#include "kernel/operator_form.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::kernel {
namespace {

/// A wavenumber whose square is within this part of an eigenvalue is taken for that one, as typed to six digits.
constexpr double on_resonance = 1e-5;

/// The split is at this time over k², where the Gaussians' weights have grown twentyfold. For a long wave it is
/// earlier, so that the padding stays about the box's size.
constexpr double time_of_split = 3;
constexpr double latest_split = 0.03;

struct ClosedMode {
    double square = 0;
    Index counts{};
};

/// Keeps in `best` the eigenfunction of the closed axes whose eigenvalue is nearest to `target`. The components of
/// `wave` before `axis` have been chosen.
void find_nearest_mode(const Geometry& geometry, double target, int axis, Vector wave, Index counts, ClosedMode& best) {
    const double so_far = scalar_product(wave, wave);
    if (axis == geometry.dimension()) {
        if (std::abs(so_far - target) < std::abs(best.square - target)) best = {so_far, counts};
        return;
    }
    if (geometry.is_open(axis)) return find_nearest_mode(geometry, target, axis + 1, wave, counts, best);

    const auto& [lower, upper] = geometry.walls(axis);
    const bool is_periodic = lower == Boundary::periodic;
    const double step = (is_periodic ? 2 : 1) * std::numbers::pi / geometry.width(0, axis);
    const Vector bloch = stretched(geometry.short_bloch(), geometry.length());
    const double offset = is_periodic
                              ? scalar_product(moved(bloch, -1, wave), geometry.steps()[axis]) / geometry.side(axis)
                          : lower != upper ? step / 2
                                           : 0;
    const double left = std::sqrt(std::max(0.0, target - so_far));
    const auto least = is_periodic ? std::llround(std::floor((-left - offset) / step))
                       : lower == upper && lower == Boundary::dirichlet ? 1
                                                                        : 0;
    const auto most = std::max(least, std::llround(std::ceil((left - offset) / step)));
    for (auto n = least; n <= most; ++n) {
        // Along the last axis only the waves at the ends of the range can be the nearest.
        if (axis + 1 == geometry.dimension() && n > least + 1) n = std::max(n, most - 1);
        wave[axis] = offset + step * static_cast<double>(n);
        counts[axis] = n;
        find_nearest_mode(geometry, target, axis + 1, wave, counts, best);
    }
}

/// Hankel's functions of the first kind and the orders 0 and 1, for Im z >= 0, by the trapezoidal rule in the logarithm
/// of the variable of their Laplace integrals.
std::array<Complex, 2> hankel(Complex z) {
    constexpr double step = 0.2;
    std::array<Complex, 2> sums{};
    for (int n = -400; n <= 20; ++n) {
        const double u = std::exp(step * n);
        const Complex root = std::sqrt(1.0 + imaginary_unit * u / (2.0 * z));
        const double weight = step * std::exp(-u) * std::sqrt(u);
        sums = {sums[0] + weight / root, sums[1] + 2 * weight * u * root};
    }
    const Complex factor =
        std::sqrt(2.0 / z) / std::numbers::pi * std::exp(imaginary_unit * (z - std::numbers::pi / 4));
    return {factor * sums[0], -imaginary_unit * factor * sums[1]};
}

}  // namespace

OutgoingKernel::OutgoingKernel(Complex given, const Geometry& geometry) : wavenumber(given * geometry.length()) {
    const Complex square = wavenumber * wavenumber;
    const int n_open = n_open_axes(geometry);
    ClosedMode nearest{HUGE_VAL};
    find_nearest_mode(geometry, square.real(), 0, {}, {}, nearest);
    gap = std::abs(square - nearest.square);
    if (gap < on_resonance * std::abs(square)) {
        throw InputError(
            fmt::format("wavenumber: {:.9g} is on a resonance of the {}, the mode ({}) at {:.9g}, where there is no "
                        "solution; change it, or give it an imaginary part",
                        given.real(), n_open > 0 ? "closed axes" : "box",
                        fmt::join(std::span(nearest.counts).first(geometry.dimension()), ", "),
                        std::sqrt(nearest.square) / geometry.length()));
    }
    if (n_open == 0) {
        peak = 1 / gap;
        return;
    }
    const double reach = diagonal_of(geometry);
    const double of_long_waves =
        n_open == 1 ? HUGE_VAL : reach * reach * (n_open == 2 ? 1 - std::min(0.0, std::log(gap) / 2) : 0.5);
    peak = std::min({reach / (2 * std::sqrt(gap)), of_long_waves,
                     1 / (square.real() > 0 ? std::abs(square.imag()) : std::abs(square))});
}

double OutgoingKernel::envelope(double slowest) const {
    const Complex beyond = slowest * slowest - wavenumber * wavenumber;
    return beyond.real() > 0 ? std::min(peak, 1 / std::abs(beyond)) : peak;
}

OutgoingSplit::OutgoingSplit(const OutgoingKernel& kernel, const Geometry& geometry, double precision)
    : time(std::min(time_of_split / std::norm(kernel.wavenumber), latest_split)),
      kernel_(kernel),
      geometry_(geometry),
      n_open_(n_open_axes(geometry)),
      spacing_(0.25 / time) {
    const Complex square = kernel.wavenumber * kernel.wavenumber;
    const double exponent = std::max(0.0, square.real()) * time - std::log(precision);
    limit = std::sqrt(exponent / time);
    const double blur = 2 * std::sqrt(exponent * time);
    radius_ = diagonal_of(geometry) + blur;
    padding = radius_ + blur;
    if (n_open_ == geometry.dimension()) in_free_space_ = on_sphere(square);

    series_.resize(static_cast<std::size_t>(limit * limit / spacing_) + 2);
    const double step = trapezoid_step(1, precision);
    for (int n = 0; time * std::exp(-n * step) > point_width * point_width; ++n) {
        const double own = time * std::exp(-n * step);
        const Complex weight = step * own * std::exp(square * own);
        terms[0].push_back({weight.real(), std::sqrt(2 * own)});
        if (weight.imag() != 0) terms[1].push_back({weight.imag(), std::sqrt(2 * own)});
        for (std::size_t node = 0; node < series_.size(); ++node) {
            Complex derivative = weight * std::exp(-own * spacing_ * static_cast<double>(node));
            for (int power = 0; power < n_coefficients; ++power)
                series_[node][power] += std::exchange(derivative, -own * derivative / (power + 1.0));
        }
    }
}

Complex OutgoingSplit::of_terms(double square) const {
    const double node = std::round(square / spacing_);
    const std::array<Complex, n_coefficients>& series = series_[static_cast<std::size_t>(node)];
    Complex sum = 0;
    for (int power = n_coefficients; power-- > 0;) sum = sum * (square - node * spacing_) + series[power];
    return sum;
}

/// The slope and the value of the open axes' kernel where it is cut off, times the area of that sphere.
std::array<Complex, 2> OutgoingSplit::on_sphere(Complex square) const {
    const Complex root = std::sqrt(Complex(square.real(), std::abs(square.imag())));
    const Complex turn = imaginary_unit * root;
    if (n_open_ == 2) {
        const auto [first, second] = hankel(root * radius_);
        return {-turn * second * (std::numbers::pi * radius_ / 2),
                imaginary_unit * first * (std::numbers::pi * radius_ / 2)};
    }
    const Complex wave = std::exp(turn * radius_);
    if (n_open_ == 1) return {-wave, -wave / turn};
    return {(turn * radius_ - 1.0) * wave, radius_ * wave};
}

/// By Green's identity, the transform of the kernel that is cut off has a term from the sphere. The heat kernel then
/// blurs the cut. `square` is what the closed axes leave of k², and `along` the wavenumber along the open ones.
Complex OutgoingSplit::cut_off(double along, Complex square) const {
    std::array<Complex, 2> sphere = in_free_space_;
    if (n_open_ < geometry_.dimension()) {
        std::shared_lock reading(mutex_);
        const auto known = in_guide_.find(square.real());
        const bool is_known = known != in_guide_.end();
        if (is_known) sphere = known->second;
        reading.unlock();
        if (!is_known) {
            sphere = on_sphere(square);
            const std::scoped_lock writing(mutex_);
            in_guide_.emplace(square.real(), sphere);
        }
    }

    // These are the mean of a plane wave over the sphere, and its slope.
    const double x = along * radius_;
    double mean = n_open_ == 2 ? j0(x) : std::cos(x);
    double slope = -along * (n_open_ == 2 ? j1(x) : std::sin(x));
    if (n_open_ == 3)
        std::tie(mean, slope) =
            x > 0 ? std::pair(-slope / (along * x), (mean + slope / (along * x)) / radius_) : std::pair(1.0, 0.0);
    const Complex beyond = along * along - square;
    const Complex damping = beyond.imag() == 0 ? std::exp(-beyond.real() * time) : std::exp(-beyond * time);
    return (1.0 + damping * (sphere[0] * mean - sphere[1] * slope)) * std::conj(beyond) / std::norm(beyond);
}

Complex OutgoingSplit::rest(const Vector& wave) const {
    std::array<double, 2> squares{};
    for (int axis = 0; axis < geometry_.dimension(); ++axis)
        squares[geometry_.is_open(axis) ? 1 : 0] += wave[axis] * wave[axis];
    const Complex left = kernel_.wavenumber * kernel_.wavenumber - squares[0];

    // The mirror images' period also has waves that the walls forbid, and on which the source has only rounding.
    if (std::norm(left) < kernel_.gap * kernel_.gap / 4) return 0;
    const Complex near = of_terms(squares[0] + squares[1]);
    if (n_open_ == 0) return -1.0 / left - near;
    const double closeness = 1e-4 * (1 + kernel_.wavenumber.real() * radius_) / (radius_ * radius_);
    if (std::norm(squares[1] - left) > closeness * closeness) return cut_off(std::sqrt(squares[1]), left) - near;

    // The pole is removable, so the value is extrapolated from beside it.
    constexpr std::array binomials{6, -15, 20, -15, 6, -1};
    Complex sum = 0;
    for (std::size_t n = 0; n < binomials.size(); ++n)
        sum += static_cast<double>(binomials[n]) *
               cut_off(std::sqrt(squares[1] + 100 * closeness * static_cast<double>(n + 1)), left);
    return sum - near;
}

}  // namespace greenleaf::internal::kernel
