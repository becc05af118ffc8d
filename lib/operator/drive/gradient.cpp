#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/cells/frames.hpp"
#include "function/singular_places.hpp"
#include "operator/drive/convolution.hpp"
#include "tree/sizes.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The derivatives along x, y and z in `space`. Each has its own size, and the error of them all, which bounds its own.
std::vector<Field> apart(const SpacePtr& space, std::vector<Field> components, Context& context) {
    components = cartesian_components(std::move(components), context);
    for (Field& component : components) {
        Accounting own = *component.accounting;
        own.size = size_of(*component.root, space->geometry, space->accuracy.order, space->accuracy.norm);
        component.accounting = std::make_shared<const Accounting>(std::move(own));
        component.space = space;
    }
    return components;
}

/// Showing that a component is zero to the floor can cost far more than the gradient itself, as it does beside a
/// charged slab. One that seems to be zero gets this much memory for that, beyond what the call holds.
constexpr double gigabytes_for_a_zero = 0.5;

/// Whether `component` cannot be told from its error. Exempt boxes have errors of any size, so then only the boxes
/// above them count.
bool seems_zero(const Field& component) {
    const auto& [ledger, size, exempt] = *component.accounting;
    if (!exempt || exempt->empty()) return size <= ledger.total();
    double coarse = 0;
    for (const Family* family : families_of(*component.root))
        coarse = std::hypot(coarse, family->key.level < tuning::singular::level_of_peak ? family->detail : 0);
    return coarse <= ledger.total();
}

/// Lowers the call's memory limit for as long as it lives.
class LowerLimit {
public:
    LowerLimit(MemoryAccount& account, double usual_gb, double more_gb) : account_(account), usual_gb_(usual_gb) {
        account.set_max_memory_gb(std::min(usual_gb, 1e-9 * account.held() + more_gb));
    }
    ~LowerLimit() { account_.set_max_memory_gb(usual_gb_); }
    LowerLimit(const LowerLimit&) = delete;
    LowerLimit& operator=(const LowerLimit&) = delete;
    LowerLimit(LowerLimit&&) = delete;
    LowerLimit& operator=(LowerLimit&&) = delete;

private:
    MemoryAccount& account_;
    double usual_gb_;
};

}  // namespace

double allowed_for_component(const SpaceData& space, double size, double largest) {
    const double rounding = std::min(1.0, tuning::gradient::tightest / space.accuracy.tolerance);
    return allowed_error(space, std::max(size, std::max(tuning::gradient::floor, rounding) * largest));
}

Solution Convolution::solve_gradient(std::span<const Source> sources, Context& context) const {
    const SpaceData& own = *space();
    const double tolerance = own.accuracy.tolerance;
    const double aim = own.geometry.dimension() > 1 ? tuning::gradient::first_aim : 1;
    const SpacePtr first = with_tolerances(
        own, std::max(aim * tolerance, std::min(tolerance, tuning::gradient::tightest)), allowed_error(own, 0));
    Solution solution = first_derivatives().on(first).solve(sources, context);
    const Accounting whole = *solution.results.front().accounting;
    std::vector<Field>& components = solution.results = apart(space(), solution.results, context);
    const bool is_zero = whole.ledger.total() > allowed_error(*first, whole.size);
    double largest = 0;
    for (const Field& component : components) largest = std::max(largest, component.accounting->size);

    // A weak component is solved for again, alone unless it is a mixture of those along a cell's own axes.
    for (int axis = 0; axis < std::ssize(components) && !is_zero; ++axis) {
        const double error = components[axis].accounting->ledger.total();
        const double size = components[axis].accounting->size;
        if (error <= allowed_for_component(own, size, largest)) continue;
        const double allowed = allowed_for_component(own, size - error, largest);
        const SpacePtr wanted = with_tolerances(own, allowed / whole.size, allowed);
        try {
            const LowerLimit limit(context.memory(), own.accuracy.max_memory_gb,
                                   seems_zero(components[axis]) ? gigabytes_for_a_zero : HUGE_VAL);
            if (own.geometry.is_turned()) {
                components =
                    apart(space(), first_derivatives().tightened_to(wanted).solve(sources, context).results, context);
            } else {
                const Solution alone = first_derivatives(axis).tightened_to(wanted).solve(sources, context);
                components[axis] = in_space(space(), alone.results.front());
            }
        } catch (const ToleranceError& refusal) {
            // A caller that can give places up, and has not yet, will come back with fewer to resolve.
            const SingularPlaces* exempt = own.accuracy.exempt.get();
            const bool may_return = exempt != nullptr && exempt->empty() && exempt->most_bytes() < HUGE_VAL;
            if (may_return && dynamic_cast<const SingularityError*>(&refusal) != nullptr) throw;
            components[axis].warnings.push_back(
                fmt::format("the gradient's weak {} component is out of reach of the tolerance, and meets it only as a "
                            "part of the whole gradient; its estimate tells its own error",
                            "xyz"[axis]));
        }
    }
    return solution;
}

}  // namespace greenleaf::internal::operators
