#pragma once

#include <optional>

#include "solver/green.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// b = G(f / s), which is what w would be if nothing scattered it, with its part of the reaction energy.
///
/// f is resolved apart, and then taken as exact, since the medium does not magnify its errors as it does those of G.
/// b is made of G f / s₀, where s₀ is s at the peak of f, and of the rest. The first has the source's own energy, which
/// for a molecule is ten thousand times its reaction energy, and which so cancels exactly.
class BarePotential {
public:
    /// f is `scale` times `source`, which `rough` is a first application of `vacuum` to. It is resolved to the relative
    /// error `tolerance` at first. All arguments must outlive it.
    BarePotential(const Source& source, double scale, const Applied& rough, double tolerance, const Medium& medium,
                  const Green& green, const Green& vacuum, Context& context);

    /// That of all errors. It is L2 at first, and must be for all that concerns the energy.
    void set_norm(Norm norm);

    // These bring an error to `allowed`, or to rounding, and return whether they could do anything.
    bool refine_source(double allowed);
    bool refine_energy(double allowed);
    void refine(double allowed);

    /// Makes the next `refine` take in the medium as it is then.
    void forget_medium() { rest_.error = HUGE_VAL; }

    [[nodiscard]] const Field& potential() const { return potential_; }
    [[nodiscard]] bool is_over(double allowed) const { return std::max(error_, rest_.error) > allowed; }
    [[nodiscard]] double error() const { return error_; }

    /// What the error of f would do to the potential in a vacuum.
    [[nodiscard]] double source_error() const { return std::abs(scale_) * resolved_.source_error; }

    /// The mean of f b / s less that of f times its potential in a vacuum.
    [[nodiscard]] double energy() const;
    [[nodiscard]] double energy_error() const;

    /// The size of the two terms of that difference.
    [[nodiscard]] double own_energy() const;

    /// The root mean squares of f / s - f / s₀, and of the charge that a uniform medium adds to f.
    [[nodiscard]] double varying_charge() const { return size_in(Norm::l2, rest_.source); }
    [[nodiscard]] double uniform_charge() const;

    /// The application to f, without its scale.
    [[nodiscard]] const Applied& uniform() const { return uniform_; }

    /// f / s, for an operator that sees more of it than G does. Its relative error is `tolerance`.
    [[nodiscard]] SumSource source_to(double tolerance) const;

private:
    void resolve_source(double allowed);
    [[nodiscard]] double mean_of_source() const;
    [[nodiscard]] double size_of_source() const;
    [[nodiscard]] double weight_of_own() const;
    bool improve(Applied& applied, const Green& green, double allowed) const;

    const Source& source_;
    double scale_;
    const Medium& medium_;
    const Green& green_;
    const Green& vacuum_green_;
    Context& context_;
    Norm norm_ = Norm::l2;
    double inverse_root_;  ///< 1 / s₀.
    double rough_size_;    ///< Of the source, as a first application saw it.
    Applied resolved_;     ///< Its source stands for f.
    Applied uniform_;
    std::optional<Applied> vacuum_;  ///< Unless G is the vacuum's.
    Applied rest_;
    Field potential_;
    double error_ = HUGE_VAL;
};

}  // namespace greenleaf::internal::solver
