#include "function/refinement/calculator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "invariant.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {

namespace {

class ProjectingCalculator final : public Calculator {
public:
    ProjectingCalculator(const SpaceData& space, const ProjectedSource& source, int order)
        : space_(space), source_(source), order_(order) {}

    [[nodiscard]] int order() const override { return order_; }
    [[nodiscard]] int n_pieces() const override { return 1; }
    [[nodiscard]] bool vanishes_on(const Box& box) const override { return source_.vanishes_on(box); }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return family.level <= space_.accuracy.max_depth &&
               source_.is_laborious(space_.geometry.box(parent_key(family), lane_towards(family, family.level - 1)));
    }

    void gather(Draft& draft, int lane, int /*piece*/) const override {
        draft.roughness[lane].unseen = source_.project(space_.geometry.box(draft.key, lane), order_, draft.cubes[lane]);
    }

    void finish(Draft& draft) const override {
        finish_from_coefficients(space_, order_, draft);
        const double factor = std::sqrt(space_.geometry.volume_fraction(draft.key.level));
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!(draft.roughness[lane].unseen > 0)) continue;
            BoxError& error = draft.errors[lane];
            error.height = source_.hidden_height(space_.geometry.box(draft.key, lane), order_);
            error.tail = std::max(error.tail, std::hypot(error.measured, factor * draft.roughness[lane].unseen));
        }
    }

private:
    const SpaceData& space_;
    const ProjectedSource& source_;
    int order_;
};

/// A function of another space with the same box, whose errors are known exactly.
class CopyingCalculator final : public Calculator {
public:
    CopyingCalculator(const SpaceData& space, const Field& field, bool screens)
        : space_(space), field_(field), screens_(screens) {
        require_same_box(space.geometry, field.space->geometry);
    }

    [[nodiscard]] int order() const override { return space_.accuracy.order; }
    [[nodiscard]] bool requires_family(const Key& family) const override {
        return !screens_ && has_family(field_, family);
    }

    void finish(Draft& draft) const override {
        const Block whole = block_at(space_.geometry, field_.space->accuracy.order, *field_.root, draft.key);
        draft.block = Block::copy_of(whole.view(), n_modes(space_.geometry.dimension(), order()));
        const LaneValues lost = squared_norms(whole.view().subspan(std::min(whole.size(), draft.block.size())));
        const Family& family = find_family(*field_.root, draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const bool skips = screens_ && family.key.level == draft.key.level;
            const double finer = skips ? beneath_of(family, lane, space_.geometry).squares : 0;
            draft.errors[lane].tail = draft.errors[lane].measured = std::sqrt(lost[lane] + finer);
            if (finer > lost[lane]) draft.errors[lane].decay = 1;
        }
    }

private:
    const SpaceData& space_;
    const Field& field_;
    bool screens_;
};

}  // namespace

std::unique_ptr<Calculator> calculator_for(const SpaceData& space, const Source& source, Context& context,
                                           std::optional<int> order, Details details) {
    if (const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&source)) {
        return sampling_calculator(space, **sampled, nullptr, context, order);
    }
    if (const auto* projected = std::get_if<std::shared_ptr<const ProjectedSource>>(&source)) {
        return std::make_unique<ProjectingCalculator>(space, **projected, order.value_or(sampling_order(space)));
    }
    if (const auto* product = std::get_if<ProductSource>(&source)) {
        require_same_box(space.geometry, product->field.space->geometry);
        return sampling_calculator(space, *product->factor, &product->field, context, order);
    }
    if (const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source)) {
        return sum_calculator(space, **sum, context, order, details);
    }
    return std::make_unique<CopyingCalculator>(space, std::get<Field>(source), false);
}

std::unique_ptr<Calculator> copying_calculator(const SpaceData& space, const Field& field, Details details) {
    return std::make_unique<CopyingCalculator>(
        space, field, can_screen(space, details) && field.space->accuracy.order == space.accuracy.order);
}

void reserve_samples(const Geometry& geometry, const Calculator& calculator, Draft& draft) {
    draft.order = calculator.order();
    const std::size_t size = cube_size(geometry.dimension(), draft.order);
    for (int lane = 0; lane < n_lanes && calculator.n_pieces() > 0; ++lane) {
        if (draft.wanted[lane]) draft.cubes[lane].resize(size);
    }
    if (calculator.n_slabs() > 0) draft.planes = Block(size);
}

Draft compute_family(const Geometry& geometry, const Calculator& calculator, const Key& family,
                     const std::array<bool, n_lanes>& wanted, double negligible) {
    Draft draft;
    draft.key = family;
    draft.wanted = wanted;
    draft.negligible = negligible;
    reserve_samples(geometry, calculator, draft);
    if (calculator.batch_size() > 0) {
        calculator.gather_together(std::array{&draft});
    } else {
        for (int lane = 0; lane < n_lanes; ++lane) {
            for (int piece = 0; wanted[lane] && piece < calculator.n_pieces(); ++piece)
                calculator.gather(draft, lane, piece);
        }
    }
    for (int slab = 0; slab < calculator.n_slabs(); ++slab) calculator.merge(draft, slab);
    calculator.finish(draft);
    return draft;
}

Draft compute_box(const Geometry& geometry, const Calculator& calculator, const Key& family, int lane) {
    std::array<bool, n_lanes> wanted{};
    wanted[lane] = true;
    return compute_family(geometry, calculator, family, wanted);
}

double whole_debias(const Calculator& calculator, const Family& family, int lane) {
    double change = 0;
    for (int piece = 0; piece < std::max(1, calculator.n_pieces()); ++piece)
        change += calculator.debias(family, lane, piece);
    return change;
}

std::span<const Lanes> coefficients_on(const Field& field, const Key& family, int order, Block& made) {
    const auto& [geometry, accuracy] = *field.space;
    GREENLEAF_ASSERT(order >= accuracy.order);
    const Family& holder = find_family(*field.root, family);
    if (holder.key.level < family.level) made = block_at(geometry, accuracy.order, *field.root, family);
    if (order > accuracy.order)
        made = Block::copy_of((made.empty() ? holder.block : made).view(), n_modes(geometry.dimension(), order));
    return (made.empty() ? holder.block : made).view();
}

Block values_on(const Field& field, const Key& family, int order) {
    const Geometry& geometry = field.space->geometry;
    Block made;
    const std::span<const Lanes> coefficients = coefficients_on(field, family, order, made);
    if (made.empty()) warm(coefficients);
    Block values(cube_size(geometry.dimension(), order));
    to_nodes(geometry.dimension(), basis_of(order).to_values(), 1 / std::sqrt(geometry.volume_fraction(family.level)),
             coefficients.data(), values.data());
    return values;
}

bool has_family(const Field& field, const Key& family) {
    return find_family(*field.root, family).key.level == family.level;
}

}  // namespace greenleaf::internal::function
