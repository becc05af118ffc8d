#include "operator/drive/budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/attempt.hpp"
#include "operator/drive/shares.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A rehearsal may err by this part of the size that it expects. Its norm is far closer, since the error is mostly
/// orthogonal to the result.
constexpr double rehearsal_error = 0.15;
constexpr int most_rehearsals = 3;

/// A result under this part of its terms' summed effects has cancelled.
constexpr double cancelled = 1e-3;

/// A result that cannot be told from zero is followed down to this part of its estimate, or to a hundredth of the
/// tolerance if that is less.
constexpr double bounded_effort = 1e-6;

class Solver {
public:
    Solver(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain, Context& context, double share)
        : space_(space),
          form_(form),
          gain_(gain),
          cost_model_(gain.source_cost_model()),
          context_(context),
          share_(share) {}

    Solution solve(std::span<const Source> sources) {
        const Clock::time_point start = Clock::now();
        for (const Source& source : sources) components_.emplace_back(*space_, source, context_);
        estimate_ = first_estimate();
        double allowed = allowed_for(rehearse());
        Attempt attempt = converge(allowed);

        Solution solution{{}, {}, form_.removes_mean, seconds_since(start) - applying_, applying_};

        std::vector<std::string> warnings = judge(attempt, allowed);
        for (std::size_t n = 0; n < components_.size(); ++n) {
            const Family& root = *components_[n].root();
            require_squarable(root);
            solution.sources.push_back({space_, components_[n].root(), warnings_about(sources[n], root)});
            warnings.insert(warnings.end(), solution.sources[n].warnings.begin(), solution.sources[n].warnings.end());
        }
        for (const auto& root : attempt.results) solution.results.push_back({space_, root, warnings});
        return solution;
    }

private:
    [[nodiscard]] double allowed_for(double size) const { return share_ * allowed_error(*space_, size); }
    [[nodiscard]] double each(double allowed) const { return allowed / std::sqrt(components_.size()); }

    /// Refines the sources until the operator sees them to about a digit, and estimates the result's size from that.
    double first_estimate() {
        for (;;) {
            double estimate = 0;
            double error = 0;
            for (Component& component : components_) {
                component.make_redundant();
                estimate = std::hypot(estimate, gain_.estimate(*component.root()));
                error = std::hypot(error, component.error(cost_model_));
            }
            const double enough = std::max(rehearsal_error * estimate, shares::source * allowed_for(estimate));
            if (error <= enough) return estimate;
            const double target = std::min(enough, std::max(0.03 * estimate, shares::source * allowed_for(estimate)));
            for (Component& component : components_) component.improve(cost_model_, each(0.9 * target), estimate);
        }
    }

    /// A size that the result almost surely has, from applications with a digit or so.
    double rehearse() {
        double size = estimate_;
        for (int n = 0; n < most_rehearsals; ++n) {
            const double allowed = rehearsal_error * size;
            if (allowed <= 3 * allowed_for(size)) break;
            for (Component& component : components_) {
                if (component.refine(cost_model_, each(allowed), size)) component.make_redundant();
            }
            const double found = apply(allowed, Effort::rough).size;
            if (found > 2 * allowed) return 0.97 * found - 0.3 * allowed;
            size = std::max(found, allowed / 2);
        }
        return size / 2;
    }

    /// Applies with `allowed`, and tightens that until it suits the result or can be tightened no more.
    Attempt converge(double& allowed) {
        for (bool last = false;;) {
            for (Component& component : components_) {
                const double its_part = each(shares::source * allowed);
                const auto refine = [&] {
                    return component.refine(cost_model_, its_part, allowed / space_->accuracy.tolerance);
                };
                refine();
                do component.debias(cost_model_, its_part / 2);
                while (refine());
            }
            Attempt attempt = apply(allowed, Effort::full);
            last = last || allowed <= attempt.floor;
            allowed = std::max(allowed, attempt.floor);
            if (last || allowed <= allowed_for(attempt.size)) return attempt;

            const bool visible = attempt.size > 2 * allowed;
            const double least = std::min(bounded_effort, 0.01 * space_->accuracy.tolerance) * estimate_;
            const double next = visible ? allowed_for(0.9 * (attempt.size - allowed))
                                        : std::max({allowed_for(0), least, 1e-3 * allowed});
            if (next >= allowed) return attempt;
            last = next <= attempt.floor;
            allowed = std::max(next, attempt.floor);
        }
    }

    Attempt apply(double allowed, Effort effort) {
        const Clock::time_point start = Clock::now();
        const auto& [geometry, accuracy] = *space_;
        const bool full = effort == Effort::full;
        for (Component& component : components_) {
            if (full) component.make_redundant();
        }
        const double expected = full && accuracy.absolute_tolerance == 0
                                    ? std::max(estimate_, allowed / (share_ * accuracy.tolerance))
                                    : std::max(estimate_, measured_);
        Attempt attempt = attempt_with({space_, form_, gain_, components_, allowed, expected, effort}, context_);
        measured_ = attempt.size;
        const CostModel cost_model = cost_model_of(geometry, accuracy.order, accuracy.norm);
        for (const auto& root : attempt.results) {
            if (full)
                prune(*root, cost_model, shares::pruning * allowed_for(attempt.size) / std::sqrt(form_.n_outputs));
        }
        applying_ += seconds_since(start);
        return attempt;
    }

    /// Nothing if the tolerance is met, a warning if the result has cancelled, and otherwise a `ToleranceError`.
    [[nodiscard]] std::vector<std::string> judge(const Attempt& attempt, double allowed) const {
        if (allowed <= allowed_for(attempt.size) || attempt.bound == 0) return {};
        if (attempt.size < cancelled * attempt.bound || attempt.size <= 2 * allowed) {
            return {cancellation_warning(*space_, attempt.size, allowed / share_)};
        }
        throw ToleranceError(fmt::format(
            "the tolerance {:g} is out of reach for this source: rounding, the order {} or the kernel's fit allow no "
            "better than {:.1e}. Loosen the tolerance, raise the order, or set absolute_tolerance",
            space_->accuracy.tolerance, space_->accuracy.order, allowed / (share_ * attempt.size)));
    }

    const SpacePtr& space_;
    const OperatorForm& form_;
    const OperatorGain& gain_;
    const CostModel& cost_model_;
    Context& context_;
    double share_;
    std::vector<Component> components_;
    double estimate_ = 0;  ///< Of the result's size, from the sources' spectra.
    double measured_ = 0;  ///< The latest result's size.
    double applying_ = 0;  ///< Seconds.
};

}  // namespace

std::string cancellation_warning(const SpaceData& space, double size, double error) {
    return fmt::format(
        "the result cancels to a norm of {:.1e}, so it may lack the relative accuracy {:g}; its absolute error is "
        "under {:.1e}. Set absolute_tolerance to say what is enough",
        size * norm_unit(space), space.accuracy.tolerance, 2 * error * norm_unit(space));
}

Solution solve_form(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain,
                    std::span<const Source> sources, Context& context, double share) {
    return Solver(space, form, gain, context, share).solve(sources);
}

}  // namespace greenleaf::internal::operators
