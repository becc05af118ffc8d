#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include <fmt/format.h>
#include <deque>

#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/limits.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/operands.hpp"
#include "tree/redundant.hpp"
#include "tree/tail.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

namespace {

/// Minus the weak Laplacian of a source that grows with it. A step or a kink between the source's leaves shows as a
/// spike in the tails beside it.
class LaplacianTree final : public AdaptiveTree {
public:
    /// If it `spares_noise`, the tails that may come from the source's rounding are left alone.
    LaplacianTree(const SpacePtr& space, Decomposition& source, bool spares_noise, Context& context)
        : AdaptiveTree(*space, "source's Laplacian", context),
          source_(source),
          field_{space, nullptr, {}},
          spares_noise_(spares_noise) {
        differentiate();
    }

    [[nodiscard]] const Field& field() const { return field_; }
    [[nodiscard]] std::size_t n_families() const override { return source_.n_families(); }

    [[nodiscard]] std::vector<LeafCost> costs(const CostModel& cost_model) const override {
        std::vector<LeafCost> all = tails_;
        for (LeafCost& tail : all) tail.cost *= cost_model.tail[tail.leaf.family->key.level];
        return all;
    }

    /// The cost of the tails that are left alone.
    [[nodiscard]] double rounding(const CostModel& cost_model) const {
        std::vector<double> all;
        all.reserve(noise_.size());
        for (const auto& [tail, leaf] : noise_) all.push_back(tail * cost_model.tail[leaf.family->key.level]);
        return cost_model.total(all);
    }

private:
    /// A bound on what the Laplacian makes of the rounding of the source's values and coordinates on `key`.
    [[nodiscard]] double noise_on(const Key& key) const {
        const auto& [geometry, accuracy] = space();
        const Family& family = find_family(*source_.root(), key);
        const Box box = geometry.box(family.key, 0);
        const double variation = std::sqrt(std::ranges::max(squared_norms(family.block.view().subspan(1))));
        const double noise = std::ranges::max(family.norms) + variation * length_of(box.upper) / longest_side(box);
        const double wavenumber = accuracy.order * accuracy.order / (geometry.narrowest(key.level) * geometry.length());
        return std::numeric_limits<double>::epsilon() * noise * wavenumber * wavenumber;
    }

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
        noise_.clear();
        for (Family* family : families_of(*root)) {
            const std::array<Tail, n_lanes> tails = tails_of(family->block.view(), geometry.dimension(), accuracy.order,
                                                             tuning::tail::least_ratio_of_source);
            const double noise = spares_noise_ ? noise_on(family->key) : 0;
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (family->children[lane] || tails[lane].error == 0 || remoteness(family->key, lane) > 0) continue;
                (tails[lane].error > noise ? tails_ : noise_).push_back({tails[lane].error, {family, lane}});
                family->errors[lane] = tails[lane].error * concentration(tails[lane].decay, family->block.size()) /
                                       std::sqrt(geometry.volume_fraction(family->key.level));
            }
        }
        field_.root = root;
    }

    Decomposition& source_;
    Field field_;
    bool spares_noise_;
    std::vector<LeafCost> tails_;
    std::vector<LeafCost> noise_;
};

/// The factor that the whole operator gives a wave.
double gain_under_laplacian(const OperatorForm& form, const Geometry& geometry, double wavenumber) {
    return form.kernel.envelope(wavenumber) * std::pow(wavenumber / geometry.length(), 2);
}

/// A leaf's error has steps at its faces, which the weak Laplacian sees at about order^2 radians to a box.
PerLevel gains_on_steps(const OperatorForm& form, const SpaceData& space) {
    const auto& [geometry, accuracy] = space;
    PerLevel gains{};
    for (int level = 0; level <= deepest_level; ++level)
        gains[level] =
            gain_under_laplacian(form, geometry, accuracy.order * accuracy.order / geometry.narrowest(level));
    return gains;
}

[[noreturn]] void refuse_as_too_rough(const SpaceData& space, const Box& box) {
    const double side =
        std::max(longest_side(box), std::ldexp(space.geometry.length(), -tuning::singular::level_of_points));
    throw SingularityError(
        fmt::format("the source is too rough for fractional_laplacian near {}, where its error does not fall. It must "
                    "have no jump, also across a periodic face, and must fall to 0 at a free or dirichlet wall. Smooth "
                    "it, enlarge the box or loosen the tolerance",
                    space.geometry.describe(centre_of(box))),
        {{centre_of(box)}, side, side});
}

/// At a jump the cost grows with each level, which shows long before any limit is reached. A pass fails unless it
/// brings the error under the best so far by the factor `gain`, and counts twice on a costly tree.
void refine_unless_rough(AdaptiveTree& tree, const CostModel& cost_model, double allowed, double gain) {
    const auto improve = [&] {
        try {
            return tree.improve(cost_model, allowed);
        } catch (const SingularityError&) {
            refuse_as_too_rough(tree.space(), tree.worst_box(cost_model));
        }
    };
    double best = HUGE_VAL;
    for (int n_failures = 0; improve();) {
        const double error = tree.error(cost_model);
        n_failures = gain * error < best ? 0 : n_failures + 1;
        if (n_failures == 0) best = error;
        const bool is_costly = tree.n_families() * family_bytes(tree.space()) > tuning::bytes::costly;
        if (error > allowed && n_failures * (is_costly ? 2 : 1) >= tuning::stages::most_failures)
            refuse_as_too_rough(tree.space(), tree.worst_box(cost_model));
    }
}

/// One of the `Operands`.
class LaplacianOperand {
public:
    LaplacianOperand(const Workspace& workspace, const Source& source, Context& context)
        : workspace_(workspace),
          space_(*workspace.space),
          source_(source),
          context_(context),
          cost_model_(costs_under_laplacian(workspace.form, space_)),
          calculator_(calculator_for(space_, source, context, {}, Details::all)),
          tree_(space_, *calculator_, context) {}

    /// The source is resolved in its own norm, where a jump does no harm. Each detail is taken for its slowest wave,
    /// since the operator magnifies the others.
    double survey() {
        const auto& [geometry, accuracy] = space_;
        const CostModel own = cost_model_of(geometry, accuracy.order, Norm::l2);
        while (tree_.improve(own, tuning::stages::pilot_error * tree_.size())) {
        }
        make_redundant(*tree_.root(), geometry, accuracy.order, context_);
        double size = 0;
        for (const Family* family : families_of(*tree_.root())) {
            const int level = family->key.level;
            const double wavenumber = level == 0 ? 2 : accuracy.order / geometry.widest(level - 1);
            size = std::hypot(size, family->detail * gain_under_laplacian(workspace_.form, geometry, wavenumber));
        }
        return size;
    }

    /// The source's leaves and those of its Laplacian share the error as squares.
    void resolve(double allowed) {
        const bool is_cut = space_.geometry.is_cut();
        const double each = is_cut ? allowed : allowed / std::sqrt(2);
        refine_unless_rough(tree_, cost_model_, each, 1);
        if (is_cut) return make_redundant(*tree_.root(), space_.geometry, space_.accuracy.order, context_);

        laplacian_.emplace(workspace_.space, tree_, spares_noise_, context_);
        refine_unless_rough(*laplacian_, workspace_.source_costs, each, tuning::safety);
    }

    [[nodiscard]] Field field() const {
        return laplacian_ ? laplacian_->field() : Field{workspace_.space, tree_.root(), {}};
    }

    void book(Ledger& ledger, double size) {
        ledger.book(tree_.error_part(), tree_.error(cost_model_));
        if (!laplacian_) return;
        ledger.book(tree_.error_part(), laplacian_->error(workspace_.source_costs));
        // Splitting raises rounding errors, but those are only bounded. Where they would rule out any result, the next
        // try takes the tails for real ones.
        const double rounding = laplacian_->rounding(workspace_.source_costs);
        spares_noise_ = spares_noise_ && rounding <= allowed_error(space_, size);
        ledger.book(spares_noise_ ? error_part::rounding : error_part::source, rounding);
    }

    void pass_errors_to(Family& result) const {
        if (!laplacian_) return;  // A smooth copy's errors are a tenth of the others.
        inherit_errors(result, *laplacian_->field().root, space_.geometry, workspace_.gain_on_tails, true);
        inherit_errors(result, *tree_.root(), space_.geometry, gains_on_steps(workspace_.form, space_), true);
    }

    [[nodiscard]] Field source() const {
        return {workspace_.space, tree_.root(), warnings_about(source_, *tree_.root())};
    }

private:
    const Workspace& workspace_;
    const SpaceData& space_;
    const Source& source_;
    Context& context_;
    CostModel cost_model_;
    std::unique_ptr<Calculator> calculator_;
    Decomposition tree_;
    std::optional<LaplacianTree> laplacian_;
    bool spares_noise_ = true;
};

/// The components of a vector field or the parts of a complex function, whose errors add as squares.
class LaplacianOperands final : public Operands {
public:
    LaplacianOperands(const Workspace& workspace, std::span<const Source> sources, Context& context) {
        for (const Source& source : sources) parts_.emplace_back(workspace, source, context);
    }

    double survey(double /*enough*/) override {
        double size = 0;
        for (LaplacianOperand& part : parts_) size = std::hypot(size, part.survey());
        return size;
    }

    void resolve(double allowed, Effort /*effort*/) override {
        for (LaplacianOperand& part : parts_) part.resolve(allowed / std::sqrt(parts_.size()));
    }

    void book(Ledger& ledger, double size) override {
        for (LaplacianOperand& part : parts_) part.book(ledger, size);
    }

    void pass_errors_to(Family& result) const override {
        for (const LaplacianOperand& part : parts_) part.pass_errors_to(result);
    }

    [[nodiscard]] Fields fields() const override { return of_each(&LaplacianOperand::field); }
    [[nodiscard]] Fields sources() const override { return of_each(&LaplacianOperand::source); }

private:
    [[nodiscard]] Fields of_each(Field (LaplacianOperand::*get)() const) const {
        Fields all(parts_.size());
        std::ranges::transform(parts_, all.begin(), get);
        return all;
    }

    std::deque<LaplacianOperand> parts_;
};

}  // namespace

CostModel costs_under_laplacian(const OperatorForm& form, const SpaceData& space) {
    CostModel costs = cost_model_of(space.geometry, space.accuracy.order, space.accuracy.norm);
    const PerLevel gains = gains_on_steps(form, space);
    for (int level = 0; level <= deepest_level; ++level) costs.tail[level] *= gains[level];
    if (space.accuracy.exempt) costs.moment = costs.tail;
    costs.magnifies_noise = true;  // The Laplacian's own tails show what the noise does.
    return costs;
}

std::unique_ptr<Operands> laplacian_operands(const Workspace& workspace, std::span<const Source> sources,
                                             Context& context) {
    return std::make_unique<LaplacianOperands>(workspace, sources, context);
}

}  // namespace greenleaf::internal::operators
