#include "operator/drive/application.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <iterator>
#include <limits>
#include <utility>

#include "basis/legendre.hpp"
#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/cell_terms.hpp"
#include "operator/drive/operands.hpp"
#include "operator/oscillating/outgoing.hpp"
#include "operator/oscillating/propagator.hpp"
#include "tasks/float_mode.hpp"
#include "tree/lattice.hpp"
#include "tree/prune.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The whole operator as one stage, with its kernel expanded to `precision`.
Stage stage_of(const Workspace& workspace, double precision, const Goal& goal) {
    const OperatorForm& form = workspace.form;
    const Geometry& geometry = workspace.space->geometry;
    std::vector<Stage> terms;
    if (form.outgoing) return outgoing_stage(workspace, precision, goal);
    if (form.propagator) return propagator_stage(workspace, goal);
    if (!form.couplings.empty()) terms.push_back(stage_of_terms(workspace, form.terms(geometry, precision), goal));
    if (form.identity != 0) terms.push_back(multiple_of_identity(form.identity));
    Stage sum = sum_of_stages(std::move(terms));
    if ((form.n_inputs == form.n_parts && !form.is_handed) || !geometry.is_turned()) return sum;

    // Users give and get a vector field's components along x, y and z, and the couplings are along the brick's axes.
    const Frame& frame = geometry.lattice()->frame();
    std::vector<Stage> factors{sum};
    Frame back = transposed(frame);
    for (Vector& row : back) row = stretched(row, form.is_handed && signed_volume(frame) < 0 ? -1 : 1);
    if (form.n_outputs > form.n_parts) factors.insert(factors.begin(), rotation(back));
    if (form.n_inputs > form.n_parts) factors.push_back(rotation(frame));
    return product_of_stages(std::move(factors), goal.context);
}

/// Whether a cell's stage takes the Laplacian of a copy of the source, which it cannot refine any further.
bool needs_smooth_copy(const Workspace& workspace) {
    return workspace.form.after_laplacian && workspace.space->geometry.is_cut();
}

/// One summand with its operands, which makes one try after another.
struct Applicator {
    const Workspace& workspace;
    std::unique_ptr<Operands> operands;
    double expected;   ///< The size that the result would have if nothing cancelled.
    double terms = 0;  ///< As in a `Trial`, once a try has shown it.
    double smoothing = needs_smooth_copy(workspace) ? tuning::negligible : 1;  ///< A factor on the source's share.

    /// Adds the time of the stages to `seconds`.
    Pieces apply(double budget, Effort effort, Trial& trial, double& seconds, Context& context) {
        // The couplings round independently.
        budget = useful_budget(budget, terms / std::sqrt(std::max<std::size_t>(1, workspace.form.couplings.size())));
        const double precision = std::clamp(expected > 0 ? tuning::minor * budget / expected : 1,
                                            std::numeric_limits<double>::epsilon() / 2, tuning::negligible);
        for (int n_failures = 1;; ++n_failures) {
            const double share = smoothing * (effort == Effort::full ? tuning::share::leaves : 1);
            const Goal goal{budget, expected, effort, share, context};
            operands->resolve(share * budget, effort);
            try {
                const Clock::time_point start = Clock::now();
                trial = {Ledger(workspace.space->accuracy.norm)};
                Pieces results = applied(stage_of(workspace, precision, goal), *operands, goal, trial);
                seconds += seconds_since(start);
                expected = std::max(expected, trial.size);
                terms = trial.terms;
                trial.ledger.book(error_part::kernel, workspace.form.kernel.error(precision) * expected);
                return results;
            } catch (const ToleranceError&) {
                // The steps between the copy's leaves were too high for the Laplacian.
                if (!needs_smooth_copy(workspace) || n_failures == tuning::stages::most_failures) throw;
                smoothing *= tuning::negligible;
            }
        }
    }
};

/// All summands at one order.
class Application {
public:
    Application(std::span<const Summand> summands, double negligible_size, Context& context)
        : summands_(summands), enough_(tuning::stages::pilot_error * negligible_size), context_(context) {
        work_at(summands.front().workspace->space->accuracy.order);
    }

    [[nodiscard]] const SpacePtr& space() const { return applicators_.front().workspace.space; }
    [[nodiscard]] double seconds() const { return seconds_; }

    /// A likely lower bound on the result's norm, from pilot runs with about one digit. `users` is the user's space.
    double measure_size(const SpaceData& users) {
        double size = total(&Applicator::expected);
        // In L2 the result is no larger than expected, so its size matters little if the absolute tolerance is near
        // that.
        if (users.accuracy.norm == Norm::l2 && tuning::minor * allowed_error(users, size) <= allowed_error(users, 0))
            return 0;
        if (users.geometry.is_sheared() && applicators_.size() == 1) {
            const double slow =
                size_of_slow_waves(applicators_[0].workspace, applicators_[0].operands->fields(), context_);
            if (tuning::safety * slow >= size) return slow;
        }
        for (int n = 0; n < tuning::stages::most_failures; ++n) {
            const double budget = tuning::stages::pilot_error * size;
            if (tuning::minor * budget <= allowed_error(users, size)) break;  // The real run is hardly dearer.
            const double found = attempt(budget, Effort::pilot).second.size;
            if (found > tuning::margin * budget) return found - tuning::minor * budget;
            size = std::max(found, budget / tuning::safety);
        }
        return size / tuning::safety;
    }

    /// Starts again at the default order for `budget`, if the present one is far too low for it.
    void raise_order_for(double budget) {
        const double size = std::max(total(&Applicator::expected), total(&Applicator::terms));
        const double precision = std::max(budget / size, tuning::noise_floor);
        if (precision < 1 && !is_adequate(space()->accuracy.order, precision / tuning::negligible))
            work_at(default_order(space()->geometry.dimension(), precision));
    }

    /// One try, whose results are redundant and not yet pruned. The summands' errors add as squares.
    std::pair<std::vector<std::shared_ptr<Family>>, Trial> attempt(double budget, Effort effort) {
        const auto& [geometry, accuracy] = *space();
        Trial trial{Ledger(accuracy.norm)};
        const bool is_sum = applicators_.size() > 1;
        double largest_error = 0;
        Pieces pieces;
        for (Applicator& applicator : applicators_) {
            Trial own{Ledger(accuracy.norm)};
            std::ranges::move(
                applicator.apply(budget / std::sqrt(applicators_.size()), effort, own, seconds_, context_),
                std::back_inserter(pieces));
            // Even errors that were measured may cancel between the summands, so they are booked as estimates.
            for (const auto& [part, error] : own.ledger.parts()) trial.ledger.book(part, error);
            trial.terms += own.terms;
            largest_error = std::max(largest_error, own.ledger.total());
            if (!is_sum) trial = own;
        }
        std::vector<std::shared_ptr<Family>> roots = summed(std::move(pieces), context_);
        for (const std::shared_ptr<Family>& root : roots) {
            if (is_sum) trial.size = std::hypot(trial.size, size_of(*root, geometry, accuracy.order, accuracy.norm));
            // Many scales imply a sharp estimate only if one summand's error dominates, so that none can cancel it.
            if (tuning::safety * largest_error >= trial.ledger.total())
                trial.n_scales = std::max(trial.n_scales, n_scales(*root, geometry));
        }
        if (!(trial.size < 1e140) || (trial.terms > 0 && trial.terms < 1e-130))
            throw InputError(
                "the result is outside the range from 1e-130 to 1e140; choose other units or another scale");
        return {std::move(roots), std::move(trial)};
    }

    /// Returns the sources at the order of `results`, and adds the warnings of the first summand's sources to
    /// `results`. Unless the attempt is `final` the sources are copied, since a further attempt would refine them.
    Fields sources_for(Fields& results, bool final) const {
        Fields all;
        for (const Applicator& applicator : applicators_) {
            Fields sources = applicator.operands->sources();
            // A complex callable may well have one part that is zero.
            const bool has_a_part =
                applicator.workspace.form.n_parts == 2 && std::ranges::any_of(sources, [](const Field& part) {
                    return size_of(*part.root, part.space->geometry, part.space->accuracy.order, Norm::l2) > 0;
                });
            for (Field& source : sources) {
                if (has_a_part) std::erase(source.warnings, zero_callable);
                for (Field& result : results) {
                    if (&applicator == &applicators_.front()) add_warnings(result.warnings, source.warnings);
                }
                const Field& result = results[all.size() % results.size()];
                if (source.space != result.space) {
                    source = projected_on(result, source, context_);
                } else if (!final) {
                    source.root = pruned_copy(*source.root, source.space->geometry, {});
                }
                all.push_back(std::move(source));
            }
        }
        return all;
    }

private:
    [[nodiscard]] double total(double Applicator::*size) const {
        double sum = 0;
        for (const Applicator& applicator : applicators_) sum += applicator.*size;
        return sum;
    }

    void work_at(int order) {
        SpacePtr working = summands_.front().workspace->space;
        const int fastest = working->policy().default_order(working->accuracy.tolerance);
        if (std::ranges::any_of(summands_, [](const Summand& one) { return needs_smooth_copy(*one.workspace); }))
            order = std::min(std::max(order, fastest) + tuning::stages::spare_order, max_order);
        if (order != working->accuracy.order) working = std::make_shared<const SpaceData>(with_order(*working, order));
        std::vector<double> known(summands_.size());
        std::ranges::transform(applicators_, known.begin(), &Applicator::expected);
        applicators_.clear();
        for (const auto& [given, sources] : summands_) {
            const Workspace& workspace = given->space == working ? *given : higher_.emplace_back(given->form, working);
            std::unique_ptr<Operands> operands = operands_of(workspace, sources, context_);
            const double expected = std::max(operands->survey(enough_), known[applicators_.size()]);
            applicators_.push_back({workspace, std::move(operands), expected});
        }
    }

    std::span<const Summand> summands_;
    double enough_;
    Context& context_;
    std::deque<Workspace> higher_;
    std::vector<Applicator> applicators_;
    double seconds_ = 0;
};

/// The tree of `field` at the lower order of `space`, with an error of at most `allowed`, which is added to `trial`.
std::shared_ptr<const Family> converted(const Field& field, const SpaceData& space, double allowed, Trial& trial,
                                        Context& context) {
    SpaceData exact = space;
    exact.accuracy.absolute_tolerance = allowed * norm_unit(space);
    exact.accuracy.tolerance = allowed > 0 ? std::min(space.accuracy.tolerance, allowed / trial.size) : 1;
    const Field lower = decompose(std::make_shared<const SpaceData>(exact), field, context);
    trial.ledger.book_as(error_part::pruning, lower.accounting->ledger);
    const std::shared_ptr<Family> root = pruned_copy(*lower.root, space.geometry, {});
    PerLevel unchanged{};
    unchanged.fill(1);
    inherit_errors(*root, *field.root, space.geometry, unchanged, true);
    return root;
}

/// Moves `roots` from `working` to the results of `trial` in `space`, with as few leaves as the rest of the allowed
/// error permits.
void finish(const std::vector<std::shared_ptr<Family>>& roots, const SpacePtr& working, const SpacePtr& space,
            const Judge& judge, bool is_sum, Trial& trial, Context& context) {
    const auto& [geometry, accuracy] = *space;
    const bool converts = working->accuracy.order != accuracy.order;
    const double left = judge.left_for_pruning(trial, converts ? tuning::aim : space->policy().share_of_pruning());
    const double each = left / std::sqrt(roots.size());
    const double before = trial.ledger.total();
    for (const std::shared_ptr<Family>& root : roots) {
        if (!converts) {
            // The summands' singular places may cancel, and a larger leaf would spread their estimates over its box.
            const double spare = is_sum && accuracy.exempt ? 0 : each;
            const Pruning pruning = plan_pruning(*root, geometry, accuracy.order, accuracy.norm, spare, context);
            prune(*root, geometry, pruning);
            // The pruned details may themselves be errors: those of the summands, or of a cell's window if the tree
            // is small. They are then no evidence that the estimate is sharp.
            const bool was_window = geometry.is_cut() && n_scales(*root, geometry) <= 2 &&
                                    families_of(*root).size() < tuning::refinement::smallest_tested_tree;
            if (was_window) trial.n_scales = 0;
            trial.ledger.book(error_part::pruning, pruning.cost, pruning.cost);
            if (is_sum || was_window) trial.ledger.distrust(before);
            trial.results.push_back({space, root, {}});
        } else if (left > 0 || trial.size == 0) {
            trial.results.push_back({space, converted({working, root, {}}, *space, each, trial, context), {}});
        } else {
            trial.ledger.book(error_part::pruning, allowed_error(*space, trial.size));  // So this try is not accepted.
        }
    }
}

}  // namespace

Solution apply_operator(const SpacePtr& space, std::span<const Summand> summands, Context& context, Role role,
                        double negligible_size) {
    const FloatMode mode;
    const Clock::time_point start = Clock::now();
    const auto removes_mean = [](const Summand& one) {
        return one.workspace->form.removes_mean && one.workspace->form.order() == 0;
    };
    const auto keeps_mean = [&](const Summand& one) { return !removes_mean(one) && one.workspace->form.order() == 0; };
    Solution solution{.mean_removed =
                          std::ranges::any_of(summands, removes_mean) && std::ranges::none_of(summands, keeps_mean)};

    // The sources are resolved to about a digit, and the result's size is measured, since the budget is a part of it.
    Application application(summands, negligible_size, context);
    const double size = application.measure_size(*space);

    // Each try resolves the sources, applies the stages and prunes the results, and the judge reads its ledger. At a
    // low order each digit costs many leaves, so a final projection on a lower order gets most of the allowed error.
    const Judge judge(*space, application.space() == space ? space->policy().share_before_pruning() : tuning::minor,
                      role);
    solution.results = judge.settle(size, [&](double budget) {
        application.raise_order_for(budget);
        auto [roots, trial] = application.attempt(budget, Effort::full);
        const Clock::time_point applied_at = Clock::now();
        finish(roots, application.space(), space, judge, summands.size() > 1, trial, context);
        solution.apply_seconds += seconds_since(applied_at);
        if (!trial.results.empty()) solution.sources = application.sources_for(trial.results, judge.is_final(trial));
        return std::move(trial);
    });
    solution.apply_seconds += application.seconds();
    solution.project_seconds = seconds_since(start) - solution.apply_seconds;
    return solution;
}

}  // namespace greenleaf::internal::operators
