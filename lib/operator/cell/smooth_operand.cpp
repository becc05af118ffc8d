#include "operator/cell/smooth_operand.hpp"

#include <cmath>

#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::operators {
namespace {

class SmoothOperand final : public Operands {
public:
    SmoothOperand(const Workspace& workspace, const Source& source, Context& context)
        : workspace_(workspace),
          source_(source),
          context_(context),
          costs_(cost_under_laplacian(workspace.form, *workspace.space)),
          calculator_(calculator_for(*workspace.space, source, context, {}, Details::all)),
          tree_(*workspace.space, *calculator_, context) {}

    double survey() override { return laplacian_operand(workspace_, source_, context_)->survey(); }

    /// At a jump the cost grows with each level, which shows long before any limit is reached.
    void resolve(double allowed, Effort /*effort*/) override {
        const auto& [geometry, accuracy] = *workspace_.space;
        double best = HUGE_VAL;
        for (int n_idle = 0; tree_.improve(costs_, allowed);) {
            const double error = tree_.error(costs_);
            n_idle = error < best ? 0 : n_idle + (tree_.n_families() > tuning::refinement::large_tree ? 2 : 1);
            best = std::min(best, error);
            if (n_idle >= tuning::refinement::most_idle_passes)
                refuse_as_too_rough(*workspace_.space, tree_.worst_box(costs_));
        }
        make_redundant(*tree_.root(), geometry, accuracy.order, context_);
    }

    [[nodiscard]] std::shared_ptr<const Family> root(int /*input*/) const override { return tree_.root(); }
    void book(Ledger& ledger, double /*size*/) const override { ledger.book(tree_.error_part(), tree_.error(costs_)); }

    /// They are a tenth of the others, and are booked as reaching far.
    void pass_errors_to(Family& /*result*/) const override {}

    [[nodiscard]] std::vector<Field> sources() const override {
        return {{workspace_.space, root(0), warnings_about(source_, *root(0))}};
    }

private:
    const Workspace& workspace_;
    const Source& source_;
    Context& context_;
    CostModel costs_;
    std::unique_ptr<Calculator> calculator_;
    Decomposition tree_;
};

}  // namespace

/// The steps between leaves show at about order^2 radians to a box.
CostModel cost_under_laplacian(const OperatorForm& form, const SpaceData& space) {
    const auto& [geometry, accuracy] = space;
    CostModel costs = cost_model_of(geometry, accuracy.order, accuracy.norm);
    for (int level = 0; level <= deepest_level; ++level) {
        const double wavenumber = accuracy.order * accuracy.order / geometry.narrowest(level);
        costs.tail[level] *= std::abs(form.kernel.symbol(wavenumber)) * std::pow(wavenumber / geometry.length(), 2);
    }
    return costs;
}

std::unique_ptr<Operands> smooth_operand(const Workspace& workspace, const Source& source, Context& context) {
    return std::make_unique<SmoothOperand>(workspace, source, context);
}

}  // namespace greenleaf::internal::operators
