#include "solver/potential.hpp"

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"
#include "tuning/function.hpp"
#include "tuning/solver.hpp"

namespace greenleaf::internal::solver {
namespace {

/// What is left out also bends the state, which is of second order: twice its square over its wavenumber's.
constexpr double own_response = 2;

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

/// What that would be if the function were as large as its peak all over each box of `key`.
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

/// The same for a family inside a leaf. Beside a Dirichlet wall a state is no larger than its rise from zero: its error
/// on the wall would make a pole there seem to matter.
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
            squares[lane] = std::min(squares[lane], 50 * rise);
        }
    }
    return squares;
}

/// Prices the potential's errors so that all are acceptable when their squares add up to 1.
class Prices {
public:
    Prices(const SpaceData& space, const SoughtStates& sought) : space_(space), sought_(sought) {}

    /// The probability in each box of `key` over the allowed error, summed over the states. It is taken at the
    /// peak of the density, since a potential is sharpest where its states peak.
    [[nodiscard]] LaneValues weights(const Key& key) const {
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

    /// Of what the polynomials of the box in `lane` leave out, whose coefficients have the norm `missed`.
    [[nodiscard]] double of_detail(double missed, int level, const Block& block, int lane, double weight) const {
        const double softness = 1 / finest_energy(space_, level);
        const double height = missed * unit(level);
        const double binding =
            level < tuning::states::deepest_surveyed ? height * softness / tuning::states::harmless : 0;
        const double curvature = std::abs(block[0].lane[lane] * unit(level) - sought_.energy) + sought_.spread;
        const double effect =
            weight * height *
            std::min(1.0, softness * (tuning::states::bound_reached * curvature + own_response * height));
        return std::sqrt(std::max(effect, binding > 1 ? binding : 0));
    }

    /// Errors in the means have either sign, so they add as squares.
    [[nodiscard]] double of_mean(double error, int level, double weight) const { return weight * error * unit(level); }

private:
    [[nodiscard]] double unit(int level) const { return 1 / std::sqrt(space_.geometry.volume_fraction(level)); }

    const SpaceData& space_;
    const SoughtStates& sought_;
};

/// The potential's own calculator, with prices in place of errors.
class PricedCalculator final : public Calculator {
public:
    PricedCalculator(const SpaceData& space, const Calculator& inner, const Prices& prices)
        : space_(space), inner_(inner), prices_(prices) {}

    [[nodiscard]] int order() const override { return inner_.order(); }
    [[nodiscard]] bool requires_family(const Key& family) const override { return inner_.requires_family(family); }
    [[nodiscard]] int n_pieces() const override { return inner_.n_pieces(); }
    void gather(Draft& draft, int lane, int piece) const override { inner_.gather(draft, lane, piece); }
    [[nodiscard]] std::size_t batch_size() const override { return inner_.batch_size(); }
    void gather_together(std::span<Draft* const> drafts) const override { inner_.gather_together(drafts); }
    [[nodiscard]] int n_slabs() const override { return inner_.n_slabs(); }
    void merge(Draft& draft, int slab) const override { inner_.merge(draft, slab); }

    void finish(Draft& draft) const override {
        inner_.finish(draft);
        inner_.check(draft);
        const LaneValues weights = prices_.weights(draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            if (error.rough) error.tail /= tuning::states::rough_excess;
            error.tail = prices_.of_detail(error.tail, draft.key.level, draft.block, lane, weights[lane]);
            error.measured = error.jitter = 0;  // a price is no measurement
            error.moment = prices_.of_mean(error.moment, draft.key.level, weights[lane]);
        }
    }

    [[nodiscard]] double debias(const Family& family, int lane, int piece) const override {
        const Tail tail = tails_of(family.block.view(), space_.geometry.dimension(), space_.accuracy.order,
                                   tuning::tail::least_ratio_of_source)[lane];
        return tail.decay > tuning::states::slow_decay ? inner_.debias(family, lane, piece) : 0;
    }

private:
    const SpaceData& space_;
    const Calculator& inner_;
    const Prices& prices_;
};

/// Puts its price in place of each family's detail, for pruning.
void price_details(Family& root, const Prices& prices, Context& context) {
    const std::vector<Family*> families = families_of(root);
    for_each_index(context, "price", families.size(), [&](std::size_t i) {
        const Family& family = *families[i];
        if (std::ranges::none_of(family.children, [](const auto& child) { return child != nullptr; })) return;
        const LaneValues weights = prices.weights(family.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            Family* child = family.children[lane].get();
            if (child == nullptr) continue;
            // A pole's projection on a coarser box swings far below zero.
            child->detail = family.key.level >= tuning::states::deepest_surveyed &&
                                    child->detail > tuning::states::polar_detail * family.norms[lane]
                                ? 1
                                : prices.of_detail(child->detail, family.key.level, family.block, lane, weights[lane]);
        }
    });
}

}  // namespace

double finest_energy(const SpaceData& space, int level) {
    return std::pow(space.accuracy.order / (space.geometry.widest(level) * space.geometry.length()), 2);
}

Field resolve_potential(const SpacePtr& space, const Source& potential, const SoughtStates& sought, Context& context) {
    const Prices prices(*space, sought);
    // Sampled more finely, a pole would swing far below zero at the nodes where the states meet it.
    const std::unique_ptr<Calculator> inner = calculator_for(*space, potential, context, space->accuracy.order);
    const PricedCalculator calculator(*space, *inner, prices);
    CostModel cost_model;
    cost_model.tail.fill(1);
    cost_model.moment.fill(1);

    Decomposition tree(*space, calculator, context);
    try {
        tree.refine(cost_model, tuning::states::refinement_share);
    } catch (const ToleranceError& error) {
        throw ToleranceError(std::string("potential: ") + error.what());
    }
    // A jump in 1D cuts too few boxes for their errors to add up.
    if (space->geometry.dimension() > 1) tree.debias(cost_model, tuning::states::refinement_share);
    make_redundant(*tree.root(), space->geometry, space->accuracy.order, context);
    price_details(*tree.root(), prices, context);
    prune(*tree.root(), space->geometry, plan_pruning(*tree.root(), cost_model, tuning::states::pruning_share));
    make_redundant(*tree.root(), space->geometry, space->accuracy.order, context);
    return {space, tree.root(), warnings_about(potential, *tree.root())};
}

double highest_value(const Field& field) {
    double highest = -HUGE_VAL;
    for (const Family* family : families_of(*field.root)) {
        const Block values = values_on(field, family->key, field.space->accuracy.order);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || !field.space->geometry.has_lane(family->key.level, lane)) continue;
            for (const Lanes& value : values.view()) highest = std::max(highest, value.lane[lane]);
        }
    }
    return highest;
}

}  // namespace greenleaf::internal::solver
