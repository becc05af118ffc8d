#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/cells/frames.hpp"
#include "function/orders.hpp"
#include "function/singular_places.hpp"
#include "operator/drive/convolution.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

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

/// The manual holds a component under this part of the largest only to the tolerance of that size.
constexpr double weakest_component = 1e-3;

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

/// The depth at which the trees of `solution` would take the memory that a zero is worth, if they grew along a surface.
int depth_for_a_zero(const Solution& solution, int axis) {
    const Field& source = solution.sources.front();
    const Field& component = solution.results[axis];
    const double growth = tuning::bytes::affordable / static_cast<double>(n_bytes(source) + n_bytes(component));
    const int n_levels = std::max(0, std::ilogb(growth)) / (source.space->geometry.dimension() - 1);
    return std::min(source.space->accuracy.max_depth, std::max(depth(source), depth(component)) + n_levels);
}

}  // namespace

double allowed_for_component(const SpaceData& space, double size, double largest) {
    const double rounding = std::min(1.0, tightest_relative_error / space.accuracy.tolerance);
    return allowed_error(space, std::max(size, std::max(weakest_component, rounding) * largest));
}

Convolution Convolution::first_derivatives(std::optional<int> axis) const {
    std::vector<Derivatives> derivatives;
    for (int own = 0; own < space_->geometry.dimension(); ++own) {
        if (own == axis.value_or(own)) derivatives.emplace_back()[own] = 1;
    }
    std::vector<OperatorForm> all = forms();
    for (OperatorForm& form : all) form = derivatives_of(form, derivatives);
    return {space_, all, space_->accuracy.order};
}

Solution Convolution::solve_gradient(std::span<const Source> sources, Context& context) const {
    const SpaceData& own = *space();
    const double tolerance = own.accuracy.tolerance;
    // The first solve aims low enough that components of like size need no second.
    const double aim = 1.0 / own.geometry.dimension();
    const SpacePtr first = with_tolerances(own, std::max(aim * tolerance, std::min(tolerance, tightest_relative_error)),
                                           allowed_error(own, 0));
    Solution solution = first_derivatives().on(first).solve(sources, context);
    if (is_complex()) {
        solution.results = cartesian_components(std::move(solution.results), context);
        for (Field& part : solution.results) part.space = space();
        return solution;
    }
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
        SpaceData tighter = *with_tolerances(own, allowed / whole.size, allowed);
        if (components.size() > 1 && seems_zero(components[axis]))
            tighter.accuracy.max_depth = depth_for_a_zero(solution, axis);
        const int order =
            std::max(own.accuracy.order, default_order(own.geometry.dimension(), tighter.accuracy.tolerance));
        const auto solve_again = [&](std::optional<int> along) {
            const Convolution again(std::make_shared<const SpaceData>(tighter), first_derivatives(along).forms(),
                                    order);
            return again.solve(sources, context).results;
        };
        try {
            if (own.geometry.is_turned()) {
                components = apart(space(), solve_again({}), context);
            } else {
                components[axis] = in_space(space(), solve_again(axis).front());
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
