// Lippmann and Schwinger's equation, u = incident + G(source + k² contrast u). Each round finds its residual to the
// full accuracy, and corrects it by GMRES with cheap applications of G. So no estimate rests on those.

#include "solver/scattering.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "function/calculus/calculus.hpp"
#include "function/sources/callable_source.hpp"
#include "greenleaf/errors.hpp"

#include "operator/stage/legendre_waves.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// GMRES takes about a step for each wave that the scatterer traps or turns over. Beyond this many steps, or a guess of
/// that many from the contrast, its memory and time grow too fast.
constexpr int most_arnoldi_steps = 150;

/// A round gains at most this factor, for which applications to three digits do.
constexpr double gain_of_round = 3e-3;

class Scatterer {
public:
    Scatterer(const SpacePtr& space, const ScatteringProblem& problem, Context& context)
        : space_(space),
          problem_(problem),
          context_(context),
          green_(space, {"wave", {{"wavenumber", problem.wavenumber}}}) {
        const ComplexField contrast = project_parts(
            with_tolerances(
                *space, std::max(std::pow(tuning::negligible, 2) * space->accuracy.tolerance, tuning::noise_floor), 0),
            problem.contrast, context, Role::term);
        require_convergence_for(contrast);
        strength_ =
            plain(complex_combination(std::array{problem.wavenumber * problem.wavenumber}, {&contrast, 1}, context));
        field_ = zero_ = plain({constant(space, 0, context), constant(space, 0, context)});
    }

    ScatteringOutcome solve() {
        const Judge judge(*space_, share_before_pruning, Role::iteration);
        const double expected =
            problem_.incident
                ? 1
                : complex_size(apply(problem_.source, tuning::stages::pilot_error, 0, space_->accuracy.norm),
                               space_->accuracy.norm);
        const std::vector<Field> parts = judge.settle(expected, [&](double budget) {
            Trial trial = converge(budget);
            const double left = judge.left_for_pruning(trial, tuning::aim) / std::numbers::sqrt2;
            for (const Field& part : field_) {
                const Pruning pruning = plan_pruning(*part.root, space_->geometry, space_->accuracy.order,
                                                     space_->accuracy.norm, left, context_);
                trial.results.push_back(without(part, pruning));
                trial.ledger.book(error_part::pruning, pruning.cost, pruning.cost);
            }
            return trial;
        });
        ScatteringOutcome outcome{.result = {parts[0], parts[1]}, .n_steps = n_steps_};
        if (space_->geometry.given_walls() == Walls{}) add_far_field(outcome);
        return outcome;
    }

private:
    static constexpr double share_before_pruning = 0.5;

    /// `field` in the problem's space, and without an estimate.
    [[nodiscard]] ComplexField plain(ComplexField field) const {
        for (Field& part : field) part = {space_, part.root, part.warnings};
        return field;
    }

    void require_convergence_for(const ComplexField& contrast) const {
        const double peak = complex_size(contrast, Norm::max);
        if (peak == 0) return;
        const int dimension = space_->geometry.dimension();
        // Weyl's law counts the waves that a region holds, from its volume in units of their length.
        const double volume =
            tuning::safety * space_->geometry.volume() * std::pow(complex_size(contrast, Norm::l2) / peak, 2);
        const double radians =
            std::abs(problem_.wavenumber) * std::pow(volume, 1.0 / dimension) * std::min(peak, std::sqrt(peak));
        const double most = std::array{200, 40, 25}[dimension - 1];
        if (radians <= most) return;
        throw ToleranceError(
            fmt::format("contrast: the scatterer is too strong to converge, since it adds about {:.3g} radians to a "
                        "wave that crosses it; in {}D at most {} work",
                        radians, dimension, most));
    }

    [[nodiscard]] ComplexField apply(const ComplexSource& source, double tolerance, double allowed, Norm norm) const {
        SpaceData wanted = *space_;
        wanted.accuracy.norm = norm;
        const std::vector<Field> parts =
            green_.on(with_tolerances(wanted, std::max(tolerance, tuning::noise_floor), allowed))
                .solve(source, context_, Role::term)
                .results;
        return {parts[0], parts[1]};
    }

    /// The source plus what the contrast makes of `field`.
    [[nodiscard]] ComplexSource radiating(const ComplexField& field) const {
        ComplexSource both = complex_product(strength_, field);
        for (int part = 0; part < 2; ++part) {
            SumSource sum;
            add_term(sum, 1, both[part]);
            add_term(sum, 1, problem_.source[part]);
            both[part] = std::make_shared<const SumSource>(std::move(sum));
        }
        return both;
    }

    [[nodiscard]] ComplexField incident_wave(double allowed, Ledger& ledger) const {
        if (!problem_.incident) return zero_;
        ComplexSource wave;
        for (int part = 0; part < 2; ++part) {
            wave[part] = batch_source(
                [this, part](std::span<const Vector> points, std::span<double> values) {
                    std::ranges::transform(points, values.begin(), [&](const Vector& point) {
                        const Complex value =
                            std::exp(imaginary_unit * problem_.wavenumber * scalar_product(*problem_.incident, point));
                        return part == 0 ? value.real() : value.imag();
                    });
                },
                {});
        }
        const ComplexField found =
            project_parts(with_tolerances(*space_, tuning::noise_floor, allowed), wave, context_, Role::term);
        ledger.book_as(error_part::result, found[0].accounting->ledger);
        return plain(found);
    }

    Trial converge(double budget) {
        const Norm norm = space_->accuracy.norm;
        Ledger of_incident(norm);
        const ComplexField incident = incident_wave(tuning::minor * budget, of_incident);
        for (int n_failures = 0;;) {
            const double allowed =
                std::max(tuning::minor * budget, gain_ * std::min(remaining_, budget / space_->accuracy.tolerance)) /
                amplification_;
            const ComplexField scattered = apply(radiating(field_), tuning::noise_floor, allowed, norm);
            const ComplexField residual = complex_combination(std::array<Complex, 3>{1, 1, -1},
                                                              std::array{incident, plain(scattered), field_}, context_);
            const double size = complex_size(residual, norm);
            const double precision =
                std::clamp(tuning::minor * budget / (amplification_ * size), gain_, tuning::negligible);
            field_ = complex_combination(std::array<Complex, 2>{1, 1},
                                         std::array{field_, correction(residual, precision)}, context_);

            Trial trial{.ledger = of_incident,
                        .size = complex_size(field_, norm),
                        .obstacle = "the iteration stalls, as it does near a sharp resonance. Change the wavenumber"};
            trial.terms = trial.size;
            trial.ledger.carry(scattered[0].accounting->ledger, amplification_);
            trial.ledger.book("iteration", tuning::margin * amplification_ * precision * size);
            const double before = std::exchange(remaining_, trial.ledger.total());
            if (remaining_ <= budget) return trial;
            if (remaining_ < tuning::minor * before) continue;
            if (++n_failures == tuning::stages::most_failures) return trial;
            gain_ *= tuning::minor;
        }
    }

    /// Solves (1 - G k² contrast) x = `residual` to the relative `precision` in L2.
    ComplexField correction(const ComplexField& residual, double precision) {
        const double size = complex_size(residual, Norm::l2);
        if (size == 0) return residual;
        const double volume = space_->geometry.volume();
        std::vector<ComplexField> basis{
            complex_combination(std::array<Complex, 1>{1 / size}, {&residual, 1}, context_)};
        ComplexRows columns;  // Those of Hessenberg's matrix, once Givens's rotations have made it triangular.
        std::vector<std::array<Complex, 2>> rotations;
        std::vector<Complex> right{size};
        while (std::abs(right.back()) > precision * size) {
            if (columns.size() == most_arnoldi_steps)
                throw ToleranceError(
                    fmt::format("contrast: the scatterer is too strong or too resonant to converge in {} steps; lower "
                                "the contrast or the wavenumber",
                                most_arnoldi_steps));
            ++n_steps_;
            const ComplexField image = plain(apply(complex_product(strength_, basis.back()), tuning::noise_floor,
                                                   tuning::minor * precision / amplification_, Norm::l2));
            std::vector<Complex>& column = columns.emplace_back();
            for (const std::vector<Complex>& row : complex_inner_products(basis, {&image, 1}, context_))
                column.push_back(-row[0] / volume);
            basis.push_back(image);
            column.emplace_back(1);
            basis.back() = complex_combination(column, basis, context_);
            const double rest = complex_size(basis.back(), Norm::l2);
            if (rest > 0)
                basis.back() = complex_combination(std::array<Complex, 1>{1 / rest}, {&basis.back(), 1}, context_);
            column.back() = -rest;
            column[columns.size() - 1] += 1;

            const auto rotate = [](const std::array<Complex, 2>& by, Complex& upper, Complex& lower) {
                std::tie(upper, lower) =
                    std::pair(std::conj(by[0]) * upper + std::conj(by[1]) * lower, by[0] * lower - by[1] * upper);
            };
            const std::size_t last = rotations.size();
            for (std::size_t n = 0; n < last; ++n) rotate(rotations[n], column[n], column[n + 1]);
            const double diagonal = std::hypot(std::abs(column[last]), rest);
            rotate(rotations.emplace_back(std::array{column[last] / diagonal, column[last + 1] / diagonal}),
                   column[last], column[last + 1]);
            right.emplace_back();
            rotate(rotations.back(), right[last], right[last + 1]);
        }

        right.pop_back();
        basis.pop_back();
        double square = 0;
        for (std::size_t n = right.size(); n-- > 0;) {
            right[n] /= columns[n][n];
            square += std::norm(right[n]);
            for (std::size_t i = 0; i < n; ++i) right[i] -= right[n] * columns[n][i];
        }
        amplification_ = std::max(amplification_, std::sqrt(square) / size);
        return complex_combination(right, basis, context_);
    }

    void add_far_field(ScatteringOutcome& outcome) const {
        const Complex k = problem_.wavenumber;
        if (k.imag() != 0 || (problem_.directions.empty() && !problem_.incident)) return;
        const Geometry& geometry = space_->geometry;
        SpaceData on_average = *space_;
        on_average.accuracy.norm = Norm::l2;
        const ComplexField source = project_parts(
            with_tolerances(on_average, std::max(tuning::negligible * space_->accuracy.tolerance, tuning::noise_floor),
                            0),
            radiating(field_), context_, Role::term);
        const auto transform = [&](const Vector& direction) {
            const Vector wave = stretched(direction, k.real());
            return transform_at(source[0], wave) + imaginary_unit * transform_at(source[1], wave);
        };
        const double error = geometry.volume() * (complex_size(strength_, Norm::l2) * remaining_ +
                                                  tuning::negligible * source[0].accounting->ledger.total());
        const std::array<Complex, 3> factors{imaginary_unit / (2.0 * k),
                                             std::sqrt(imaginary_unit / (8 * std::numbers::pi * k)),
                                             1 / (4 * std::numbers::pi)};
        for (const Vector& direction : problem_.directions)
            outcome.far_field.push_back(factors[geometry.dimension() - 1] * transform(direction));
        outcome.far_field_error = std::abs(factors[geometry.dimension() - 1]) * error;
        if (!problem_.incident) return;

        // This is the optical theorem.
        outcome.cross_section = transform(*problem_.incident).imag() / k.real();
        outcome.cross_section_error = error / k.real();
    }

    const SpacePtr& space_;
    const ScatteringProblem& problem_;
    Context& context_;
    Convolution green_;
    ComplexField strength_;  ///< k² times the contrast.
    ComplexField zero_;
    ComplexField field_;
    double remaining_ = HUGE_VAL;  ///< The estimated error of that.
    double amplification_ = 1;     ///< The most that a correction has exceeded its residual by.
    double gain_ = gain_of_round;
    int n_steps_ = 0;
};

}  // namespace

ScatteringOutcome solve_scattering(const SpacePtr& space, const ScatteringProblem& problem, Context& context) {
    return Scatterer(space, problem, context).solve();
}

}  // namespace greenleaf::internal::solver
