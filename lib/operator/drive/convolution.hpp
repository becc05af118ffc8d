#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "function/error/judge.hpp"
#include "function/sources/source.hpp"
#include "kernel/operator_form.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// `sources` and `results` have one field, or for `divergence_free` one per axis.
struct Solution {
    std::vector<Field> sources{};  ///< Resolved as far as the operator can see, which may be less than the tolerance.
    std::vector<Field> results{};  ///< Their warnings include the sources'.
    bool mean_removed = false;
    double project_seconds = 0;
    double apply_seconds = 0;  ///< From the source's leaves to the pruned result, in all tries.
};

/// An operator as it would be applied to a source whose result is as large as the operator can make it.
struct OperatorSummary {
    struct Term {
        double weight;  ///< The kernel is the sum of weight * exp(-exponent r^2), in the user's units.
        double exponent;
        int home;
    };
    using Decade = kernel::Decade;
    struct Scale {
        int level;
        int band;
        int n_terms_at_home;
        int n_narrow_terms;  ///< What a leaf adds, after compression.
    };
    std::string fitted;  ///< What the terms add up to, in words.
    std::vector<Term> terms;
    std::vector<Decade> decades;
    std::vector<Scale> scales;
};

/// A Green's function on a space. It never changes, and is cheap to build unless its kernel must be fitted.
class Convolution {
public:
    /// Throws `InputError`, with a message that begins with the parameter's or the kind's name, for a bad parameter
    /// or a combination without meaning, and `ToleranceError` for a `radial` kernel that cannot be fitted.
    Convolution(const SpacePtr& space, const KernelSpec& spec);

    [[nodiscard]] const SpacePtr& space() const;
    [[nodiscard]] int n_components() const;

    /// Meets the space's tolerance against the exact operator on the exact sources.
    Solution solve(std::span<const Source> sources, Context& context, Role role = Role::result) const;

    /// The same operator on `wanted`, which differs from its space at most in the tolerances. Throws `InputError` if
    /// its kernel was fitted too coarsely for that.
    [[nodiscard]] Convolution on(const SpacePtr& wanted) const;

    /// The derivative along each of the box's axes of each of the results: entry component * dimension + axis.
    /// For an operator that smooths by at least one derivative the gradient meets the tolerance in its own right;
    /// for the others it is the weak derivative of the `results`, which are computed unless they are given.
    std::vector<Field> gradient(std::span<const Source> sources, Context& context,
                                std::span<const Field> results = {}) const;

    /// The derivative of the result, twice along `axis`. Only for an operator that has a `mu`.
    [[nodiscard]] Convolution second_derivative(int axis) const;

    /// That of -Laplacian + mu^2, if the operator is a multiple of its inverse.
    [[nodiscard]] std::optional<double> mu() const;
    [[nodiscard]] double scale() const;  ///< That multiple.

    [[nodiscard]] OperatorSummary summary() const;

private:
    struct State;
    explicit Convolution(std::shared_ptr<const State> state) : state_(std::move(state)) {}
    std::shared_ptr<const State> state_;
};

}  // namespace greenleaf::internal::operators
