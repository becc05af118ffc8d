#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "function/error/judge.hpp"
#include "function/sources/source.hpp"
#include "kernel/kinds.hpp"
#include "operator/drive/workspace.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// `sources` and `results` have one field, or for an operator on vector fields one for each axis.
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
    /// or a combination without meaning, and `ToleranceError` for a kernel that cannot be fitted.
    Convolution(const SpacePtr& space, const KernelSpec& spec);

    [[nodiscard]] const SpacePtr& space() const { return space_; }
    [[nodiscard]] int n_components() const;
    [[nodiscard]] int n_results() const { return workspaces().front().form.n_outputs; }

    /// Meets the space's tolerance against the exact operator on the exact sources.
    Solution solve(std::span<const Source> sources, Context& context, Role role = Role::result) const;

    /// The same operator on `wanted`, which has the same box and walls.
    [[nodiscard]] Convolution on(const SpacePtr& wanted) const;

    /// Whether it acts on the parts of complex functions, which `n_components` and `n_results` then count.
    [[nodiscard]] bool is_complex() const { return workspaces().front().form.n_parts == 2; }

    /// The same operator on those parts, whose errors then count together.
    [[nodiscard]] Convolution on_complex() const;

    /// The tolerance that its kernel was fitted for, or 0 if it needed no fit.
    [[nodiscard]] double fitted_to() const;

    /// Whether it smooths by at least one derivative, so that its kernel can be differentiated.
    [[nodiscard]] bool smooths() const;

    /// For an operator that smooths, the result's derivatives along x, y and z. Each meets the tolerance as
    /// `allowed_for_component` says, and has an accounting of its own.
    Solution solve_gradient(std::span<const Source> sources, Context& context) const;
    std::vector<Field> gradient(std::span<const Source> sources, Context& context) const {
        return solve_gradient(sources, context).results;
    }

    /// For such an operator, the one whose results are the derivatives along the box's own axes, or along one.
    [[nodiscard]] Convolution first_derivatives(std::optional<int> axis = {}) const;

    /// It is set if the operator is `scale` times the inverse of -Laplacian + mu^2.
    [[nodiscard]] std::optional<double> mu() const;
    [[nodiscard]] double scale() const;

    /// The size of the result for one component `source`, to about a factor of two and without applying anything.
    [[nodiscard]] double expected_size(const Source& source, Context& context) const;

    /// The factor by which it scales the errors of `field`, which are as fine as its leaves.
    [[nodiscard]] double gain_on_errors(const Field& field) const;

    [[nodiscard]] OperatorSummary summary() const;

    /// There is one for each term of a sum that needs its own couplings.
    [[nodiscard]] const std::vector<Workspace>& workspaces() const { return *workspaces_; }

private:
    /// It works at `order`, or higher if that is too low for the tolerance.
    Convolution(SpacePtr space, const std::vector<OperatorForm>& forms, int order);
    [[nodiscard]] std::vector<OperatorForm> forms() const;

    SpacePtr space_;
    std::shared_ptr<const std::vector<Workspace>> workspaces_;
};

/// No result is held to an error under this part of the size of what it is computed with, where rounding sets in.
inline constexpr double tightest_relative_error = 1e-12;

/// The error allowed in a component of a gradient, of the size `size`, beside one of the size `largest`.
double allowed_for_component(const SpaceData& space, double size, double largest);

}  // namespace greenleaf::internal::operators
