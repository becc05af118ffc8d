#include "function/sets/weighted_tree.hpp"

#include <algorithm>
#include <cmath>

#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// Where a set of functions lives.
class Density {
public:
    explicit Density(std::span<const Field> fields) : fields_(fields), geometry_(fields.front().space->geometry) {
        for (const Field& field : fields) squares_.push_back(dot(field, field) / geometry_.volume());
    }

    /// In each box, the sum of the fields' mean squares, each over that in the whole domain.
    [[nodiscard]] LaneValues weights_of(const Key& key) const {
        LaneValues weights{};
        for (std::size_t n = 0; n < fields_.size(); ++n) {
            if (!(squares_[n] > 0)) continue;
            const Family& family = find_family(*fields_[n].root, key);
            const double unit = 1 / (geometry_.volume_fraction(family.key.level) * squares_[n]);
            for (int lane = 0; lane < n_lanes; ++lane) {
                const double norm =
                    family.norms[family.key.level < key.level ? lane_towards(key, family.key.level) : lane];
                weights[lane] += unit * norm * norm;
            }
        }
        return weights;
    }

    [[nodiscard]] double largest_square() const { return std::ranges::max(squares_); }

    /// The mean size of the function with this `root`, as the fields weight it.
    [[nodiscard]] double mean_of(const Family& root) const {
        double sum = 0;
        for (const Family* family : families_of(root)) {
            const LaneValues weights = weights_of(family->key);
            const LaneValues squares = squared_norms(family->block.view());
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (family->children[lane] || !geometry_.has_lane(family->key.level, lane)) continue;
                sum += weights[lane] * std::sqrt(squares[lane] * geometry_.volume_fraction(family->key.level));
            }
        }
        return sum / static_cast<double>(fields_.size());
    }

private:
    std::span<const Field> fields_;
    const Geometry& geometry_;
    std::vector<double> squares_;
};

/// Wraps the source's own calculator, and weights each box's errors by their effect on the integrals.
class WeightedCalculator final : public Calculator {
public:
    WeightedCalculator(const Geometry& geometry, const Calculator& inner, std::span<const Field> fields,
                       const Density& density)
        : geometry_(geometry), inner_(inner), fields_(fields), density_(density) {}

    [[nodiscard]] int order() const override { return inner_.order(); }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return inner_.requires_family(family) ||
               std::ranges::any_of(fields_, [&](const Field& field) { return has_family(field, family); });
    }

    void finish(Draft& draft) const override {
        draft = compute_family(geometry_, inner_, draft.key, draft.wanted);
        inner_.check(draft);
        const LaneValues weights = density_.weights_of(draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            error.peakedness = 1;
            error.tail *= weights[lane];
            error.moment *= weights[lane];
            error.jitter *= weights[lane];
        }
    }

private:
    const Geometry& geometry_;
    const Calculator& inner_;
    std::span<const Field> fields_;
    const Density& density_;
};

}  // namespace

double least_mean_between(const Field& between, std::span<const Field> fields) {
    double least = HUGE_VAL;
    for (const Field& field : fields) least = std::min(least, Density({&field, 1}).mean_of(*between.root));
    return least;
}

Field resolved_between(const SpaceData& space, const Source& source, std::span<const Field> fields, Context& context) {
    const auto own = std::make_shared<SpaceData>(space);
    own->accuracy.norm = Norm::l2;
    const auto& [geometry, accuracy] = *own;
    const std::unique_ptr<Calculator> inner = calculator_for(*own, source, context);
    const Density density(fields);
    const WeightedCalculator calculator(geometry, *inner, fields, density);

    CostModel cost_model{.power = 1};
    for (int level = 0; level <= deepest_level; ++level) {
        cost_model.moment[level] = std::sqrt(geometry.volume_fraction(level));
        // A tail is orthogonal to the polynomials, so it meets only the fast part of the functions' product.
        cost_model.tail[level] = tuning::negligible * cost_model.moment[level];
    }
    const double largest_norms = density.largest_square() * geometry.volume();
    const double absolute = largest_norms > 0 ? accuracy.absolute_tolerance / largest_norms : 0;
    Decomposition tree(*own, calculator, context);
    for (bool changed = true; changed;) {
        const double mean = density.mean_of(*tree.root());
        changed = tree.improve(cost_model, std::max(accuracy.tolerance * mean, absolute));
    }
    if (tree.error_part() == error_part::rounding) {
        throw ToleranceError(
            "the source between the functions is too noisy for the tolerance, as a difference of nearly equal terms "
            "is; rewrite it, or loosen the tolerance");
    }
    make_redundant(*tree.root(), geometry, accuracy.order, context);
    return {own, tree.root(), {}};
}

}  // namespace greenleaf::internal::function
