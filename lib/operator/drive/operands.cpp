#include "operator/drive/operands.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "function/error/pointwise.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

namespace {

/// What cancels in the mean of `source` is lost to rounding, which no tree shows.
double mean_of_terms(const Source& source) {
    if (const auto* projected = std::get_if<std::shared_ptr<const ProjectedSource>>(&source))
        return (*projected)->mean_of_terms();
    double total = 0;
    if (const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source)) {
        for (const SumSource::Term& term : (*sum)->terms) total += std::abs(term.factor) * mean_of_terms(term.source);
    }
    return total;
}

class PlainOperands final : public Operands {
public:
    PlainOperands(const Workspace& workspace, std::span<const Source> sources, Context& context)
        : workspace_(workspace),
          space_(workspace.space),
          cost_model_(workspace.source_costs),
          sources_(sources),
          context_(context) {
        for (const Source& source : sources) {
            const Field* field = std::get_if<Field>(&source);
            if (field != nullptr && field->space->accuracy.order == space_->accuracy.order) {
                require_same_box(space_->geometry, field->space->geometry);
                roots_.push_back(field->root);
                continue;
            }
            Growing& growing = growing_.emplace_back(Growing{calculator_for(*space_, source, context)});
            growing.tree = std::make_unique<Decomposition>(*space_, Ladder(*space_, *growing.calculator), context);
            roots_.push_back(growing.tree->root());
        }
    }

    double survey(double enough) override {
        for (;;) {
            for (const Growing& growing : growing_) make_redundant(*growing.tree);
            double size = 0;
            for (const auto& root : roots_) size = std::hypot(size, workspace_.expected_size(*root));
            const double finest = std::max(enough, tuning::share::leaves * allowed_error(*space_, size));
            double error = 0;
            for (const Growing& growing : growing_) error = std::hypot(error, growing.tree->error(cost_model_));
            const double rough = tuning::stages::pilot_error * size;
            if (error <= std::max(rough, finest)) return size;
            const double aim = each(std::max(tuning::minor * rough, tuning::aim * finest));
            bool changed = false;
            for (const Growing& growing : growing_) changed |= growing.tree->improve(cost_model_, aim);
            if (!changed) return size;
        }
    }

    void resolve(double allowed, Effort effort) override {
        for (const Growing& growing : growing_) {
            Decomposition& tree = *growing.tree;
            const bool changed = tree.refine(cost_model_, each(allowed));
            if (effort == Effort::full) {
                do tree.debias(cost_model_, each(allowed) / tuning::safety);
                while (tree.refine(cost_model_, each(allowed)));
            }
            if (changed || effort == Effort::full) make_redundant(tree);
        }
    }

    [[nodiscard]] Fields fields() const override {
        Fields all;
        for (const auto& root : roots_) all.push_back({space_, root, {}});
        return all;
    }

    /// Noise in the values need not average out, so it counts in full however little of it the operator lets through.
    void book(Ledger& ledger, double size) override {
        for (const Growing& growing : growing_) {
            const Decomposition& tree = *growing.tree;
            ledger.book(tree.error_part(), std::max(tree.error(cost_model_), tree.noise() * size));
        }
        for (const Source& source : sources_)
            ledger.book(error_part::rounding,
                        std::numeric_limits<double>::epsilon() * cost_model_.moment[0] * mean_of_terms(source));
    }

    void pass_errors_to(Family& result) const override {
        for (const auto& root : roots_) {
            const auto owns = [&](const Growing& growing) { return growing.tree->root() == root; };
            inherit_errors(result, *root, space_->geometry, workspace_.gain_on_tails,
                           std::ranges::any_of(growing_, owns));
        }
    }

    [[nodiscard]] Fields sources() const override {
        Fields all = fields();
        for (std::size_t n = 0; n < all.size(); ++n) {
            require_squarable(*roots_[n]);
            all[n].warnings = warnings_about(sources_[n], *roots_[n]);
        }
        return all;
    }

private:
    /// A source that is not yet a function of the right order.
    struct Growing {
        std::unique_ptr<Calculator> calculator;
        std::unique_ptr<Decomposition> tree{};
    };

    [[nodiscard]] double each(double allowed) const { return allowed / std::sqrt(roots_.size()); }

    void make_redundant(const Decomposition& tree) const {
        tree::make_redundant(*tree.root(), space_->geometry, space_->accuracy.order, context_);
    }

    const Workspace& workspace_;
    const SpacePtr& space_;
    const CostModel& cost_model_;
    std::span<const Source> sources_;
    Context& context_;
    std::vector<Growing> growing_;
    std::vector<std::shared_ptr<const Family>> roots_;
};

}  // namespace

std::unique_ptr<Operands> operands_of(const Workspace& workspace, std::span<const Source> sources, Context& context) {
    if (workspace.form.after_laplacian) return laplacian_operands(workspace, sources, context);
    return std::make_unique<PlainOperands>(workspace, sources, context);
}

Pieces applied(const Stage& stage, Operands& operands, const Goal& goal, Trial& trial) {
    const Fields inputs = operands.fields();
    const SpacePtr& space = inputs.front().space;
    Pieces results;
    for (const std::shared_ptr<Family>& root : summed(stage(inputs, trial), goal.context)) {
        trial.size =
            std::hypot(trial.size, size_of(*root, space->geometry, space->accuracy.order, space->accuracy.norm));
        if (goal.effort == Effort::full) operands.pass_errors_to(*root);
        results.push_back({static_cast<int>(results.size()), {space, root, {}}});
    }
    if (goal.effort == Effort::full) operands.book(trial.ledger, trial.size);
    return results;
}

}  // namespace greenleaf::internal::operators
