#pragma once

#include <memory>

#include "function/refinement/refinement.hpp"

namespace greenleaf::internal::operators {

/// One component of an operator's source: a function as it is, or a tree that grows as the budget tightens.
class Component {
public:
    /// `source` must outlive it.
    Component(const SpaceData& space, const Source& source, Context& context);

    [[nodiscard]] const std::shared_ptr<const Family>& root() const { return root_; }
    [[nodiscard]] double error(const CostModel& cost_model) const { return tree_ ? tree_->error(cost_model) : 0; }

    /// One pass, or as many as it takes. Both return whether the tree changed, and leave it not redundant if so.
    bool improve(const CostModel& cost_model, double allowed, double size);
    bool refine(const CostModel& cost_model, double allowed, double size);

    void debias(const CostModel& cost_model, double allowed);
    void make_redundant();

private:
    const SpaceData& space_;
    Context& context_;
    std::unique_ptr<Calculator> calculator_;
    std::unique_ptr<Refinement> tree_;
    std::shared_ptr<const Family> root_;
};

}  // namespace greenleaf::internal::operators
