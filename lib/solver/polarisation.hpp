#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "solver/amplification.hpp"
#include "solver/bare_potential.hpp"
#include "solver/dielectric.hpp"
#include "solver/ions.hpp"

namespace greenleaf::internal::solver {

/// With s² = ε, the product w = s u solves (-Δ + μ² + V) w = f / s, which has no derivative of u. Here
/// V = Δs / s + κ² / ε - μ². With G = (-Δ + μ²)⁻¹ and b = G (f / s), this class solves w = b - G V w by iterative
/// refinement. Each round computes the residual, bounds the errors by it, and gains about two digits by GMRES.
/// With Boltzmann's ions the corrections are Newton's steps.
class Polarisation {
public:
    /// The parts of the bound on a quantity's error, per unit of volume.
    struct Bound {
        double size = 0;          ///< The quantity's own size.
        double per_residual = 0;  ///< The factor by which the residual and the errors of G reach it.
        double from_residual = 0;
        double per_source = 0;  ///< The same factor for the error of f.
        double from_source = 0;
        double from_self_energy = 0;

        /// The medium's part, if it were refined until no leaf's error is over the argument.
        std::function<double(double)> from_medium = [](double) { return 0; };

        [[nodiscard]] Ledger ledger(Norm norm) const;
        [[nodiscard]] double error() const { return ledger(Norm::l2).total(); }
    };

    /// Gives the error that a quantity may have if it has some size. It is empty for a quantity that is not wanted.
    using Aim = std::function<double(double)>;
    struct Aims {
        Aim result{};
        Aim energy{};  ///< It needs the L2 norm.
        Aim gradient{};
    };

    /// `pilot` is a rough application of `vacuum` to the problem's source, and `tolerance` is the relative error that
    /// the source is first resolved to. All arguments must outlive it.
    Polarisation(const DielectricProblem& problem, const Applied& pilot, double tolerance, Medium& medium,
                 const Green& green, const Green& vacuum, Context& context);

    /// Goes on until all aims are met in `norm`, or until rounding or a stall ends the progress.
    void converge(Norm norm, const Aims& aims);

    [[nodiscard]] const Field& w() const { return next_; }
    [[nodiscard]] const BarePotential& bare() const { return bare_; }
    [[nodiscard]] int n_steps() const { return krylov_.n_steps(); }

    // The energy and the bounds are those of the last call that had an aim for them.

    /// The mean of f times the difference between u and the potential in a vacuum.
    [[nodiscard]] double energy() const { return energy_; }
    [[nodiscard]] const Bound& energy_bound() const { return energy_bound_; }
    [[nodiscard]] const Bound& result_bound() const { return result_bound_; }
    [[nodiscard]] const Bound& gradient_bound() const { return gradient_bound_; }  ///< It holds for each component.

    /// The source f / s - V w that G takes to w, with f to the relative error `tolerance`.
    [[nodiscard]] Source right_side(double tolerance);

    /// Says where the error arises and what would lower it.
    [[nodiscard]] std::string obstacle() const;

private:
    /// The errors that the aims allow, or infinity for those that need not be lowered.
    struct Targets {
        bool are_met = true;
        double residual = HUGE_VAL;
        double medium = HUGE_VAL;
        double source = HUGE_VAL;
        double self_energy = HUGE_VAL;
    };

    [[nodiscard]] Source scattering_source();
    void evaluate(double allowed);
    void bound_result(bool with_gradient);
    void bound_energy();
    [[nodiscard]] Targets assess(const Aims& aims);
    bool refine_inputs(const Targets& targets);
    void correct(double target, bool is_slow);
    [[nodiscard]] bool is_sinh_cut_off() const;
    [[noreturn]] void refuse_ions() const;
    bool advance_ions(bool is_done);
    [[nodiscard]] double effect_on_gradient(const Field& change, double allowed) const;
    void measure_errors(const Aims& aims);

    const DielectricProblem& problem_;
    Medium& medium_;
    const Green& green_;
    Context& context_;
    Norm norm_ = Norm::l2;
    BarePotential bare_;
    Krylov krylov_;
    bool is_krylov_stale_ = false;       ///< Its V is that of a coarser medium.
    std::optional<BoltzmannIons> ions_;  ///< It is empty while the ions are taken to be linear.
    std::vector<Field> vacuum_field_;
    Amplification amplification_;

    Field iterate_;
    Applied scattered_;  ///< G V applied to the iterate.
    Field next_;         ///< b less that.
    Field residual_;
    double residual_bound_ = 0;  ///< The size of the residual together with the errors of G.
    int n_steps_before_cutoff_ = 0;
    double energy_ = 0;
    Bound result_bound_;
    Bound energy_bound_;
    Bound gradient_bound_;
};

}  // namespace greenleaf::internal::solver
