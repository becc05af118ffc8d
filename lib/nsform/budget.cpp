#include "nsform/budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "function/calculus.hpp"
#include "function/decompose.hpp"
#include "function/refinement.hpp"
#include "greenleaf/errors.hpp"
#include "nsform/application.hpp"
#include "nsform/tune.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::detail {
extern long n_sweeps[8];
namespace {

// The parts of the allowed error. They are independent and add as squares, and most are bounds that are not reached.
#define source_share tune("SRC", 0.45)
#define unseen_share tune("UNSEEN", 0.15)
#define kernel_share tune("KER", 0.2)
#define sweep_share tune("SWEEP", 0.25)
#define result_share tune("RES", 0.55)
#define pruning_share tune("PRUNE", 0.35)

/// The first budget assumes a result this much smaller than estimated, since going again costs more than caution.
#define caution tune("CAUTION", 0.8)

/// Rounding errors stayed under this many units in the last place of the terms' summed effects.
constexpr double rounding_ulps = 2;

/// A result under this part of its terms' summed effects has cancelled.
constexpr double cancelled = 1e-3;

/// A result that cannot be told from zero is followed down to this part of its estimate, and a hundredth of the
/// tolerance, whichever is less.
constexpr double bounded_effort = 1e-6;

/// One component of the source: a function as it is, or a tree that grows as the budget tightens.
class Operand {
public:
    Operand(const SpaceData& space, const Source& source, Context& context) : space_(space), context_(context) {
        const Field* field = std::get_if<Field>(&source);
        if (field != nullptr && field->space->accuracy.order == space.accuracy.order) {
            require_same_box(space.geometry, field->space->geometry);
            root_ = field->root;
            return;
        }
        calculator_ = calculator_for(space, source, context);
        tree_ = std::make_unique<Refinement>(space, *calculator_, context);
        root_ = tree_->share();
    }

    [[nodiscard]] const std::shared_ptr<const Family>& root() const { return root_; }
    [[nodiscard]] double error(const Gauge& gauge) const { return tree_ ? tree_->error(gauge) : 0; }
    bool improve(const Gauge& gauge, double allowed, double size) { return tree_ && tree_->improve(gauge, allowed, size); }

    void refine(const Gauge& gauge, double allowed, double size) {
        while (improve(gauge, allowed, size)) {
        }
        if (tree_) tree_->debias(gauge, allowed / 2);
    }

    void make_redundant() {
        if (tree_) detail::make_redundant(tree_->root(), space_.geometry, space_.accuracy.order, context_);
    }

private:
    const SpaceData& space_;
    Context& context_;
    std::unique_ptr<Calculator> calculator_;
    std::unique_ptr<Refinement> tree_;
    std::shared_ptr<const Family> root_;
};

/// One application at one budget.
struct Attempt {
    std::vector<std::shared_ptr<Family>> results;
    double size = 0;
    double floor = 0;  ///< No budget under this can be met.
    double bound = 0;  ///< The terms' summed effects.
};

class Solver {
public:
    Solver(const SpacePtr& space, const OperatorForm& form, const Response& response, Context& context, double share)
        : space_(space), form_(form), response_(response), context_(context), share_(share) {}

    Solution solve(std::span<const Source> sources, int n_repeats) {
        const Clock::time_point start = Clock::now();
        for (const Source& source : sources) operands_.emplace_back(*space_, source, context_);
        estimate_ = first_estimate();
        double size = caution * estimate_;
        double allowed = allowed_for(size);
        Solution solution;
        Attempt attempt;
        for (bool last = false;;) {
            for (Operand& operand : operands_) {
                operand.refine(response_.source_gauge(), source_share * allowed / std::sqrt(operands_.size()), size);
            }
            const Clock::time_point applying = Clock::now();
            attempt = apply(allowed);
            solution.apply_seconds += seconds_since(applying);
            if (tune("DEBUG", 0) > 0) fmt::print(stderr, "estimate {:.3g} size {:.3g} allowed/tol {:.3g} floor {:.3g} bound {:.3g}\n", estimate_, attempt.size, allowed / space_->accuracy.tolerance, attempt.floor, attempt.bound);
            allowed = std::max(allowed, attempt.floor);
            if (allowed <= allowed_for(attempt.size) || allowed == attempt.floor || last) break;

            const bool visible = attempt.size > 2 * allowed;
            const double least = std::min(bounded_effort, 0.01 * space_->accuracy.tolerance) * estimate_;
            size = visible ? 0.9 * (attempt.size - allowed) : allowed;
            const double next = visible ? allowed_for(size) : std::max({allowed_for(0), least, 1e-3 * allowed});
            if (next >= allowed && !visible) break;
            last = next <= attempt.floor;
            allowed = std::max(next, attempt.floor);
        }
        solution.project_seconds = seconds_since(start) - solution.apply_seconds;
        for (int n = 1; n < n_repeats; ++n) {
            attempt = {};
            const Clock::time_point applying = Clock::now();
            attempt = apply(allowed);
            solution.apply_seconds = std::min(solution.apply_seconds, seconds_since(applying));
        }

        std::vector<std::string> warnings = judge(attempt, allowed);
        for (std::size_t n = 0; n < operands_.size(); ++n) {
            require_squarable(*operands_[n].root());
            solution.sources.push_back({space_, operands_[n].root(), warnings_about(sources[n], *operands_[n].root())});
            warnings.insert(warnings.end(), solution.sources[n].warnings.begin(), solution.sources[n].warnings.end());
        }
        for (const auto& root : attempt.results) solution.results.push_back({space_, root, warnings});
        solution.mean_removed = form_.removes_mean;
        return solution;
    }

private:
    [[nodiscard]] double allowed_for(double size) const { return share_ * allowed_error(*space_, size); }

    /// Refines the sources until the operator sees them to about a digit, and estimates the result's size from that.
    double first_estimate() {
        for (;;) {
            double estimate = 0;
            double error = 0;
            for (Operand& operand : operands_) {
                operand.make_redundant();
                estimate = std::hypot(estimate, response_.estimate(*operand.root()));
                error = std::hypot(error, operand.error(response_.source_gauge()));
            }
            const double enough = std::max(0.2 * estimate, source_share * allowed_for(estimate));
            if (error <= enough) return estimate;
            const double target = source_share * std::max(allowed_for(caution * estimate), 0.02 * estimate);
            for (Operand& operand : operands_) {
                operand.improve(response_.source_gauge(), target / std::sqrt(operands_.size()), estimate);
            }
        }
    }

    Attempt apply(double allowed) {
        const auto& [geometry, accuracy] = *space_;
        for (Operand& operand : operands_) operand.make_redundant();
        const double precision = std::clamp(kernel_share * allowed / std::max(estimate_, allowed / accuracy.tolerance), 1e-16, 0.05);
        Mixture terms = form_.kernel.terms(geometry, std::isnan(precision) ? 0.05 : precision);
        for (Term& term : terms) term.weight *= form_.factor;

        Attempt attempt;
        attempt.floor = 2 * form_.kernel.fit_error() * estimate_;
        std::vector<std::vector<std::shared_ptr<Family>>> pieces(form_.n_outputs);
        for (const Part& part : form_.parts) {
            pieces[part.output].push_back(convolve(terms, part, allowed / std::sqrt(form_.parts.size()), attempt));
        }
        for (int output = 0; output < form_.n_outputs; ++output) {
            attempt.results.push_back(form_.identity == 0 ? pieces[output].front() : add_to_input(output, pieces[output]));
            pieces[output].clear();
            attempt.size = std::hypot(attempt.size, size_of(*attempt.results.back(), geometry, accuracy.order, accuracy.norm));
        }
        if (!(attempt.size < 1e140) || (attempt.bound > 0 && attempt.bound < 1e-130)) {
            throw InputError("the result is outside the range from 1e-130 to 1e140; choose other units or another scale");
        }
        const Gauge gauge = gauge_of(geometry, accuracy.order, accuracy.norm);
        for (const auto& root : attempt.results) {
            prune(*root, gauge, pruning_share * allowed_for(attempt.size) / std::sqrt(form_.n_outputs));
        }
        return attempt;
    }

    /// One part's result, as a redundant tree.
    std::shared_ptr<Family> convolve(const Mixture& terms, const Part& part, double allowed, Attempt& attempt) const {
        const Family& source = *operands_[part.input].root();
        const Pruning unseen = plan_pruning(source, response_.source_gauge(), unseen_share * allowed);
        const std::size_t n_families = families_of(source).size() - unseen.dropped.size();
        auto plan = std::make_unique<Plan>(*space_, terms, part.derivatives, source, n_families, sweep_share * allowed);
        const double bound = plan->placement().bound;
        const double rounding = rounding_ulps * std::numeric_limits<double>::epsilon() * bound;
        if (allowed < rounding) {
            allowed = rounding;
            plan = std::make_unique<Plan>(*space_, terms, part.derivatives, source, n_families, sweep_share * allowed);
        }
        attempt.bound += bound;
        attempt.floor = std::max({attempt.floor, rounding * std::sqrt(form_.parts.size()), plan->placement().unmet});

        Application application(*space_, *plan, source, unseen, context_);
        const double size = allowed / space_->accuracy.tolerance;
        int rounds = 1;
        while (application.improve(response_.result_gauge(), result_share * std::max(allowed, 20 * rounding), size)) {
            ++rounds;
        }
        std::shared_ptr<Family> root = application.take_result();
        if (tune("DEBUG", 0) > 0) { fmt::print(stderr, "terms {} source {} kept {} result {} rounds {} sweeps {} {} {} shifts {}\n", terms.size(), families_of(source).size(), n_families, families_of(*root).size(), rounds, n_sweeps[0], n_sweeps[1], n_sweeps[2], n_sweeps[3]); std::fill_n(n_sweeps, 8, 0); }
        if (form_.removes_mean) remove_mean(*root);
        make_redundant(*root, space_->geometry, space_->accuracy.order, context_);
        return root;
    }

    void remove_mean(Family& root) const {
        const Geometry& geometry = space_->geometry;
        long double mean = 0;
        for (const auto& [family, lane] : leaves_of(root, geometry)) {
            mean += family->block[0].lane[lane] * std::sqrt(geometry.share(family->key.level));
        }
        for (Family* family : families_of(root)) {
            const double part = static_cast<double>(mean) * std::sqrt(geometry.share(family->key.level));
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (geometry.has_lane(family->key.level, lane)) family->block[0].lane[lane] -= part;
            }
        }
    }

    [[nodiscard]] std::shared_ptr<Family> add_to_input(int input, const std::vector<std::shared_ptr<Family>>& pieces) const {
        std::vector<double> factors(pieces.size() + 1, 1);
        factors[0] = form_.identity;
        std::vector<Field> fields{{space_, operands_[input].root(), {}}};
        for (const auto& piece : pieces) fields.push_back({space_, piece, {}});
        return sum_of(factors, fields, context_);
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
    const Response& response_;
    Context& context_;
    double share_;
    std::vector<Operand> operands_;
    double estimate_ = 0;
};

}  // namespace

std::string cancellation_warning(const SpaceData& space, double size, double error) {
    return fmt::format("the result cancels to a norm of {:.1e}, so it has no relative accuracy of {:g}; its absolute "
                       "error is under {:.1e}. Set absolute_tolerance to say what is enough",
                       size * norm_unit(space), space.accuracy.tolerance, 2 * error * norm_unit(space));
}

Solution solve_form(const SpacePtr& space, const OperatorForm& form, const Response& response,
                    std::span<const Source> sources, Context& context, int n_repeats, double share) {
    return Solver(space, form, response, context, share).solve(sources, n_repeats);
}

}  // namespace greenleaf::detail
