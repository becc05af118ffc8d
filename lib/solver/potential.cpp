#include "solver/potential.hpp"

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "solver/wrapped_calculator.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Boxes down to this level are searched for details that could bind a state. A pole such as 1/x² fails that test on
/// all levels, and below this one a box's squared width is lost in rounding.
constexpr int deepest_surveyed = deepest_level / 2;

/// Each lane's part of the mean square of the function below `family`.
LaneValues squares_below(const Family& family) {
    LaneValues squares = squared_norms(family.block.view());
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!family.children[lane]) continue;
        squares[lane] = 0;
        for (const double square : squares_below(*family.children[lane])) squares[lane] += square;
    }
    return squares;
}

/// Each lane's part of the mean square, if the function were as large as its peak all over each box of `key`.
LaneValues peak_squares(const Field& field, const Key& key) {
    const Block values = values_on(field, key, field.space->accuracy.order);
    LaneValues squares{};
    for (const Lanes& entry : values.view()) {
        for (int lane = 0; lane < n_lanes; ++lane)
            squares[lane] = std::max(squares[lane], entry.lane[lane] * entry.lane[lane]);
    }
    for (double& square : squares) square *= field.space->geometry.volume_fraction(key.level);
    return squares;
}

/// The same for a family inside a leaf. Beside a Dirichlet wall a state counts as no larger than its rise from zero,
/// since its error on the wall would make a pole there seem to matter.
LaneValues squares_inside(const Field& state, const Key& key) {
    const auto& [geometry, accuracy] = *state.space;
    const Block block = block_at(geometry, accuracy.order, *state.root, key);
    const std::span<const Mode> all = modes(geometry.dimension(), accuracy.order);
    LaneValues squares = peak_squares(state, key);
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const std::int64_t last = (std::int64_t{1} << geometry.depth(key.level, axis)) - 1;
        for (int lane = 0; lane < n_lanes && has_end(geometry.walls(axis), Boundary::dirichlet); ++lane) {
            const std::int64_t place = child_key(key, lane).at[axis];
            if (place > 1 && place < last - 1) continue;
            double rise = 0;
            for (std::size_t m = 0; m < all.size(); ++m)
                rise += all[m][axis] > 0 ? std::pow(block[m].lane[lane], 2) : 0;
            // A line through zero peaks at 48 times the square of its rise in the second box.
            squares[lane] = std::min(squares[lane], 48 * rise);
        }
    }
    return squares;
}

/// The potential's own calculator, with each error replaced by its cost to the energies. The errors are acceptable when
/// the squares of their costs add up to 1.
class EnergyCosts final : public WrappedCalculator {
public:
    /// The potential is sampled at the space's own order. With more nodes, a pole's polynomials would swing far below
    /// zero where the states meet them.
    EnergyCosts(const SpaceData& space, const Source& potential, const SoughtStates& sought, Context& context)
        : WrappedCalculator(calculator_for(space, potential, context, space.accuracy.order)),
          space_(space),
          sought_(sought) {}

    /// Where the coefficients fall fast, the Gauss rule is better than a random one.
    [[nodiscard]] double debias(const Family& family, int lane, int piece) const override {
        const Tail tail = tails_of(family.block.view(), space_.geometry.dimension(), space_.accuracy.order,
                                   tuning::tail::least_ratio_of_source)[lane];
        return tail.decay > tuning::minor ? inner().debias(family, lane, piece) : 0;
    }

    /// Replaces the `detail` of each child of `family` by its cost, for pruning.
    void weigh_details(const Family& family) const {
        if (std::ranges::none_of(family.children, [](const auto& child) { return child != nullptr; })) return;
        const LaneValues weights = weights_on(family.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            Family* child = family.children[lane].get();
            if (child == nullptr) continue;
            // A pole keeps its finest boxes, since its projection on a coarser one swings far below zero.
            const bool is_pole =
                family.key.level >= deepest_surveyed && child->detail > tuning::negligible * family.norms[lane];
            child->detail =
                is_pole ? 1 : cost_of_detail(child->detail, family.key.level, family.block, lane, weights[lane]);
        }
    }

private:
    void reweigh(Draft& draft) const override {
        const LaneValues weights = weights_on(draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            // At a jump the tail is a bound that is never reached, so it needs none of the safety factor in it.
            if (error.rough) error.tail /= tuning::safety;
            error.tail = cost_of_detail(error.tail, draft.key.level, draft.block, lane, weights[lane]);
            error.measured = error.jitter = 0;
            // The errors of the means have either sign, so their effects add as squares.
            error.moment *= weights[lane] * unit(draft.key.level);
        }
    }

    /// The probability in each box of `key` over the allowed error, summed over the states. It is taken at the peak of
    /// the density, since a potential is sharpest where its states peak.
    [[nodiscard]] LaneValues weights_on(const Key& key) const {
        LaneValues sums{};
        for (std::size_t n = 0; n < sought_.states.size(); ++n) {
            const Field& state = sought_.states[n];
            const Family& family = find_family(*state.root, key);
            const bool in_tree = family.key.level == key.level;
            const LaneValues peaks = in_tree ? peak_squares(state, key) : squares_inside(state, key);
            const LaneValues squares = in_tree ? squares_below(family) : peaks;
            const double factor = space_.geometry.volume() / sought_.allowed[n];
            for (int lane = 0; lane < n_lanes; ++lane) sums[lane] += factor * std::max(squares[lane], peaks[lane]);
        }
        return sums;
    }

    /// The cost of what the polynomials of the box in `lane` leave out, whose coefficients have the norm `missed`.
    ///
    /// In first order it meets the density's short waves. The density's Laplacian bounds those, and smooth wells and
    /// steps stay an order of magnitude under that bound. In second order it lowers the energy by twice its square over
    /// its squared wavenumber.
    [[nodiscard]] double cost_of_detail(double missed, int level, const Block& block, int lane, double weight) const {
        const double softness = 1 / finest_energy(space_, level);
        const double height = missed * unit(level);
        const double binding = level < deepest_surveyed ? height * softness / tuning::states::harmless : 0;
        const double curvature = std::abs(block[0].lane[lane] * unit(level) - sought_.energy) + sought_.spread;
        const double effect = weight * height * std::min(1.0, softness * (tuning::negligible * curvature + 2 * height));
        return std::sqrt(std::max(effect, binding > 1 ? binding : 0));
    }

    [[nodiscard]] double unit(int level) const { return 1 / std::sqrt(space_.geometry.volume_fraction(level)); }

    const SpaceData& space_;
    const SoughtStates& sought_;
};

}  // namespace

double finest_energy(const SpaceData& space, int level) {
    return std::pow(space.accuracy.order / (space.geometry.widest(level) * space.geometry.length()), 2);
}

Field resolve_potential(const SpacePtr& space, const Source& potential, const SoughtStates& sought, Context& context) {
    const EnergyCosts calculator(*space, potential, sought, context);
    CostModel cost_model;
    cost_model.tail.fill(1);
    cost_model.moment.fill(1);

    // Pruning gets what the leaves leave of the sum of squares.
    const double for_leaves = tuning::aim;
    const double for_pruning = std::sqrt(1 - for_leaves * for_leaves);
    Decomposition tree(*space, calculator, context);
    try {
        tree.refine(cost_model, for_leaves);
    } catch (const ToleranceError& error) {
        throw ToleranceError(std::string("potential: ") + error.what());
    }
    if (!space->policy().jumps_are_points()) tree.debias(cost_model, for_leaves);
    make_redundant(*tree.root(), space->geometry, space->accuracy.order, context);
    const std::vector<Family*> families = families_of(*tree.root());
    for_each_index(context, "potential", families.size(),
                   [&](std::size_t n) { calculator.weigh_details(*families[n]); });
    prune(*tree.root(), space->geometry, plan_pruning(*tree.root(), cost_model, for_pruning));
    make_redundant(*tree.root(), space->geometry, space->accuracy.order, context);
    return {space, tree.root(), warnings_about(potential, *tree.root())};
}

}  // namespace greenleaf::internal::solver
