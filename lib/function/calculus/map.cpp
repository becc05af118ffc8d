#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "basis/lazy.hpp"
#include "basis/separable.hpp"
#include "function/calculus/calculus.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// The pointwise error of `field` in each box of `key`. If none is recorded, it is estimated from the last
/// coefficients.
LaneValues errors_on(const Field& field, const Key& key) {
    const auto& [geometry, accuracy] = *field.space;
    const Family& family = find_family(*field.root, key);
    LaneValues errors = family.errors;
    if (!field.accounting) {
        const auto tails = tails_of(family.block.view(), geometry.dimension(), accuracy.order, 1);
        for (int lane = 0; lane < n_lanes; ++lane)
            errors[lane] = tails[lane].error / std::sqrt(geometry.volume_fraction(family.key.level));
    }
    if (family.key.level < key.level) errors.fill(errors[lane_towards(key, family.key.level)]);
    return errors;
}

/// A function of the values of some fields, on at least the union of their trees.
///
/// A map with a kink or a root, such as the cube root of a density, turns its arguments' noise into sharp features. So
/// a box is refined no further once its own error is below the error that it inherits from the arguments.
class MapCalculator final : public Calculator {
public:
    using Wanted = std::array<bool, n_lanes>;

    MapCalculator(const SpaceData& space, std::span<const Field> fields, const Change& change, Context& context)
        : space_(space), fields_(fields), order_(sampling_order(space)), change_(change), context_(context) {}

    [[nodiscard]] int order() const override { return order_; }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        return std::ranges::any_of(fields_, [&](const Field& field) { return has_family(field, family); });
    }

    void finish(Draft& draft) const override {
        const std::vector<double> arguments = arguments_on(draft.key, draft.wanted);
        const std::vector<double> values = mapped(arguments);
        Block results = Block::zeros(n_nodes());
        std::size_t next = 0;
        for (int lane = 0; lane < n_lanes; ++lane) {
            for (std::size_t n = 0; n < results.size() && draft.wanted[lane]; ++n, ++next) {
                if (!std::isfinite(values[next])) refuse(draft, lane, arguments, values, next);
                results[n].lane[lane] = values[next];
            }
        }
        finish_from_values(space_, order_, results, draft);
        requires_family(draft.key) ? note_sizes(draft) : stop_at_noise(draft, arguments, values);
    }

    /// The root mean square by which the arguments' errors change the map in each of the `wanted` boxes.
    [[nodiscard]] LaneValues inherited_on(const Key& key, const Wanted& wanted) const {
        const std::vector<double> arguments = arguments_on(key, wanted);
        return inherited_on(key, wanted, arguments, mapped(arguments));
    }

    /// The error of the boxes whose refinement was stopped at the noise, in the space's norm.
    [[nodiscard]] double unresolved() const { return cost_model_.total(unresolved_); }

private:
    [[nodiscard]] std::size_t n_nodes() const { return cube_size(space_.geometry.dimension(), order_); }

    /// The arguments' values at the nodes, ordered by field, then by box, then by node.
    [[nodiscard]] std::vector<double> arguments_on(const Key& key, const Wanted& wanted) const {
        std::vector<double> all;
        all.reserve(fields_.size() * n_nodes() * std::ranges::count(wanted, true));
        for (const Field& field : fields_) {
            const Block values = values_on(field, key, order_);
            for (int lane = 0; lane < n_lanes; ++lane) {
                for (std::size_t n = 0; n < values.size() && wanted[lane]; ++n) all.push_back(values[n].lane[lane]);
            }
        }
        return all;
    }

    [[nodiscard]] std::vector<double> mapped(std::vector<double> values) const {
        context_.call_user([&] { change_(values); });
        values.resize(values.size() / fields_.size());
        return values;
    }

    /// Each argument in turn is moved away from zero by its error, which keeps the sign that a root may need.
    [[nodiscard]] LaneValues inherited_on(const Key& key, const Wanted& wanted, const std::vector<double>& arguments,
                                          const std::vector<double>& values) const {
        std::vector<int> lanes;
        for (int lane = 0; lane < n_lanes; ++lane) lanes.insert(lanes.end(), wanted[lane] ? n_nodes() : 0, lane);
        LaneValues inherited{};
        for (std::size_t which = 0; which < fields_.size(); ++which) {
            const LaneValues errors = errors_on(fields_[which], key);
            std::vector<double> moved = arguments;
            for (std::size_t n = 0; n < values.size(); ++n) {
                double& argument = moved[which * values.size() + n];
                argument += std::copysign(errors[lanes[n]], argument);
            }
            moved = mapped(std::move(moved));
            for (std::size_t n = 0; n < values.size(); ++n)
                inherited[lanes[n]] += std::isfinite(moved[n]) ? std::pow(moved[n] - values[n], 2) : 0;
        }
        for (double& square : inherited) square = std::sqrt(square / static_cast<double>(n_nodes()));
        return inherited;
    }

    /// Records the result's size on the arguments' own leaves, which are all computed before any finer box.
    void note_sizes(const Draft& draft) const {
        const LaneValues sizes =
            lane_sizes(space_.geometry, order_, draft.key.level, draft.block.view(), space_.accuracy.norm);
        const std::scoped_lock lock(mutex_);
        sizes_.insert(sizes_.end(), sizes.begin(), sizes.end());
    }

    /// Accepts the boxes whose error is below the inherited noise. Boxes that are cheap to resolve are refined anyway:
    /// those whose coefficients fall by an order of magnitude per pair of degrees, and those just under the arguments'
    /// leaves, unless the map magnifies the noise far beyond the tolerance.
    void stop_at_noise(Draft& draft, const std::vector<double>& arguments, const std::vector<double>& values) const {
        const auto is_slow = [&](const BoxError& error) {
            return error.tail > draft.negligible && error.decay > tuning::negligible;
        };
        if (std::ranges::none_of(draft.errors, is_slow)) return;
        const LaneValues inherited = inherited_on(draft.key, draft.wanted, arguments, values);
        const double unit = std::sqrt(space_.geometry.volume_fraction(draft.key.level));
        Key above = draft.key;
        for (int n = 0; n < tuning::maps::free_levels && above.level > 0; ++n) above = parent_key(above);
        const auto allowed = [&] { return allowed_error(space_, total_size(sizes_, space_.accuracy.norm)); };
        const double least = requires_family(above) ? tuning::maps::large_noise * allowed_.get(allowed) : 0;
        for (int lane = 0; lane < n_lanes; ++lane) {
            BoxError& error = draft.errors[lane];
            if (!is_slow(error) || error.tail > unit * inherited[lane] || inherited[lane] < least) continue;
            const std::scoped_lock lock(mutex_);
            unresolved_.push_back(error.peakedness * error.tail * cost_model_.tail[draft.key.level]);
            error = {.height = error.tail / unit};
        }
    }

    [[noreturn]] void refuse(const Draft& draft, int lane, const std::vector<double>& arguments,
                             const std::vector<double>& values, std::size_t node) const {
        std::string given;
        for (std::size_t n = node; n < arguments.size(); n += values.size())
            given += fmt::format("{}{}", given.empty() ? "" : ", ", arguments[n]);
        throw InputError(
            fmt::format("the map takes {} to {} near {}; it must be finite, also for values that are off by the "
                        "tolerance, such as a density just under 0",
                        given, std::isnan(values[node]) ? "NaN" : fmt::to_string(values[node]),
                        space_.geometry.describe(space_.geometry.box(draft.key, lane).lower)));
    }

    const SpaceData& space_;
    std::span<const Field> fields_;
    int order_;
    const Change& change_;
    Context& context_;
    CostModel cost_model_ = cost_model_of(space_.geometry, space_.accuracy.order, space_.accuracy.norm);
    mutable std::mutex mutex_;
    mutable std::vector<double> sizes_;
    mutable std::vector<double> unresolved_;
    Lazy<double> allowed_;
};

/// Adds to the errors of the leaves of `result` what they inherit from the arguments, and returns its norm.
double inherit_from_arguments(Field& result, const MapCalculator& calculator, Context& context) {
    const auto& [geometry, accuracy] = *result.space;
    const std::shared_ptr<Family> root = pruned_copy(*result.root, geometry, {});
    const std::vector<Family*> families = families_of(*root);
    std::vector<double> sizes(n_lanes * families.size());
    for_each_index(context, "inherit errors", families.size(), [&](std::size_t n) {
        const SpaceData& space = *result.space;
        Family& family = *families[n];
        MapCalculator::Wanted leaves{};
        for (int lane = 0; lane < n_lanes; ++lane)
            leaves[lane] = !family.children[lane] && space.geometry.has_lane(family.key.level, lane);
        if (std::ranges::none_of(leaves, std::identity())) return;
        const LaneValues inherited = calculator.inherited_on(family.key, leaves);
        const double unit =
            space.accuracy.norm == Norm::max ? 1 : std::sqrt(space.geometry.volume_fraction(family.key.level));
        for (int lane = 0; lane < n_lanes; ++lane) {
            family.errors[lane] += inherited[lane];
            sizes[n * n_lanes + lane] = unit * inherited[lane];
        }
    });
    result.root = root;
    return total_size(std::move(sizes), accuracy.norm);
}

}  // namespace

Field map(const SpacePtr& space, std::span<const Field> fields, const Change& change, Context& context) {
    const MapCalculator calculator(*space, fields, change, context);
    Field result = decompose(space, calculator, context);
    for (const Field& field : fields) {
        add_warnings(result.warnings, field.warnings);
        result.cuts |= field.cuts;
    }
    if (const double unresolved = calculator.unresolved(); unresolved > 0) {
        result = with_error(result, unresolved);
        if (result.accounting->ledger.total() > allowed_error(*space, result.accounting->size)) {
            const double inherited = inherit_from_arguments(result, calculator, context);
            result = with_error(result, inherited);
        }
    }
    return result;
}

}  // namespace greenleaf::internal::function
