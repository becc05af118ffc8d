#include "function/refinement/decompose.hpp"

#include <cmath>

#include "function/refinement/refinement.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/float_mode.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::function {
namespace {

/// The parts of the allowed error for what the leaves miss, which is estimated, and for pruning, which is exact.
/// The two are orthogonal in L2, but add in the other norms.
constexpr double refinement_share = 0.6;
constexpr double pruning_share = 0.4;

/// Squares of errors far below this would vanish.
constexpr double smallest_size = 1e-120;

}  // namespace

Field decompose(const SpacePtr& space, const Calculator& calculator, Context& context) {
    const FloatMode mode;
    const CostModel cost_model = cost_model_of(space->geometry, space->accuracy.order, space->accuracy.norm);
    Refinement tree(*space, calculator, context);
    double size = tree.size();
    while (tree.improve(cost_model, refinement_share * allowed_error(*space, size), size)) size = tree.size();
    make_redundant(tree.root(), space->geometry, space->accuracy.order, context);
    require_squarable(tree.root());
    prune(tree.root(), cost_model, pruning_share * allowed_error(*space, size));
    return {space, tree.share(), {}};
}

Field decompose(const SpacePtr& space, const Source& source, Context& context) {
    if (const Field* field = std::get_if<Field>(&source); field != nullptr && field->space == space) return *field;
    Field field = decompose(space, *calculator_for(*space, source, context), context);
    field.warnings = warnings_about(source, *field.root);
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
    const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&source);
    if (sampled == nullptr || (*sampled)->is_bounded()) return {};
    for (const Family* family : families_of(root)) {
        if (family->detail > 0) return {};
    }
    return {"the callable was zero at every point sampled; if it has a narrow peak, give its place as a feature"};
}

}  // namespace greenleaf::internal::function
