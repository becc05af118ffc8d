#include "operator/drive/unbounded.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/refinement.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The parts of the allowed error for the source, for its weak Laplacian, and for the kernel on that.
constexpr double source_share = 0.3;
constexpr double laplacian_share = 0.6;
constexpr double kernel_share = 0.7;

/// A source is too rough once this many refinements in a row have not halved the Laplacian's error.
constexpr int most_stalls = 4;

/// A tree with this many families follows a surface, where each further refinement would take four times as long.
constexpr std::size_t large_tree = 1000;

/// The operator's symbol.
double symbol_of(const OperatorForm& form, const Geometry& geometry, double wavenumber) {
    return std::abs(form.kernel.symbol(wavenumber)) * std::pow(wavenumber / geometry.length(), 2);
}

/// A leaf's error has steps at its faces, which the weak Laplacian sees at wavenumbers of about order^2 to a box.
CostModel source_cost_model(const SpaceData& space, const OperatorForm& form) {
    const int order = space.accuracy.order;
    CostModel cost_model = cost_model_of(space.geometry, order, space.accuracy.norm);
    for (int level = 0; level <= deepest_level; ++level) {
        cost_model.tail[level] *= symbol_of(form, space.geometry, order * order / space.geometry.narrowest(level));
    }
    return cost_model;
}

/// What the tails of the Laplacian's leaves cost once the kernel has smoothed them.
struct Spikes {
    std::vector<BoxRef> leaves;
    std::vector<double> costs;
};

Spikes spikes_of(const Field& curvature, const CostModel& cost_model) {
    const auto& [geometry, accuracy] = *curvature.space;
    Spikes spikes;
    for (const Family* family : families_of(*curvature.root)) {
        const std::array<Tail, n_lanes> tails = tails_of(family->block.view(), geometry.dimension(), accuracy.order);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || tails[lane].error == 0) continue;
            spikes.leaves.push_back({family, lane});
            spikes.costs.push_back(tails[lane].error * cost_model.tail[family->key.level]);
        }
    }
    return spikes;
}

/// The size of the result, roughly, from the source's details.
double estimate_of(const SpaceData& space, const OperatorForm& form, const Family& source) {
    const int order = space.accuracy.order;
    double square = 0;
    for (const Family* family : families_of(source)) {
        const int level = family->key.level;
        const double wavenumber = level == 0 ? 2 : 0.7 * order / space.geometry.widest(level);
        square += std::pow(family->detail * symbol_of(form, space.geometry, wavenumber), 2);
    }
    return std::sqrt(square);
}

class UnboundedSolver {
public:
    UnboundedSolver(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain, const Source& source,
                    Context& context)
        : space_(space),
          form_(form),
          gain_(gain),
          context_(context),
          cost_model_(source_cost_model(*space, form)),
          calculator_(calculator_for(*space, source, context)),
          tree_(*space, *calculator_, context) {}

    [[nodiscard]] Field source() const { return {space_, tree_.share(), {}}; }

    /// Refines the source to about a digit first, in its own norm, where a jump does no harm.
    double estimate() {
        const CostModel own = cost_model_of(space_->geometry, space_->accuracy.order, Norm::l2);
        while (tree_.improve(own, 0.2 * tree_.size(), tree_.size())) {
        }
        make_redundant(tree_.root(), space_->geometry, space_->accuracy.order, context_);
        return estimate_of(*space_, form_, tree_.root());
    }

    /// Minus the Laplacian, to `allowed` in the result.
    Field curvature(double allowed, double size) {
        refine(source_share * allowed, size);
        double best = HUGE_VAL;
        for (int n_stalls = 0;;) {
            make_redundant(tree_.root(), space_->geometry, space_->accuracy.order, context_);
            const Field result = laplacian(source(), context_);
            const CostModel& cost_model = gain_.source_cost_model();
            const Spikes spikes = spikes_of(result, cost_model);
            const double error = cost_model.total(spikes.costs);
            if (error <= laplacian_share * allowed) return linear_combination(std::array{-1.0}, {&result, 1}, context_);

            n_stalls = error < best / 2 ? 0 : n_stalls + 1;
            if (n_stalls == 0) best = error;
            const BoxRef worst = spikes.leaves[std::ranges::max_element(spikes.costs) - spikes.costs.begin()];
            const double threshold = cost_model.ceiling(spikes.costs, 0.5 * laplacian_share * allowed);
            std::vector<Key> families;
            for (std::size_t n = 0; n < spikes.costs.size(); ++n) {
                if (spikes.costs[n] > threshold)
                    families.push_back(child_key(spikes.leaves[n].family->key, spikes.leaves[n].lane));
            }
            if (n_stalls == most_stalls || error > 1.5 * best || !tree_.split_above(families)) {
                refuse(space_->geometry.box(worst.family->key, worst.lane), best / size);
            }
        }
    }

private:
    /// At a jump the cost grows with each level, which shows long before any limit is reached.
    void refine(double allowed, double size) {
        double best = HUGE_VAL;
        for (int n_stalls = 0; tree_.improve(cost_model_, allowed, size);) {
            const double error = tree_.error(cost_model_);
            n_stalls = error < best ? 0 : n_stalls + 1;
            best = std::min(best, error);
            const bool large = n_stalls >= 2 && families_of(tree_.root()).size() > large_tree;
            if (n_stalls == most_stalls || large) refuse(tree_.worst_box(cost_model_), best / size);
        }
    }

    [[noreturn]] void refuse(const Box& box, double reached) const {
        throw ToleranceError(fmt::format(
            "the source is too rough for fractional_laplacian near {}: the accuracy reached is {:.1e}, and the "
            "tolerance {:g}. It must have no jump, also at a free or dirichlet wall, where it must fall to 0. "
            "Smooth it, enlarge the box or loosen the tolerance",
            space_->geometry.describe(centre_of(box)), std::min(reached, 1.0), space_->accuracy.tolerance));
    }

    const SpacePtr& space_;
    const OperatorForm& form_;
    const OperatorGain& gain_;
    Context& context_;
    CostModel cost_model_;
    std::unique_ptr<Calculator> calculator_;
    Refinement tree_;
};

}  // namespace

Solution solve_after_laplacian(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain,
                               const Source& source, Context& context, double share) {
    const Clock::time_point start = Clock::now();
    UnboundedSolver solver(space, form, gain, source, context);
    const double estimate = solver.estimate();
    for (double size = 0.7 * estimate;;) {
        const double allowed = share * allowed_error(*space, size);
        const Source curvature = solver.curvature(allowed, size);
        const double project_seconds = seconds_since(start);
        Solution solution = solve_form(space, form, gain, {&curvature, 1}, context, kernel_share * share);
        Field& result = solution.results.front();
        size = size_of(*result.root, space->geometry, space->accuracy.order, space->accuracy.norm);
        const bool met = allowed <= share * allowed_error(*space, size);
        if (!met && size > allowed) {
            size *= 0.8;
            continue;
        }
        solution.sources = {solver.source()};
        solution.sources.front().warnings = warnings_about(source, *solution.sources.front().root);
        result.warnings.insert(result.warnings.end(), solution.sources.front().warnings.begin(),
                               solution.sources.front().warnings.end());
        if (!met) result.warnings = {cancellation_warning(*space, size, allowed / share)};
        solution.project_seconds = project_seconds;
        solution.mean_removed = false;
        return solution;
    }
}

}  // namespace greenleaf::internal::operators
