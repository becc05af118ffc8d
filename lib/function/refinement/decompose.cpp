#include "function/refinement/decompose.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "function/error/judge.hpp"
#include "function/error/spills.hpp"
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

Ledger ledger_of(Norm norm, const Decomposition& tree, const CostModel& cost_model, double size) {
    Ledger ledger(norm);
    const double last_place = std::numeric_limits<double>::epsilon() * size;
    ledger.book(error_part::rounding, tuning::rounding::ulps * last_place);
    ledger.book(tree.error_part(), tree.error(cost_model), tree.measured_error());
    return ledger;
}

}  // namespace

Field decompose(const SpacePtr& space, const Calculator& calculator, Context& context) {
    const FloatMode mode;
    const auto& [geometry, accuracy] = *space;
    const CostModel cost_model = cost_model_of(geometry, accuracy.order, accuracy.norm);
    Decomposition tree(*space, Ladder(*space, calculator), context);
    double size = tree.size();
    while (tree.improve(cost_model, tuning::share::leaves * allowed_error(*space, size))) size = tree.size();

    const Judge judge(*space, 1);
    const auto try_with = [&](double budget) {
        if (tree.refine(cost_model, tuning::share::leaves * budget)) size = tree.size();
        Family& root = *tree.root();
        make_redundant(root, geometry, accuracy.order, context);
        require_squarable(root);
        tree.count_hidden_peaks();
        Trial trial{ledger_of(accuracy.norm, tree, cost_model, size), size, size};
        const double left = judge.left_for_pruning(trial, tuning::share::pruning);
        const Pruning pruning = plan_pruning(root, geometry, accuracy.order, accuracy.norm, left, context);
        trial.ledger.book(error_part::pruning, pruning.cost, pruning.cost);
        // Another try would grow the same tree further.
        const bool final = judge.is_final(trial);
        if (final) prune(root, geometry, pruning);
        trial.results = {{space, final ? tree.root() : pruned_copy(root, geometry, pruning), {}}};
        return trial;
    };
    return judge.settle(size, try_with).front();
}

Field decompose(const SpacePtr& space, const Source& source, Context& context) {
    if (const Field* field = std::get_if<Field>(&source); field != nullptr && field->space == space) return *field;
    Field field = decompose(space, *calculator_for(*space, source, context), context);
    add_warnings(field.warnings, warnings_about(source, *field.root));
    field.cuts = cuts_of(source);
    const Geometry& geometry = space->geometry;
    if (!field.cuts.across_faces && std::ranges::count(geometry.given_walls(), Ends(Boundary::periodic)) > 0) {
        const std::vector<Spill> spills = spills_of(source, field, context);
        field.cuts.across_faces = std::ranges::count(spills, Spill::Cause::jump, &Spill::cause) > 0;
    }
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
    if (const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source)) {
        std::vector<std::string> warnings;
        for (const SumSource::Term& term : (*sum)->terms) add_warnings(warnings, warnings_about(term.source, root));
        for (const SumSource::Product& product : (*sum)->products) {
            add_warnings(warnings, product.first.warnings);
            add_warnings(warnings, product.second.warnings);
        }
        return warnings;
    }
    const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&source);
    if (sampled == nullptr || (*sampled)->is_bounded() || !is_zero(root)) return {};
    return {zero_callable};
}

}  // namespace greenleaf::internal::function
