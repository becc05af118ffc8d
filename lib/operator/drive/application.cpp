#include "operator/drive/application.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "operator/drive/convolve.hpp"
#include "tree/prune.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

namespace {

/// The operator and its operands at one order.
class Applicator {
public:
    Applicator(const Workspace& workspace, std::span<const Source> sources, Context& context)
        : workspace_(workspace),
          context_(context),
          operands_(workspace.form.after_laplacian ? laplacian_operand(workspace, sources.front(), context)
                                                   : plain_operands(workspace, sources, context)),
          expected_(operands_->survey()) {}

    [[nodiscard]] const Operands& operands() const { return *operands_; }

    /// The size that the result would have if nothing cancelled.
    [[nodiscard]] double expected() const { return expected_; }

    /// The order that `budget` calls for, if it is higher than this one.
    [[nodiscard]] std::optional<int> higher_order_for(double budget) const {
        const auto& [geometry, accuracy] = *workspace_.space;
        const double precision = std::max(budget / expected_, tuning::verdict::zero);
        if (!(precision < 1) || is_adequate(accuracy.order, tuning::order::leeway * precision)) return std::nullopt;
        return default_order(geometry.dimension(), precision);
    }

    /// Adds the time of the convolution itself to `seconds`.
    Convolved apply(double budget, Effort effort, double& seconds) {
        const double share = effort == Effort::full ? tuning::share::source : 1;
        operands_->resolve(share * budget, std::min(expected_, budget / workspace_.space->accuracy.tolerance), effort);
        const Clock::time_point start = Clock::now();
        Convolved convolved = convolve(workspace_, *operands_, budget, expected_, effort, context_);
        expected_ = std::max(expected_, convolved.trial.size);
        seconds += seconds_since(start);
        return convolved;
    }

private:
    const Workspace& workspace_;
    Context& context_;
    std::unique_ptr<Operands> operands_;
    double expected_;
};

/// A size that the result almost surely has, from applications with a digit or so.
double rehearse(const SpaceData& space, Applicator& applicator, double& seconds) {
    namespace rehearsal = tuning::rehearsal;
    double size = applicator.expected();
    for (int n = 0; n < rehearsal::most; ++n) {
        const double budget = rehearsal::error * size;
        if (budget <= rehearsal::least_saving * allowed_error(space, size)) break;
        const double found = applicator.apply(budget, Effort::rough, seconds).trial.size;
        if (found > tuning::verdict::visible * budget) return rehearsal::trusted * found - rehearsal::felt * budget;
        size = std::max(found, budget / tuning::verdict::visible);
    }
    return rehearsal::untrusted * size;
}

/// `field` at the order of `space`, to `allowed` or to `tolerance`.
Field converted(const Field& field, const SpacePtr& space, double tolerance, double allowed, Context& context) {
    SpaceData loose = *space;
    loose.accuracy.tolerance = tolerance;
    loose.accuracy.absolute_tolerance = allowed * norm_unit(*space);
    Field result = decompose(std::make_shared<const SpaceData>(loose), field, context);
    result.space = space;
    return result;
}

/// Moves the results from `working` to `space`, with as few leaves as what is left of the allowed error buys.
std::vector<Field> finish(Convolved& convolved, const SpacePtr& working, const SpacePtr& space, const Judge& judge,
                          Context& context) {
    const auto& [geometry, accuracy] = *space;
    Trial& trial = convolved.trial;
    const bool converts = working->accuracy.order != accuracy.order;
    const double left = judge.left_for_pruning(trial, converts ? tuning::share::conversion : tuning::share::pruning);
    const double each = left / std::sqrt(convolved.results.size());
    std::vector<Field> results;
    for (const std::shared_ptr<Family>& root : convolved.results) {
        if (!converts) {
            const Pruning pruning = plan_pruning(*root, geometry, accuracy.order, accuracy.norm, each, context);
            prune(*root, geometry, pruning);
            trial.ledger.book(ErrorPart::pruning, pruning.cost, pruning.cost);
            results.push_back({space, root, {}});
        } else if (left > 0 || trial.size == 0) {
            const Field lower =
                converted({working, root, {}}, space, left > 0 ? each / trial.size / 2 : 1, each, context);
            trial.ledger.book(ErrorPart::pruning, lower.accounting->ledger.total(),
                              lower.accounting->ledger.measured());
            const std::shared_ptr<Family> copy = pruned_copy(*lower.root, geometry, {});
            PerLevel ones{};
            ones.fill(1);
            inherit_errors(*copy, *root, geometry, ones, true);
            results.push_back({space, copy, {}});
        }
    }
    return results;
}

}  // namespace

Solution apply_operator(const SpacePtr& space, const Workspace& first, std::span<const Source> sources,
                        Context& context) {
    const Clock::time_point start = Clock::now();
    Solution solution{.mean_removed = first.form.removes_mean && !first.form.after_laplacian};
    double& seconds = solution.apply_seconds;
    std::optional<Workspace> higher;
    std::optional<Applicator> applicator(std::in_place, first, sources, context);

    // The budget is a part of the result's size, so that is measured first.
    const double share =
        first.space == space ? share_before_pruning(space->accuracy.norm) : tuning::share::before_conversion;
    Judge judge(*space, rehearse(*space, *applicator, seconds), share);

    for (;;) {
        if (const std::optional<int> order = applicator->higher_order_for(judge.budget())) {
            applicator.reset();
            higher.emplace(first.form, std::make_shared<const SpaceData>(with_order(*space, *order)));
            applicator.emplace(*higher, sources, context);
        }
        Convolved convolved = applicator->apply(judge.budget(), Effort::full, seconds);
        const Clock::time_point pruning = Clock::now();
        solution.results = finish(convolved, (higher ? *higher : first).space, space, judge, context);
        seconds += seconds_since(pruning);
        if (!judge.accepts(convolved.trial)) continue;

        std::vector<std::string> warnings = judge.warnings();
        for (const Field& source : applicator->operands().sources()) {
            const bool converts = source.space->accuracy.order != space->accuracy.order;
            solution.sources.push_back(converts ? converted(source, space, space->accuracy.tolerance, 0, context)
                                                : source);
            add_warnings(warnings, source.warnings);
        }
        const auto accounting =
            std::make_shared<const Accounting>(Accounting{convolved.trial.ledger, convolved.trial.size});
        for (Field& result : solution.results) result = {space, result.root, warnings, accounting};
        solution.project_seconds = seconds_since(start) - seconds;
        return solution;
    }
}

}  // namespace greenleaf::internal::operators
