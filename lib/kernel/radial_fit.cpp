#include "kernel/radial_fit.hpp"

#include <fmt/format.h>

#include <Eigen/QR>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <ranges>
#include <tuple>
#include <utility>

#include "greenleaf/errors.hpp"

#include "kernel/radial_fit_survey.hpp"
#include "tasks/float_mode.hpp"
#include "tuning.hpp"

// The exponents lie on a geometric grid, and the weights come from least squares with a penalty on each term's mass,
// which keeps them from cancelling. The grid is refined until the fit passes on the survey's own, denser samples.

namespace greenleaf::internal::kernel {
namespace {

/// The terms' masses may add up to this many times the kernel's, since their errors in the sweeps add up likewise.
constexpr double most_cancellation = 1000;

struct FitSettings {
    double step;   ///< In units of `step_for`.
    double ridge;  ///< In units of the precision.
};

/// A smooth mixture of Gaussians passes at once. One with an edge, as erf(r)/r has, needs half the step, and a kernel
/// that is no mixture needs terms that cancel.
constexpr auto fit_settings = std::to_array<FitSettings>(
    {{1, 0.2}, {0.8, 0.2}, {0.6, 0.2}, {0.47, 0.1}, {0.36, 0.03}, {0.27, 0.01}, {0.27, 3e-4}});

/// A smaller penalty is lost in the rounding of the factorisation.
constexpr double least_ridge = 1e-16;

/// A penalty that keeps the terms within the most cancellation allowed for nearly any kernel.
constexpr double stiff_ridge = 1e-4;

/// The work grows as the cube of this; here one solve takes about a second.
constexpr std::size_t max_terms = 1200;

/// Fewer rows let the fit swing between them.
constexpr double rows_per_term = 2.5;

/// exp(-45) is 3e-20.
constexpr double vanishing_exponent = 45;

/// A kernel that dies away is fitted out to this many times its extent, where even the widest term has vanished.
constexpr double outer_margin = 10;

/// The step in the exponents' logarithm with which the trapezoid rule reaches `precision` for 1/r.
double step_for(double precision) {
    return std::numbers::pi * std::numbers::pi / (std::log(1 / precision) + 3);
}

/// The solution, less as many of its last entries as add no more than `slack` to the residual. A second step takes out
/// the rounding of the first, which a weak penalty would see.
std::vector<double> least_squares(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& targets, double slack) {
    const Eigen::HouseholderQR<Eigen::MatrixXd> factors(matrix);
    Eigen::VectorXd rotated = factors.householderQ().transpose() * targets;
    Eigen::Index size = matrix.cols();
    for (double lost = 0; size > 0 && (lost = std::hypot(lost, rotated[size - 1])) < slack;) --size;
    const auto triangle = factors.matrixQR().topLeftCorner(size, size).triangularView<Eigen::Upper>();
    Eigen::VectorXd solution = triangle.solve(rotated.head(size));
    rotated = factors.householderQ().transpose() * (targets - matrix.leftCols(size) * solution);
    solution += triangle.solve(rotated.head(size));
    return {solution.begin(), solution.end()};
}

/// A fit, with its errors on the samples of the survey.
struct CheckedFit {
    RadialFit fit;
    double ratio = std::numeric_limits<double>::infinity();  ///< Of error to mass, in the worst ball.
    double radius = 0;                                       ///< Where most of that error arises.
    double cancellation = 0;
    std::vector<double> shares{};  ///< Each term's size relative to the kernel, where that is greatest.
};

class Fitter {
public:
    Fitter(const std::function<double(double)>& profile, int dimension, double finest, double reach, double precision)
        : profile_(&profile),
          dimension_(dimension),
          finest_(finest),
          precision_(precision),
          survey_(profile, dimension, finest, reach, precision),
          dies_away_(outer_margin * survey_.extent < reach),
          outermost_(std::min(outer_margin * survey_.extent, reach)) {}

    [[nodiscard]] RadialFit run() const {
        if (survey_.mass == 0) return {};
        const double unit_step = step_for(precision_);
        CheckedFit best;
        for (const FitSettings& settings : fit_settings) {
            const double step = settings.step * unit_step;
            const std::vector<double> exponents = exponent_grid(step);
            if (exponents.size() > max_terms) break;
            const std::vector<RadialSample> rows = sample_rows(step);
            const double ridge = std::max(settings.ridge * precision_, least_ridge);
            CheckedFit checked = solve(exponents, rows, ridge);
            if (passes(checked)) return thinned(std::move(checked), rows, ridge);
            if (checked.cancellation <= most_cancellation && checked.ratio < best.ratio) best = std::move(checked);
        }
        // If every fit cancelled too much, a stiff penalty shows what accuracy can be had without cancellation.
        const double step = fit_settings.back().step * step_for(stiff_ridge);
        const std::vector<double> exponents = exponent_grid(step);
        for (double ridge = stiff_ridge; std::isinf(best.ratio) && ridge < 1; ridge *= 10) {
            if (exponent_grid(unit_step).size() > max_terms || exponents.size() > max_terms) break;
            CheckedFit checked = solve(exponents, sample_rows(step), ridge);
            if (passes(checked)) return std::move(checked.fit);
            if (checked.cancellation <= most_cancellation) best = std::move(checked);
        }
        refuse(best);
    }

private:
    [[nodiscard]] bool passes(const CheckedFit& checked) const {
        return checked.ratio <= precision_ && checked.cancellation <= most_cancellation;
    }

    /// Terms wider than the reach differ little inside it, so there the grid thins out doubly exponentially.
    [[nodiscard]] std::vector<double> exponent_grid(double step) const {
        const double widest = 1 / std::pow(dies_away_ ? survey_.extent : outermost_, 2);
        const double narrowest = 4 / std::pow(survey_.narrowest, 2);
        std::vector<double> exponents;
        for (int i = dies_away_ ? 0 : -static_cast<int>(std::ceil(2 / step));; ++i) {
            const double u = i * step;
            exponents.push_back(widest * std::exp(dies_away_ ? u : u - std::exp(-u)));
            if (exponents.back() >= narrowest || exponents.size() > max_terms) return exponents;
        }
    }

    /// From the outside in. Each `volume` is the row's weight, which makes its residual a part of the error ratio.
    [[nodiscard]] std::vector<RadialSample> sample_rows(double step) const {
        const int n_nodes = 1 + static_cast<int>(rows_per_term * 2 * std::numbers::ln2 / step);
        std::vector<RadialSample> rows;
        for (int octave = 0; std::ldexp(outermost_, -octave) > survey_.narrowest / 8; ++octave) {
            const double outer = std::ldexp(outermost_, -octave);
            // Polynomials need more points near the end of their interval.
            RadialShell shell = sample_shell(*profile_, dimension_, outer / 2, outer, (octave == 0 ? 3 : 1) * n_nodes);
            for (RadialSample& row : shell.samples) {
                if (row.radius > survey_.shells.back().outer) row.value = 0;
            }
            require_finite(shell);
            for (RadialSample row : std::views::reverse(shell.samples)) {
                const auto holder = std::ranges::lower_bound(survey_.shells.begin(), survey_.shells.end() - 1,
                                                             row.radius, {}, &RadialShell::outer);
                const double density = std::pow(row.radius, dimension_) / holder->reference;
                row.volume = std::sqrt(row.volume / holder->reference * density) * std::min(1.0, row.radius / finest_);
                rows.push_back(row);
            }
        }
        return rows;
    }

    /// The Gaussians at `radius`, up to the first that has vanished.
    static void evaluate(const std::vector<double>& exponents, double radius, std::vector<double>& values) {
        constexpr double linear_below = 1e-9;
        values.clear();
        for (const double exponent : exponents) {
            const double t = exponent * radius * radius;
            if (t > vanishing_exponent) break;
            values.push_back(t < linear_below ? 1 - t : std::exp(-t));
        }
    }

    [[nodiscard]] CheckedFit solve(const std::vector<double>& exponents, const std::vector<RadialSample>& rows,
                                   double ridge) const {
        const Eigen::Index n_terms = std::ssize(exponents);
        Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n_terms + std::ssize(rows), n_terms);
        Eigen::VectorXd targets = Eigen::VectorXd::Zero(matrix.rows());
        std::vector<double> values;
        for (Eigen::Index i = 0; i < std::ssize(rows); ++i) {
            evaluate(exponents, rows[i].radius, values);
            for (Eigen::Index m = 0; m < std::ssize(values); ++m) matrix(n_terms + i, m) = rows[i].volume * values[m];
            targets[n_terms + i] = rows[i].volume * rows[i].value;
        }
        const Eigen::VectorXd norms = matrix.colwise().maxCoeff();
        matrix *= norms.cwiseInverse().asDiagonal();
        matrix.diagonal().setConstant(ridge);
        std::vector<double> shares = least_squares(matrix, targets, ridge / 4);
        RadialFit fit{shares, exponents};
        fit.exponents.resize(shares.size());
        for (std::size_t m = 0; m < shares.size(); ++m) fit.weights[m] /= norms[m];
        CheckedFit checked = verify(std::move(fit));
        checked.shares = std::move(shares);
        return checked;
    }

    /// Integrals over one shell.
    struct Misfit {
        double deficit = 0;  ///< Of kernel - fit.
        double error = 0;    ///< Of its absolute value.
        double moment = 0;   ///< Of that times the radius.
        double terms = 0;    ///< Of the terms' absolute values.
    };

    static Misfit compare(const RadialFit& fit, const RadialShell& shell) {
        Misfit misfit;
        std::vector<double> gaussians;
        for (const auto& [radius, volume, value] : shell.samples) {
            evaluate(fit.exponents, radius, gaussians);
            double sum = 0;
            double size = 0;
            for (std::size_t m = 0; m < gaussians.size(); ++m) {
                sum += fit.weights[m] * gaussians[m];
                size += std::abs(fit.weights[m]) * gaussians[m];
            }
            misfit.deficit += volume * (value - sum);
            misfit.error += volume * std::abs(value - sum);
            misfit.moment += volume * std::abs(value - sum) * radius;
            misfit.terms += volume * size;
        }
        return misfit;
    }

    [[nodiscard]] CheckedFit verify(RadialFit fit) const {
        CheckedFit checked{.fit = {}, .ratio = 0};
        Misfit ball{.deficit = survey_.core_integral, .error = std::abs(survey_.core_integral)};
        double worst_part = 0;
        for (const RadialShell& shell : survey_.shells) {
            const Misfit misfit = compare(fit, shell);
            ball = {ball.deficit + misfit.deficit, ball.error + misfit.error, ball.moment + misfit.moment,
                    ball.terms + misfit.terms};
            const double part = std::min(misfit.error, misfit.moment / finest_) / shell.reference;
            if (part > worst_part) std::tie(worst_part, checked.radius) = std::pair(part, shell.inner);
            if (shell.outer < finest_) continue;
            // The point mass is left out where the fit does well enough without it.
            if (shell.outer == finest_ && ball.error > precision_ * shell.reference / 2) {
                fit.point_mass = ball.deficit;
                ball.error = ball.moment / finest_ + survey_.core_error;
            }
            checked.ratio = std::max(checked.ratio, ball.error / shell.reference);
            checked.cancellation = std::max(checked.cancellation, ball.terms / (shell.reference + shell.mass));
        }
        if (!std::isfinite(ball.error)) return {};
        fit.error = ball.error;
        fit.mass = survey_.mass;
        checked.fit = std::move(fit);
        return checked;
    }

    /// Drops the smallest terms for as long as the others can make up for them.
    [[nodiscard]] RadialFit thinned(CheckedFit checked, const std::vector<RadialSample>& rows, double ridge) const {
        constexpr int n_rounds = 5;
        double least_share = precision_ / 100;
        for (int round = 0; round < n_rounds; ++round, least_share *= 10) {
            std::vector<double> kept;
            for (std::size_t m = 0; m < checked.shares.size(); ++m) {
                if (std::abs(checked.shares[m]) >= least_share) kept.push_back(checked.fit.exponents[m]);
            }
            // A solve is worth its time if it saves a twentieth of the terms.
            if (20 * kept.size() > 19 * checked.shares.size()) continue;
            CheckedFit thinner = solve(kept, rows, ridge);
            if (!passes(thinner) || thinner.cancellation > 1.5 * checked.cancellation) break;
            checked = std::move(thinner);
        }
        return std::move(checked.fit);
    }

    [[noreturn]] void refuse(const CheckedFit& best) const {
        if (std::isinf(best.ratio)) {
            throw ToleranceError(fmt::format(
                "the kernel cannot be fitted to {:.1e} from r = {:.3g} to r = {:.3g} with {} Gaussians that do not "
                "cancel; loosen the tolerance, or use a kernel that is smoother or decays faster",
                precision_, survey_.narrowest, survey_.extent, max_terms));
        }
        throw ToleranceError(fmt::format(
            "the kernel cannot be fitted by Gaussians to {:.1e}: the error reached is {:.1e}, worst near r = {:.3g}; "
            "a kernel that oscillates, has a jump or a kink, or loses digits there has no close fit, so smooth it or "
            "loosen the tolerance",
            precision_, best.ratio, best.radius));
    }

    const std::function<double(double)>* profile_;
    int dimension_;
    double finest_;
    double precision_;
    RadialSurvey survey_;
    bool dies_away_;
    double outermost_;
};

}  // namespace

RadialFit fit_radial(const std::function<double(double)>& profile, int dimension, double finest, double reach,
                     double precision) {
    if (!(finest > 0 && std::isfinite(finest) && reach > 0 && precision > 0)) {
        throw InputError("a radial kernel's fit needs radii and a precision above 0");
    }
    constexpr double loosest = 0.1;
    const FloatMode mode;
    const std::function<double(double)> users_profile = [&profile](double r) {
        const FloatMode standard(FloatMode::Kind::standard);
        return profile(r);
    };
    return Fitter(users_profile, dimension, std::min(finest, reach / 2), reach, std::min(precision, loosest)).run();
}

}  // namespace greenleaf::internal::kernel
