#include "solver/amplification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "basis/modes.hpp"
#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The bound holds for the error of x too, so x is known once its own residual is under 1. It is brought to this.
constexpr double residual_of_bound = 0.4;

Field absolute(const Field& field, Context& context) {
    return at_nodes(
        field, [](double value) { return std::abs(value); }, context);
}

/// Where nothing grounds the potential, the slow modes have both signs, and a symmetric load would miss them.
Field lopsided(const Field& load, Context& context) {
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

Amplification amplification_of(const Medium& medium, const Green& green, Krylov& krylov, double gain,
                               Context& context) {
    const Field& potential = medium.scattering();
    const Geometry& geometry = potential.space->geometry;
    Field load = absolute(potential, context);
    if (!(integral(load) > 0)) return {load};
    // A residual of unit mean square can be this large on average over V.
    const double concentration = size_in(Norm::l2, load) * geometry.volume() / integral(load);
    if (!medium.is_grounded()) load = lopsided(load, context);

    double enough = residual_of_bound / concentration;
    Field residual = green.roughly(load, krylov.precision()).result;
    Field x = constant(load.space, 0, context);
    int n_idle = 0;
    for (double best = HUGE_VAL, moved = 0;;) {
        const double size = size_in(Norm::l2, residual);
        // Rounding can keep the residual of a very large x from falling that far, long after x has settled.
        if (size > best / 2 && moved < residual_of_bound * size_in(Norm::l2, x)) break;
        if (size > best / 2) krylov.sharpen(more_care);
        if (size > best / 2 && ++n_idle > most_idle_rounds) {
            throw ToleranceError(fmt::format(
                "dielectric: the iteration stalls near {}, where the permittivity or the screening changes too far for "
                "the width of its layers; lower the contrast, or widen them",
                geometry.describe(extremes_of(residual).farthest_at())));
        }
        best = std::min(best, size);
        // A narrow gap can hold a residual that is small on average.
        const double peak = size_in(Norm::max, residual);
        if (peak > residual_of_bound && size <= 2 * enough)
            enough = std::min(enough, residual_of_bound * size / peak / 3);
        const double target = std::max(enough, gain * size);
        const auto [change, left, gap] = krylov.solve(residual, target);
        x = sum_of_two(x, change, context);
        moved = size_in(Norm::l2, change);
        if (std::hypot(gap, gain * size) <= 2 * enough && size_in(Norm::max, left) <= residual_of_bound) break;
        const auto source = std::make_shared<const SumSource>(SumSource{{{1, load}}, {{-1, x, potential}}});
        const Applied next = green(source, Norm::l2, std::max(enough, gain * target) / 2, size_in(Norm::l2, x));
        residual = difference_of(next.result, x, context);
        if (size_in(Norm::max, residual) <= residual_of_bound) break;
    }
    const Field shape = product_at_nodes(linear_combination(std::array{1 / (1 - residual_of_bound)}, {&x, 1}, context),
                                         medium.inverse_root(), context);
    // The slow modes weigh a residual by |V| x, which may be narrower than |V|.
    const Field weight = absolute(product_at_nodes(x, potential, context), context);
    const double mean = integral(weight) / geometry.volume();
    return {shape, mean > 0 ? std::max(concentration, size_in(Norm::l2, weight) / mean) : concentration,
            size_in(Norm::max, shape)};
}

}  // namespace greenleaf::internal::solver
