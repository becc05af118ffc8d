// The calculator for a sum of products of two functions.

#include <algorithm>
#include <cmath>
#include <map>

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
    Factor(const Field& field, const Key& key, int order)
        : values(values_on(field, key, order)), height(heights_of(values.view())) {
        const auto& [geometry, accuracy] = *field.space;
        const Family& family = find_family(*field.root, key);
        if (family.key.level < key.level) return;
        const std::size_t n_low = n_modes(geometry.dimension(), std::max(1, accuracy.order - 2));
        const LaneValues top = squared_norms(family.block.view().subspan(n_low));
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Beneath beneath = beneath_of(family, lane, geometry);
            finer[lane] = std::sqrt(beneath.squares);
            fast[lane] = std::sqrt(beneath.squares + top[lane]);
            height[lane] = std::max(height[lane], beneath.height);
        }
    }

    Block values;         ///< Of its polynomials.
    LaneValues height{};  ///< About its largest value.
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
        std::array<BoxError, n_lanes> skipped{};
        finish_from_values(space_, order_, sum_on(draft.key, skipped), draft);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            // A detail that is skipped may be all in one spot.
            if (skipped[lane].tail > error.tail) error.decay = 1;
            error.tail = std::hypot(error.tail, skipped[lane].tail);
            error.moment = std::hypot(error.moment, skipped[lane].moment);
        }
    }

private:
    /// The values on the family `key`. What the factors' finer details would add goes to `skipped`.
    Block sum_on(const Key& key, std::array<BoxError, n_lanes>& skipped) const {
        std::map<const Family*, Factor> factors;
        const auto factor_of = [&](const Field& field) -> Factor& {
            return factors.try_emplace(field.root.get(), field, key, order_).first->second;
        };
        const double unit = 1 / std::sqrt(space_.geometry.volume_fraction(key.level));
        const ContractionKernels& kernels = contraction_kernels();
        Block sum;
        for (const SumSource::Product& product : products_) {
            Factor& first = factor_of(product.first);
            Factor& second = factor_of(product.second);
            const std::array values{first.values.data(), second.values.data()};
            const auto add = sum.empty() ? kernels.multiply : kernels.add_products;
            // A block less keeps a lone product in the cache.
            if (sum.empty()) sum = products_.size() == 1 ? std::move(second.values) : Block(first.values.size());
            add(sum.data(), product.factor, values[0], values[1], sum.size());
            for (int lane = 0; lane < n_lanes; ++lane) {
                for (const auto& [one, other] : {std::pair(&first, &second), std::pair(&second, &first)}) {
                    const double finer = std::abs(product.factor) * one->finer[lane];
                    skipped[lane].tail += finer * other->height[lane];
                    skipped[lane].moment += finer * other->fast[lane] * unit;
                }
            }
        }
        return sum;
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
