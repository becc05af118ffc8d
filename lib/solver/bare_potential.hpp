#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "solver/green.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// The right side b = G(f / s) of the iteration, and its part of the reaction energy.
///
/// f is resolved first and then taken as exact, since the medium magnifies the errors of G but not those of f. With s₀
/// as s at the peak of f, b is the sum of the *uniform* part G f / s₀ and of the *rest*. The uniform part holds the
/// source's self-energy, which for a molecule is ten thousand times its reaction energy, and which so cancels exactly.
class BarePotential {
public:
    /// f is `scale` times `source`, and `pilot` is a rough application of `vacuum` to that source. It is first resolved
    /// to the relative error `tolerance`. All arguments must outlive it.
    BarePotential(const Source& source, double scale, const Applied& pilot, double tolerance, const Medium& medium,
                  const Green& green, const Green& vacuum, Context& context);

    /// Sets the norm of all errors. It is L2 at first, and must be L2 for all that concerns the energy.
    void set_norm(Norm norm);

    // These bring the error of f, of the energy and of b to `allowed`, or to rounding. True means a change.
    bool refine_source(double allowed);
    bool refine_energy(double allowed);
    void refine(double allowed);

    /// Makes the next `refine` use the medium as it is then.
    void forget_medium() { rest_.error = HUGE_VAL; }

    [[nodiscard]] const Field& potential() const { return potential_; }
    [[nodiscard]] bool is_over(double allowed) const { return std::max(error_, rest_.error) > allowed; }
    [[nodiscard]] double error() const { return error_; }

    /// The error that f would cause in the potential in a vacuum.
    [[nodiscard]] double source_error() const { return std::abs(scale_) * resolved_.source_error; }

    /// The mean of f b / s, less the mean of f times its potential in a vacuum.
    [[nodiscard]] double energy() const;
    [[nodiscard]] double energy_error() const;

    /// The size of the two terms of that difference.
    [[nodiscard]] double self_energy() const;

    /// The root mean squares of f / s - f / s₀, and of the charge that a uniform medium adds to f.
    [[nodiscard]] double varying_charge() const { return size_in(Norm::l2, rest_.source); }
    [[nodiscard]] double uniform_charge() const;

    /// G applied to the source, without its scale.
    [[nodiscard]] const Applied& uniform() const { return uniform_; }

    /// What b has beyond the potential of f in a vacuum, to the error `allowed` in `norm`. It is found without that
    /// potential, so it has none of its errors beside narrow charges.
    [[nodiscard]] Field beyond_vacuum(Norm norm, double allowed) const;

    /// f / s to the relative error `tolerance`, for an operator that needs more of its details than G does.
    [[nodiscard]] SumSource source_to(double tolerance) const;

private:
    void resolve_source(double allowed);
    [[nodiscard]] double mean_of_source() const;
    [[nodiscard]] double size_of_source() const;
    [[nodiscard]] double weight_of_self() const;
    bool improve(Applied& applied, const Green& green, double allowed) const;

    const Source& source_;
    double scale_;
    const Medium& medium_;
    const Green& green_;
    const Green& vacuum_green_;
    Context& context_;
    Norm norm_ = Norm::l2;
    double inverse_root_;  ///< 1 / s₀.
    double pilot_size_;    ///< The root mean square of the source in the pilot run.
    Applied resolved_;     ///< Its source stands for f.
    Applied uniform_;
    std::optional<Applied> vacuum_;  ///< It is empty if G is the vacuum's.
    Applied rest_;
    Field potential_;
    double error_ = HUGE_VAL;
};

}  // namespace greenleaf::internal::solver
