#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {

struct EnergyEstimate {
    double energy = 0;
    double kinetic = 0;
    double residual = 0;  ///< The norm of the change that the Helmholtz kernel made to the previous state.
    double error = 0;     ///< The error of the previous state's energy, which bounds that of this one.
};

/// What a step is to achieve.
struct Goal {
    std::vector<double> allowed;  ///< The error that each state's energy may have.
    double next_level = 0;        ///< The lowest energy that is not among the states.
    double threshold = 0;         ///< The potential's least value on the free walls.
};

/// The paper's iteration, psi <- -2 G V psi, on a block of orthonormal states. The next states are the best
/// combinations of the present ones, the changes that G makes to them, and the last step: the locally optimal
/// conjugate gradient method, with the Helmholtz kernel as its preconditioner.
class Iteration {
public:
    /// Starts from the lowest `n_states` combinations of `functions`, which may have another order than `potential`.
    /// The potential is cut off at `cap`, since a very high one would slow the iteration down.
    Iteration(Field potential, double cap, std::span<const Field> functions, int n_states, Context& context);

    void step(const Goal& goal);

    /// Drops all but the lowest `count` states.
    void keep(std::size_t count);

    /// Makes later steps more accurate than their goal seems to need.
    void sharpen() { sharpness_ *= tuning::safety; }

    [[nodiscard]] const std::vector<Field>& states() const { return states_; }
    [[nodiscard]] const std::vector<EnergyEstimate>& estimates() const { return estimates_; }
    [[nodiscard]] const Field& potential() const { return potential_; }
    [[nodiscard]] double cap() const { return cap_; }

    /// The kinetic energy of state `n`, or that of the longest wave in the box if that is more.
    [[nodiscard]] double scale(std::size_t n) const { return std::max(estimates_[n].kinetic, longest_wave()); }

    /// Raises the cap if it changes an energy by more than `allowed`, and returns whether it did.
    bool raise_cap(std::span<const double> allowed);

private:
    [[nodiscard]] double height_over(std::size_t n) const { return std::min(cap_, highest_) - estimates_[n].energy; }
    [[nodiscard]] double longest_wave() const;
    [[nodiscard]] double shift_of(std::size_t n, const Goal& goal) const;
    [[nodiscard]] double tolerance_for(std::size_t n, double shift, const Goal& goal) const;
    [[nodiscard]] Field change_of(std::size_t n, double shift, const Goal& goal) const;
    [[nodiscard]] Field pruned(const Field& field, double allowed) const;

    Field potential_;
    double highest_;
    double cap_;
    Context& context_;
    double sharpness_ = 1;
    std::vector<Field> states_;
    std::vector<Field> last_steps_;
    std::vector<EnergyEstimate> estimates_;
};

}  // namespace greenleaf::internal::solver
