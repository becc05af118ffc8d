#include "operator/drive/component.hpp"

#include "tree/redundant.hpp"

namespace greenleaf::internal::operators {

Component::Component(const SpaceData& space, const Source& source, Context& context)
    : space_(space), context_(context) {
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

bool Component::improve(const CostModel& cost_model, double allowed, double size) {
    return tree_ && tree_->improve(cost_model, allowed, size);
}

bool Component::refine(const CostModel& cost_model, double allowed, double size) {
    bool changed = false;
    while (improve(cost_model, allowed, size)) changed = true;
    return changed;
}

void Component::debias(const CostModel& cost_model, double allowed) {
    if (tree_) tree_->debias(cost_model, allowed);
}

void Component::make_redundant() {
    if (tree_) tree::make_redundant(tree_->root(), space_.geometry, space_.accuracy.order, context_);
}

}  // namespace greenleaf::internal::operators
