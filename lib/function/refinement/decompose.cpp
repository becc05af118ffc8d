#include "function/refinement/decompose.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "function/error/judge.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/float_mode.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// Squares of errors far below this would vanish.
constexpr double smallest_size = 1e-120;

bool is_zero(const Family& root) {
    return std::ranges::none_of(families_of(root), [](const Family* family) { return family->detail > 0; });
}

Ledger ledger_of(const SpaceData& space, const Decomposition& tree, const CostModel& cost_model) {
    Ledger ledger(space.accuracy.norm);
    const double last_place = std::numeric_limits<double>::epsilon() * tree.size();
    ledger.book(ErrorPart::rounding, tuning::rounding::projection_ulps * last_place);
    ledger.book(tree.noise() > 0 ? ErrorPart::rounding : ErrorPart::source, tree.error(cost_model),
                tree.measured_error());
    return ledger;
}

}  // namespace

Field decompose(const SpacePtr& space, const Calculator& calculator, Context& context) {
    const FloatMode mode;
    const auto& [geometry, accuracy] = *space;
    const CostModel cost_model = cost_model_of(geometry, accuracy.order, accuracy.norm);
    Decomposition tree(*space, calculator, context);
    double size = tree.size();
    while (tree.improve(cost_model, tuning::share::projection * allowed_error(*space, size), size)) size = tree.size();

    for (Judge judge(*space, size, 1);; tree.refine(cost_model, tuning::share::projection * judge.budget(), size)) {
        make_redundant(*tree.root(), geometry, accuracy.order, context);
        require_squarable(*tree.root());
        Trial trial{ledger_of(*space, tree, cost_model), tree.size(), tree.size()};
        const Pruning pruning = plan_pruning(*tree.root(), geometry, accuracy.order, accuracy.norm,
                                             judge.left_for_pruning(trial, tuning::share::pruning), context);
        trial.ledger.book(ErrorPart::pruning, pruning.cost, pruning.cost);
        if (!judge.accepts(trial)) continue;
        prune(*tree.root(), geometry, pruning);
        return {space, tree.root(), judge.warnings(),
                std::make_shared<const Accounting>(Accounting{trial.ledger, trial.size})};
    }
}

Field decompose(const SpacePtr& space, const Source& source, Context& context) {
    if (const Field* field = std::get_if<Field>(&source); field != nullptr && field->space == space) return *field;
    Field field = decompose(space, *calculator_for(*space, source, context), context);
    add_warnings(field.warnings, warnings_about(source, *field.root));
    return field;
}

void require_squarable(const Family& root) {
    double largest = 0;
    for (const Family* family : families_of(root)) {
        if (family->detail >= smallest_size) return;
        for (const Lanes& entry : family->block.view()) {
            for (const double value : entry.lane) largest = std::max(largest, std::abs(value));
        }
    }
    if (largest > 0) throw InputError("the function is under 1e-120 in size but not zero; choose other units");
}

std::vector<std::string> warnings_about(const Source& source, const Family& root) {
    if (const Field* field = std::get_if<Field>(&source)) return field->warnings;
    if (const auto* product = std::get_if<ProductSource>(&source)) {
        std::vector<std::string> warnings = product->field.warnings;
        if (!is_zero(*product->field.root)) add_warnings(warnings, warnings_about(product->factor, root));
        return warnings;
    }
    const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&source);
    if (sampled == nullptr || (*sampled)->is_bounded() || !is_zero(root)) return {};
    return {"the callable was zero at every point sampled; if it has a narrow peak, give its place as a feature"};
}

}  // namespace greenleaf::internal::function
