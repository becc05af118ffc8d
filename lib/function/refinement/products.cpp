// The calculator for a sum of products of two functions.

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "function/refinement/calculator.hpp"
#include "function/refinement/factor.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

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
        const std::optional<LaneValues> rounding = rounding_in_single(factors, draft);
        rounding ? project_sum<SingleLanes>(factors, draft) : project_sum<Lanes>(factors, draft);
        const std::array<BoxError, n_lanes> skipped = skipped_in(factors, draft.key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            // A detail that is skipped may be all in one spot.
            if (skipped[lane].tail > error.tail) error.decay = 1;
            const double rounded = rounding ? (*rounding)[lane] : 0;
            error.tail = std::hypot(error.tail, skipped[lane].tail, rounded);
            error.moment = std::hypot(error.moment, skipped[lane].moment, rounded);
        }
    }

private:
    using Factors = std::map<const Family*, Factor>;

    [[nodiscard]] double root_of_volume(const Key& key) const {
        return std::sqrt(space_.geometry.volume_fraction(key.level));
    }

    /// Each box's rounding error in single precision, or nothing if that is too large.
    [[nodiscard]] std::optional<LaneValues> rounding_in_single(const Factors& factors, const Draft& draft) const {
        constexpr double roundoff = tuning::safety * std::numeric_limits<float>::epsilon();
        // At a tolerance near its rounding error, later passes would split what earlier ones had rounded.
        if (!space_.policy().has_costly_boxes() || space_.accuracy.tolerance < tuning::rounding::ulps * roundoff)
            return {};
        LaneValues errors{};
        for (const SumSource::Product& product : products_) {
            const Factor& first = factors.at(product.first.root.get());
            const Factor& second = factors.at(product.second.root.get());
            const double underflow = std::sqrt(std::numeric_limits<float>::min()) * first.unit() * second.unit();
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!draft.wanted[lane]) continue;
                errors[lane] += std::abs(product.factor) / root_of_volume(draft.key) *
                                (roundoff * first.norms[lane] * second.norms[lane] + underflow);
            }
        }
        return std::ranges::max(errors) < draft.negligible ? std::optional(errors) : std::nullopt;
    }

    /// Sets the draft's block, and its errors as the values show them. Raises the factors' heights to their values.
    template <class Entry>
    void project_sum(Factors& factors, Draft& draft) const {
        const Key& key = draft.key;
        const int dimension = space_.geometry.dimension();
        std::map<const Family*, PlaneValues<Entry>> values;
        for (const auto& [root, factor] : factors) values.try_emplace(root, factor, dimension, order_);
        const auto values_of = [&](const Field& field) -> PlaneValues<Entry>& { return values.at(field.root.get()); };
        const auto weight_of = [&](const SumSource::Product& product) {
            return product.factor * values_of(product.first).unit() * values_of(product.second).unit() /
                   root_of_volume(key);
        };
        double unit = std::numeric_limits<double>::min();
        for (const SumSource::Product& product : products_) unit = std::max(unit, std::abs(weight_of(product)));

        const bool skips =
            std::ranges::any_of(factors, [](const auto& one) { return std::ranges::max(one.second.finer) > 0; });
        const EntryKernels<Entry>& kernels = kernels_for<Entry>();
        const NodeMatrix& matrix = basis_of(order_).from_values();
        const std::size_t size = cube_size(std::min(dimension, 2), order_);
        const std::size_t n_entries = cube_size(dimension, order_);
        Block room(room_for(n_entries, precision_of<Entry>));
        for (int plane = 0; plane < (dimension == 3 ? order_ : 1); ++plane) {
            Entry* sum = room.data_as<Entry>() + plane * size;
            for (const SumSource::Product& product : products_) {
                const auto add = &product == &products_.front() ? kernels.multiply : kernels.add_products;
                add(sum, weight_of(product) / unit, values_of(product.first).on(plane),
                    values_of(product.second).on(plane), size);
            }
            for (auto& [root, own] : values) {
                if (!skips) break;
                Lanes heights{};
                kernels.find_heights(own.on(plane), size, heights);
                LaneValues& known = factors.at(root).height;
                for (int lane = 0; lane < n_lanes; ++lane)
                    known[lane] = std::max(known[lane], own.unit() / root_of_volume(key) * heights.lane[lane]);
            }
            if (dimension == 3) from_nodes(MapKind::cube_to_cube, 2, matrix, 1, sum, sum);
        }

        const MapKind kind = dimension == 3 ? MapKind::planes_to_modes : MapKind::cube_to_modes;
        Block cube(room.size());
        const std::span<Entry> entries(cube.data_as<Entry>(), n_entries);
        if constexpr (precision_of<Entry> == Precision::single) {
            from_nodes(kind, dimension, matrix, 1, room.data_as<Entry>(), entries.data());
            finish_from_cube(space_, order_, entries, unit, draft);
        } else {
            from_nodes(kind, dimension, matrix, unit, room.data(), entries.data());
            finish_from_cube(space_, order_, entries, draft);
        }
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
