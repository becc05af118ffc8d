// The calculator for a sum of products of two functions.

#include <algorithm>
#include <cmath>
#include <map>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "function/refinement/calculator.hpp"
#include "simd/contraction.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::function {
namespace {

/// One factor on one family.
struct Factor {
    Factor(const Field& field, const Key& key, int order) : values(field, key, order) {
        const auto& [geometry, accuracy] = *field.space;
        const Family& family = find_family(*field.root, key);
        if (family.key.level < key.level) return;
        const std::size_t n_low = n_modes(geometry.dimension(), std::max(1, accuracy.order - 2));
        const LaneValues top = squared_norms(family.block.view().subspan(n_low));
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Beneath beneath = beneath_of(family, lane, geometry);
            finer[lane] = std::sqrt(beneath.squares);
            fast[lane] = std::sqrt(beneath.squares + top[lane]);
            height[lane] = beneath.height;
        }
    }

    PlaneValues values;   ///< Of its polynomials.
    LaneValues height{};  ///< About its largest value, once its planes have been seen.
    LaneValues finer{};   ///< The norm of what the polynomials leave out.
    LaneValues fast{};    ///< The same with their highest modes: what the other factor's finer details can beat with.
};

class ProductCalculator final : public Calculator {
public:
    ProductCalculator(const SpaceData& space, std::span<const SumSource::Product> products, int order, Details details)
        : space_(space), products_(products), order_(order), screens_(can_screen(space, details)) {
        for (const SumSource::Product& product : products) {
            require_same_box(space.geometry, product.first.space->geometry);
            order_ = std::max({order_, product.first.space->accuracy.order, product.second.space->accuracy.order});
        }
    }

    [[nodiscard]] int order() const override { return order_; }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return !screens_ && std::ranges::any_of(products_, [&](const SumSource::Product& one) {
            return has_family(one.first, family) || has_family(one.second, family);
        });
    }

    void finish(Draft& draft) const override {
        Factors factors;
        for (const SumSource::Product& product : products_) {
            for (const Field* field : {&product.first, &product.second})
                factors.try_emplace(field->root.get(), *field, draft.key, order_);
        }
        project_sum(factors, draft);
        const std::array<BoxError, n_lanes> skipped = skipped_in(factors, draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            // A detail that is skipped may be all in one spot.
            if (skipped[lane].tail > error.tail) error.decay = 1;
            error.tail = std::hypot(error.tail, skipped[lane].tail);
            error.moment = std::hypot(error.moment, skipped[lane].moment);
        }
    }

private:
    using Factors = std::map<const Family*, Factor>;

    /// Sets the draft's block, and its errors as the values show them.
    void project_sum(Factors& factors, Draft& draft) const {
        const int dimension = space_.geometry.dimension();
        const std::size_t size = cube_size(std::min(dimension, 2), order_);
        const bool skips =
            std::ranges::any_of(factors, [](const auto& one) { return std::ranges::max(one.second.finer) > 0; });
        const ContractionKernels& kernels = contraction_kernels();
        Block sum(size);
        if (dimension == 3) draft.planes = Block(order_ * size);
        for (int plane = 0; plane < (dimension == 3 ? order_ : 1); ++plane) {
            for (const SumSource::Product& product : products_) {
                const auto values_of = [&](const Field& field) {
                    return factors.at(field.root.get()).values.on(plane).data();
                };
                const auto add = &product == &products_.front() ? kernels.multiply : kernels.add_products;
                add(sum.data(), product.factor, values_of(product.first), values_of(product.second), size);
            }
            for (auto& [root, factor] : factors) {
                if (skips)
                    std::ranges::transform(factor.height, heights_of(factor.values.on(plane)), factor.height.begin(),
                                           std::ranges::max);
            }
            if (dimension == 3)
                from_nodes(MapKind::cube_to_cube, 2, basis_of(order_).from_values(), 1, sum.data(),
                           &draft.planes[plane * size]);
        }
        dimension == 3 ? finish_from_planes(space_, order_, draft) : finish_from_values(space_, order_, sum, draft);
    }

    /// What the factors' finer details would add to the family `key`.
    [[nodiscard]] std::array<BoxError, n_lanes> skipped_in(const Factors& factors, const Key& key) const {
        const double unit = 1 / std::sqrt(space_.geometry.volume_fraction(key.level));
        std::array<BoxError, n_lanes> skipped{};
        for (const SumSource::Product& product : products_) {
            const Factor& first = factors.at(product.first.root.get());
            const Factor& second = factors.at(product.second.root.get());
            for (int lane = 0; lane < n_lanes; ++lane) {
                for (const auto& [one, other] : {std::pair(&first, &second), std::pair(&second, &first)}) {
                    const double finer = std::abs(product.factor) * one->finer[lane];
                    skipped[lane].tail += finer * other->height[lane];
                    skipped[lane].moment += finer * other->fast[lane] * unit;
                }
            }
        }
        return skipped;
    }

    const SpaceData& space_;
    std::span<const SumSource::Product> products_;
    int order_;
    bool screens_;
};

}  // namespace

std::unique_ptr<Calculator> product_calculator(const SpaceData& space, std::span<const SumSource::Product> products,
                                               std::optional<int> order, Details details) {
    return std::make_unique<ProductCalculator>(space, products, order.value_or(sampling_order(space)), details);
}

}  // namespace greenleaf::internal::function
