#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/format.h>

#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/operands.hpp"
#include "tree/redundant.hpp"
#include "tree/tail.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {

namespace {

/// Minus the weak Laplacian of a source that grows with it. A step or a kink between the source's leaves shows as a
/// spike in the tails beside it.
class LaplacianTree final : public AdaptiveTree {
public:
    LaplacianTree(const SpacePtr& space, Decomposition& source, Context& context)
        : AdaptiveTree(*space, "source's Laplacian", context), source_(source), field_{space, nullptr, {}} {
        differentiate();
    }

    [[nodiscard]] const std::shared_ptr<const Family>& root() const { return field_.root; }
    [[nodiscard]] std::size_t n_families() const override { return source_.n_families(); }

    [[nodiscard]] std::vector<LeafCost> costs(const CostModel& cost_model) const override {
        std::vector<LeafCost> all = tails_;
        for (LeafCost& tail : all) tail.cost *= cost_model.tail[tail.leaf.family->key.level];
        return all;
    }

private:
    bool is_noise(const CostModel& /*cost_model*/, double /*error*/, double /*allowed*/) override {
        return source_.noise() > 0;
    }

    bool split_above(const CostModel& cost_model, double threshold) override {
        std::vector<Key> families;
        for (const auto& [cost, leaf] : costs(cost_model)) {
            const Key key = child_key(leaf.family->key, leaf.lane);
            if (cost > threshold && key.level <= space().accuracy.max_depth) families.push_back(key);
        }
        if (!source_.split_towards(families)) return false;
        differentiate();
        return true;
    }

    void differentiate() {
        const auto& [geometry, accuracy] = space();
        make_redundant(*source_.root(), geometry, accuracy.order, context());
        const Field positive = laplacian({field_.space, source_.root(), {}}, context());
        const std::shared_ptr<Family> root = sum_of(std::array{-1.0}, {&positive, 1}, context());
        tails_.clear();
        for (Family* family : families_of(*root)) {
            const std::array<Tail, n_lanes> tails = tails_of(family->block.view(), geometry.dimension(), accuracy.order,
                                                             tuning::tail::least_ratio_of_source);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (family->children[lane] || tails[lane].error == 0 || remoteness(family->key, lane) > 0) continue;
                tails_.push_back({tails[lane].error, {family, lane}});
                family->errors[lane] = tails[lane].error * concentration(tails[lane].decay, family->block.size()) /
                                       std::sqrt(geometry.volume_fraction(family->key.level));
            }
        }
        field_.root = root;
    }

    Decomposition& source_;
    Field field_;
    std::vector<LeafCost> tails_;
};

class LaplacianOperand final : public Operands {
public:
    LaplacianOperand(const Workspace& workspace, const Source& source, Context& context)
        : workspace_(workspace),
          space_(*workspace.space),
          source_(source),
          context_(context),
          cost_model_(cost_model_of(space_.geometry, space_.accuracy.order, space_.accuracy.norm)),
          calculator_(calculator_for(space_, source, context, {}, Details::all)),
          tree_(space_, *calculator_, context) {
        // A leaf's error has steps at its faces, which the weak Laplacian sees at about order^2 radians to a box.
        const int order = space_.accuracy.order;
        for (int level = 0; level <= deepest_level; ++level) {
            on_tails_[level] = symbol(order * order / space_.geometry.narrowest(level));
            cost_model_.tail[level] *= on_tails_[level];
            if (space_.accuracy.exempt) cost_model_.moment[level] = cost_model_.tail[level];
        }
    }

    /// The source is resolved in its own norm, where a jump does no harm.
    double survey() override {
        const int order = space_.accuracy.order;
        const CostModel own = cost_model_of(space_.geometry, order, Norm::l2);
        while (tree_.improve(own, tuning::gain::rough_source * tree_.size())) {
        }
        make_redundant(*tree_.root(), space_.geometry, order, context_);
        double size = 0;
        for (const Family* family : families_of(*tree_.root())) {
            const int level = family->key.level;
            const double wavenumber =
                level == 0 ? tuning::gain::first_wave
                           : tuning::gain::detail_wavenumber_under_laplacian * order / space_.geometry.widest(level);
            size = std::hypot(size, family->detail * symbol(wavenumber));
        }
        return size;
    }

    void resolve(double allowed, Effort /*effort*/) override {
        refine(tree_, cost_model_, tuning::share::under_laplacian * allowed, 1);
        laplacian_.emplace(workspace_.space, tree_, context_);
        refine(*laplacian_, workspace_.gain.source_cost_model(), tuning::share::laplacian * allowed, 2);
    }

    [[nodiscard]] std::shared_ptr<const Family> root(int /*input*/) const override { return laplacian_->root(); }

    void book(Ledger& ledger, double /*size*/) const override {
        const ErrorPart part = tree_.error_part();
        ledger.book(part, tree_.error(cost_model_));
        ledger.book(part, laplacian_->error(workspace_.gain.source_cost_model()));
    }

    void pass_errors_to(Family& result) const override {
        inherit_errors(result, *laplacian_->root(), space_.geometry, workspace_.gain.on_tails(), true);
        inherit_errors(result, *tree_.root(), space_.geometry, on_tails_, true);
    }

    [[nodiscard]] std::vector<Field> sources() const override {
        return {{workspace_.space, tree_.root(), warnings_about(source_, *tree_.root())}};
    }

private:
    /// That of the whole operator.
    [[nodiscard]] double symbol(double wavenumber) const {
        return std::abs(workspace_.form.kernel.symbol(wavenumber)) * std::pow(wavenumber / space_.geometry.length(), 2);
    }

    /// At a jump the cost grows with each level, which shows long before any limit is reached. A pass is idle unless
    /// it brings the error under the best so far by the factor `gain`.
    void refine(AdaptiveTree& tree, const CostModel& cost_model, double allowed, double gain) const {
        double best = HUGE_VAL;
        for (int n_idle = 0; tree.improve(cost_model, allowed);) {
            const double error = tree.error(cost_model);
            n_idle = gain * error < best ? 0 : n_idle + 1;
            if (n_idle == 0) best = error;
            const bool large = tree.n_families() > tuning::refinement::large_tree;
            if (error > allowed && n_idle * (large ? 2 : 1) >= tuning::refinement::most_idle_passes) {
                refuse_as_too_rough(space_, tree.worst_box(cost_model));
            }
        }
    }

    const Workspace& workspace_;
    const SpaceData& space_;
    const Source& source_;
    Context& context_;
    PerLevel on_tails_{};
    CostModel cost_model_;
    std::unique_ptr<Calculator> calculator_;
    Decomposition tree_;
    std::optional<LaplacianTree> laplacian_;
};

}  // namespace

void refuse_as_too_rough(const SpaceData& space, const Box& box) {
    const double side =
        std::max(longest_side(box), std::ldexp(space.geometry.length(), -tuning::singular::level_of_points));
    throw SingularityError(
        fmt::format("the source is too rough for fractional_laplacian near {}, where its error does not fall. It must "
                    "have no jump, also across a periodic face, and must fall to 0 at a free or dirichlet wall. Smooth "
                    "it, enlarge the "
                    "box or loosen the tolerance",
                    space.geometry.describe(centre_of(box))),
        {{centre_of(box)}, side, side});
}

std::unique_ptr<Operands> laplacian_operand(const Workspace& workspace, const Source& source, Context& context) {
    return std::make_unique<LaplacianOperand>(workspace, source, context);
}

}  // namespace greenleaf::internal::operators
