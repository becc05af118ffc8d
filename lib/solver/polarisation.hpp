#pragma once

#include <functional>
#include <optional>
#include <string>

#include "solver/amplification.hpp"
#include "solver/bare_potential.hpp"
#include "solver/dielectric.hpp"
#include "solver/ions.hpp"

namespace greenleaf::internal::solver {

/// With s² = ε, the product w = s u solves (-Δ + μ² + V) w = f / s, which has no derivative of u. This is the iteration
/// on w = b - G V w. Each round computes the residual as exactly as it needs to, bounds the errors by it, and corrects
/// w for two or three digits. With Boltzmann's ions the corrections are Newton's steps.
class Polarisation {
public:
    /// The bound on a quantity's error, per unit of volume.
    struct Bound {
        double size = 0;
        double per_noise = 0;  ///< The noise is the residual with the applications' errors.
        double from_noise = 0;
        double per_source = 0;
        double from_source = 0;
        double from_own_energy = 0;

        /// With no leaf of the medium worse than the argument.
        std::function<double(double)> from_medium = [](double) { return 0; };

        [[nodiscard]] double error() const {
            return std::hypot(std::hypot(from_noise, from_source), from_own_energy, from_medium(HUGE_VAL));
        }
    };

    /// The error that a quantity may have at a size. It is empty for one that is not wanted.
    using Aim = std::function<double(double)>;
    struct Aims {
        Aim result{};
        Aim energy{};  ///< Only in L2.
        Aim gradient{};
    };

    /// `rough` is a first application of `vacuum` to the problem's source, and `tolerance` is the medium's first
    /// error. All arguments must outlive it.
    Polarisation(const DielectricProblem& problem, const Applied& rough, double tolerance, Medium& medium,
                 const Green& green, const Green& vacuum, Context& context);

    /// Goes on until all aims are met in `norm`, or until rounding or a stall ends the progress.
    void converge(Norm norm, const Aims& aims);

    [[nodiscard]] const Field& w() const { return next_; }
    [[nodiscard]] const BarePotential& bare() const { return bare_; }
    [[nodiscard]] int n_steps() const { return krylov_.n_steps(); }

    /// The mean of f times the change of u from that in a vacuum. Like the bounds, it is that of the last aim at it.
    [[nodiscard]] double energy() const { return energy_; }

    [[nodiscard]] const Bound& result_bound() const { return result_bound_; }
    [[nodiscard]] const Bound& energy_bound() const { return energy_bound_; }
    [[nodiscard]] const Bound& gradient_bound() const { return gradient_bound_; }  ///< Of each component, with no size.

    /// What G takes to w, with f to the relative error `tolerance`.
    [[nodiscard]] Source right_side(double tolerance);

    /// Where the error arises, and what would lower it, for a message.
    [[nodiscard]] std::string obstacle() const;

private:
    enum class Measure { value, slope, felt };

    /// What the aims ask for, after a round.
    struct Needs {
        bool are_met = true;
        double noise = HUGE_VAL;
        double medium = HUGE_VAL;  ///< The error of its leaves.
        double source = HUGE_VAL;
        double own_energy = HUGE_VAL;
    };

    [[nodiscard]] Source scattering_of_trial();
    void evaluate(double allowed);
    [[nodiscard]] std::function<double(double)> blur_of(const Field& field, Measure measure) const;
    void bound_result(bool with_gradient);
    void bound_energy();
    [[nodiscard]] Needs needs_of(const Aims& aims) const;
    bool refine_inputs(const Needs& needs);
    void correct(double target, bool is_slow);
    [[nodiscard]] bool lags_behind_ions() const;
    [[noreturn]] void refuse_ions() const;
    bool advance_ions(bool is_done);
    void measure_errors(const Aims& aims);

    const DielectricProblem& problem_;
    Medium& medium_;
    const Green& green_;
    Context& context_;
    Norm norm_ = Norm::l2;
    double gain_;  ///< What a round leaves of the residual.
    BarePotential bare_;
    Krylov krylov_;
    bool is_krylov_stale_ = false;       ///< Its V is that of a coarser medium, or lacks the ions.
    std::optional<BoltzmannIons> ions_;  ///< Empty while they are taken to be linear.
    std::vector<Field> vacuum_field_;
    Amplification amplification_;

    Field trial_;
    Applied scattered_;  ///< G V on the trial.
    Field next_;
    Field residual_;
    int n_steps_before_stage_ = 0;
    double noise_ = 0;
    double energy_ = 0;
    Bound result_bound_;
    Bound energy_bound_;
    Bound gradient_bound_;
};

}  // namespace greenleaf::internal::solver
