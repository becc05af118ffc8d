#include "function/sets/weighted_tree.hpp"

#include <algorithm>
#include <cmath>

#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// Wraps the source's own calculator, and weights each box's errors by their effect on the integrals.
class WeightedCalculator final : public Calculator {
public:
    WeightedCalculator(const Geometry& geometry, const Calculator& inner, std::span<const Field> fields)
        : geometry_(geometry), inner_(inner), fields_(fields) {}

    [[nodiscard]] int order() const override { return inner_.order(); }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return inner_.requires_family(family) ||
               std::ranges::any_of(fields_, [&](const Field& field) { return has_family(field, family); });
    }

    void finish(Draft& draft) const override {
        draft = compute_family(geometry_, inner_, draft.key, draft.wanted);
        inner_.check(draft);
        const LaneValues weights = weights_of(draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            error.peakedness = 1;
            error.tail *= weights[lane];
            error.moment *= weights[lane];
            error.jitter *= weights[lane];
        }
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

private:
    [[nodiscard]] std::vector<double> mean_squares() const {
        std::vector<double> squares;
        for (const Field& field : fields_) squares.push_back(dot(field, field) / geometry_.volume());
        return squares;
    }

    const Geometry& geometry_;
    const Calculator& inner_;
    std::span<const Field> fields_;
    std::vector<double> squares_ = mean_squares();
};

/// The source's size in each leaf times the weight there, summed over the domain.
double weighted_size(const Family& root, const Geometry& geometry, const WeightedCalculator& calculator) {
    double sum = 0;
    for (const Family* family : families_of(root)) {
        const LaneValues weights = calculator.weights_of(family->key);
        const LaneValues squares = squared_norms(family->block.view());
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || !geometry.has_lane(family->key.level, lane)) continue;
            sum += weights[lane] * std::sqrt(squares[lane] * geometry.volume_fraction(family->key.level));
        }
    }
    return sum;
}

}  // namespace

Field resolved_between(const SpaceData& space, const Source& source, std::span<const Field> fields, Context& context) {
    const auto own = std::make_shared<SpaceData>(space);
    own->accuracy.norm = Norm::l2;
    const auto& [geometry, accuracy] = *own;
    const std::unique_ptr<Calculator> inner = calculator_for(*own, source, context);
    const WeightedCalculator calculator(geometry, *inner, fields);

    CostModel cost_model{.power = 1};
    for (int level = 0; level <= deepest_level; ++level) {
        cost_model.moment[level] = std::sqrt(geometry.volume_fraction(level));
        // A tail is orthogonal to the polynomials, so it meets only the fast part of the functions' product.
        cost_model.tail[level] = tuning::negligible * cost_model.moment[level];
    }
    const double largest_norms = calculator.largest_square() * geometry.volume();
    const double absolute = largest_norms > 0 ? accuracy.absolute_tolerance / largest_norms : 0;
    Decomposition tree(*own, calculator, context);
    for (bool changed = true; changed;) {
        const double mean = weighted_size(*tree.root(), geometry, calculator) / static_cast<double>(fields.size());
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
