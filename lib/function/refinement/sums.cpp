// The calculator for a sum of sources. Each part is computed and judged by its own calculator, on the sum's tree.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "basis/modes.hpp"
#include "function/refinement/calculator.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// Adds linearly, since the terms' errors may have one sign.
void add_box_error(BoxError& to, double factor, const BoxError& from) {
    const double tail = factor * from.tail;
    if (tail > 0) to.peakedness += (from.peakedness - to.peakedness) * tail / (to.tail + tail);
    if (tail > to.tail) to.decay = from.decay;
    to.tail += tail;
    to.measured = std::hypot(to.measured, factor * from.measured);
    to.moment += factor * from.moment;
    to.jitter += factor * from.jitter;
    to.height += factor * from.height;
    to.rough = to.rough || from.rough;
}

class SumCalculator final : public Calculator {
public:
    struct Part {
        double factor;
        std::unique_ptr<Calculator> calculator;
    };

    SumCalculator(const SpaceData& space, std::vector<Part> parts) : space_(space), parts_(std::move(parts)) {
        for (const Part& part : parts_) order_ = std::max(order_, part.calculator->order());
    }

    [[nodiscard]] int order() const override { return order_; }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return std::ranges::any_of(parts_, [&](const Part& part) { return part.calculator->requires_family(family); });
    }

    void finish(Draft& draft) const override {
        draft.block = Block::zeros(n_modes(space_.geometry.dimension(), order_));
        LaneValues summed{};
        std::array<Box, n_lanes> boxes;
        for (int lane = 0; lane < n_lanes; ++lane)
            boxes[lane] = space_.geometry.box(draft.key, draft.wanted[lane] ? lane : 0);
        const Box whole = std::reduce(boxes.begin(), boxes.end(), boxes[0], joined);
        for (const auto& [factor, calculator] : parts_) {
            if (calculator->vanishes_on(whole)) continue;
            Draft own = compute_family(space_.geometry, *calculator, draft.key, draft.wanted,
                                       draft.negligible / std::abs(factor));
            calculator->check(own);
            add_scaled(draft.block.view(), factor, own.block.view());
            const LaneValues squares = squared_norms(own.block.view());
            for (int lane = 0; lane < n_lanes; ++lane) {
                add_box_error(draft.errors[lane], std::abs(factor), own.errors[lane]);
                summed[lane] += std::abs(factor) * std::sqrt(squares[lane]);
            }
        }
        // Where the parts cancel, their rounding is more than the sum's own, and no smaller box has less of it.
        const LaneValues squares = squared_norms(draft.block.view());
        for (int lane = 0; lane < n_lanes; ++lane) {
            draft.errors[lane].terms = summed[lane];
            draft.errors[lane].sum = std::sqrt(squares[lane]);
            const double cancelled = summed[lane] - tuning::rounding::ulps * std::sqrt(squares[lane]);
            if (cancelled > 0 && squares[lane] > 0)
                draft.errors[lane].tail += std::numeric_limits<double>::epsilon() * cancelled;
        }
    }

    [[nodiscard]] double debias(const Family& family, int lane, int /*piece*/) const override {
        double change = 0;
        const Box box = space_.geometry.box(family.key, lane);
        for (const auto& [factor, calculator] : parts_) {
            if (calculator->n_pieces() == 0 || calculator->vanishes_on(box)) continue;
            Draft own = compute_box(space_.geometry, *calculator, family.key, lane);
            if (!own.errors[lane].decays_slowly()) continue;
            change += factor * whole_debias(*calculator, {family.key, std::move(own.block), {}}, lane);
        }
        return change;
    }

private:
    const SpaceData& space_;
    std::vector<Part> parts_;
    int order_ = 0;
};

}  // namespace

std::unique_ptr<Calculator> sum_calculator(const SpaceData& space, const SumSource& sum, Context& context,
                                           std::optional<int> order, Details details) {
    if (sum.terms.empty()) return product_calculator(space, sum.products, order, details);
    std::vector<SumCalculator::Part> parts;
    parts.reserve(sum.terms.size() + 1);
    for (const auto& [factor, source] : sum.terms) {
        const auto* field = std::get_if<Field>(&source);
        parts.push_back({factor, field != nullptr ? copying_calculator(space, *field, details)
                                                  : calculator_for(space, source, context, order)});
    }
    if (!sum.products.empty()) parts.push_back({1, product_calculator(space, sum.products, order, details)});
    return std::make_unique<SumCalculator>(space, std::move(parts));
}

}  // namespace greenleaf::internal::function
