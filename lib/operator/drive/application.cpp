#include "operator/drive/application.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "basis/legendre.hpp"
#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "tree/prune.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {

namespace {

/// A size that the result almost surely has, from applications with a digit or so.
double rehearse(const SpaceData& space, Applicator& applicator, double& seconds) {
    namespace rehearsal = tuning::rehearsal;
    double size = applicator.expected();
    // In L2 the result is no larger than expected, so its size matters little if the absolute tolerance is near that.
    const bool is_absolute = allowed_error(space, size) <= rehearsal::least_saving * allowed_error(space, 0);
    if (space.accuracy.norm == Norm::l2 && is_absolute) return 0;
    if (const std::optional<double> seen = applicator.first_look()) return *seen;
    for (int n = 0; n < rehearsal::most; ++n) {
        const double budget = rehearsal::error * size;
        if (budget <= rehearsal::least_saving * allowed_error(space, size)) break;
        const double found = applicator.apply(budget, Effort::rough, seconds).trial.size;
        if (found > tuning::verdict::visible * budget) return rehearsal::trusted * found - rehearsal::felt * budget;
        size = std::max(found, budget / tuning::verdict::visible);
    }
    return rehearsal::untrusted * size;
}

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

/// Moves the results from `working` to `space`, with as few leaves as what is left of the allowed error buys.
Trial finish(Convolved convolved, const SpacePtr& working, const SpacePtr& space, const Judge& judge,
             Context& context) {
    const auto& [geometry, accuracy] = *space;
    Trial trial = std::move(convolved.trial);
    const bool converts = working->accuracy.order != accuracy.order;
    const double pruning_share = accuracy.norm == Norm::l2 ? tuning::share::pruning_of_result : tuning::share::pruning;
    const double left = judge.left_for_pruning(trial, converts ? tuning::share::conversion : pruning_share);
    const double each = left / std::sqrt(convolved.results.size());
    for (const std::shared_ptr<Family>& root : convolved.results) {
        if (!converts) {
            const Pruning pruning = plan_pruning(*root, geometry, accuracy.order, accuracy.norm, each, context);
            prune(*root, geometry, pruning);
            trial.ledger.book(error_part::pruning, pruning.cost, pruning.cost);
            trial.results.push_back({space, root, {}});
        } else if (left > 0 || trial.size == 0) {
            trial.results.push_back({space, converted({working, root, {}}, *space, each, trial, context), {}});
        } else {
            trial.ledger.book(error_part::pruning, allowed_error(*space, trial.size));  // so that this try cannot stand
        }
    }
    return trial;
}

/// Gives the results their sources' warnings, and the sources the results' order. Unless the try is `final` the sources
/// are copied, since another would change them.
void attach_sources(std::vector<Field>& sources, Trial& trial, bool final, Context& context) {
    for (std::size_t n = 0; n < sources.size() && n < trial.results.size(); ++n) {
        Field& source = sources[n];
        for (Field& result : trial.results) add_warnings(result.warnings, source.warnings);
        if (source.space != trial.results[n].space) {
            source = projected_on(trial.results[n], source, context);
        } else if (!final) {
            source.root = pruned_copy(*source.root, source.space->geometry, {});
        }
    }
}

}  // namespace

Solution apply_operator(const SpacePtr& space, const Workspace& first, std::span<const Source> sources,
                        const Method& method, Context& context, Role role) {
    const Clock::time_point start = Clock::now();
    Solution solution{.mean_removed = first.form.removes_mean && !first.form.after_laplacian};
    double& seconds = solution.apply_seconds;

    // The sources are resolved to about a digit, and the result's size is measured, since the budget is a part of it.
    std::optional<Workspace> higher;
    std::unique_ptr<Applicator> applicator;
    const auto work_at = [&](int order) {
        applicator.reset();
        order = std::min(order + method.spare_order, max_order);
        const Workspace& workspace =
            order == first.space->accuracy.order
                ? first
                : higher.emplace(first.form, std::make_shared<const SpaceData>(with_order(*space, order)));
        applicator = method.applicator_for(workspace, sources, context);
    };
    work_at(first.space->accuracy.order);
    const double expected = rehearse(*space, *applicator, seconds);

    // Each try resolves the sources, convolves them and prunes the results, and the judge reads its ledger.
    const Judge judge(
        *space,
        applicator->workspace().space == space ? share_before_pruning(*space) : tuning::share::before_conversion, role);
    solution.results = judge.settle(expected, [&](double budget) {
        if (const std::optional<int> order = applicator->higher_order_for(budget)) {
            const double known = applicator->expected();
            work_at(*order);
            applicator->expect_at_least(known);
        }
        Convolved convolved = applicator->apply(budget, Effort::full, seconds);
        const Clock::time_point convolved_at = Clock::now();
        Trial trial = finish(std::move(convolved), applicator->workspace().space, space, judge, context);
        seconds += seconds_since(convolved_at);
        solution.sources = applicator->operands().sources();
        attach_sources(solution.sources, trial, judge.is_final(trial), context);
        return trial;
    });
    solution.project_seconds = seconds_since(start) - seconds;
    return solution;
}

}  // namespace greenleaf::internal::operators
