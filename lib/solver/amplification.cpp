#include "solver/amplification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The bound holds for the error of x too, so x is known once its own residual is well under 1 everywhere.
constexpr double residual_of_bound = tuning::minor;

Field absolute(const Field& field, Context& context) {
    return at_nodes(
        field, [](double value) { return std::abs(value); }, context);
}

/// Where nothing grounds the potential, the slow modes have both signs, and a symmetric load would miss them.
Field asymmetric(const Field& load, Context& context) {
    const auto& [geometry, accuracy] = *load.space;
    const auto root = std::make_shared<Family>();
    const std::span<const Mode> all = modes(geometry.dimension(), accuracy.order);
    root->block = Block::zeros(all.size());
    for (std::size_t m = 0; m < all.size(); ++m) {
        if (std::ranges::max(all[m]) <= 1) root->block[m].lane[0] = 2.0 / static_cast<double>(1 + m);
    }
    return product_at_nodes(load, {load.space, root, {}}, context);
}

}  // namespace

Amplification amplification_of(const Medium& medium, const Green& green, Krylov& krylov, Context& context) {
    using tuning::iteration::gain;
    const Field& potential = medium.scattering();
    const Geometry& geometry = potential.space->geometry;
    Field load = absolute(potential, context);
    if (!(integral(load) > 0)) return {load};
    // A residual of unit mean square can be this large on average over V.
    const double concentration = size_in(Norm::l2, load) * geometry.volume() / integral(load);
    if (!medium.is_grounded()) load = asymmetric(load, context);

    double enough = residual_of_bound / concentration;
    Field residual = green.roughly(load, krylov.precision()).result;
    Field x = constant(load.space, 0, context);
    int n_idle = 0;
    for (double best = HUGE_VAL, moved = 0;;) {
        const double size = size_in(Norm::l2, residual);
        // Rounding can keep the residual of a very large x from falling that far, long after x has settled.
        if (size > best / 2 && moved < residual_of_bound * size_in(Norm::l2, x)) break;
        if (size > best / 2) krylov.sharpen();
        if (size > best / 2 && ++n_idle > tuning::iteration::patience) {
            throw ToleranceError(fmt::format(
                "dielectric: the iteration stalls near {}, where the permittivity or the screening changes too far for "
                "the width of its layers; lower the contrast, or widen them",
                geometry.describe(extremes_of(residual).farthest_at())));
        }
        best = std::min(best, size);
        // A narrow gap can hold a residual that is small on average.
        const double peak = size_in(Norm::max, residual);
        if (peak > residual_of_bound && size <= tuning::safety * enough)
            enough = std::min(enough, tuning::minor * residual_of_bound * size / peak);
        const double target = std::max(enough, gain * size);
        const auto [change, left, gap] = krylov.solve(residual, target);
        x = plus(x, 1, change, context);
        moved = size_in(Norm::l2, change);
        if (std::hypot(gap, gain * size) <= tuning::safety * enough && size_in(Norm::max, left) <= residual_of_bound)
            break;
        const auto source = std::make_shared<const SumSource>(SumSource{{{1, load}}, {{-1, x, potential}}});
        const Applied next =
            green(source, Norm::l2, std::max(enough, gain * target) / tuning::safety, size_in(Norm::l2, x));
        residual = plus(next.result, -1, x, context);
        if (size_in(Norm::max, residual) <= residual_of_bound) break;
    }
    const Field shape =
        product_at_nodes(times(1 / (1 - residual_of_bound), x, context), medium.inverse_root(), context);
    // The slow modes weigh a residual by |V| x, which may be narrower than |V|.
    const Field weight = absolute(product_at_nodes(x, potential, context), context);
    const double mean = integral(weight) / geometry.volume();
    return {shape, mean > 0 ? std::max(concentration, size_in(Norm::l2, weight) / mean) : concentration,
            size_in(Norm::max, shape)};
}

}  // namespace greenleaf::internal::solver
