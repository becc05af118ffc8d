#include "facade/grid_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "facade/functions.hpp"
#include "formats/sampling.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::facade {
namespace {

/// Copies an array of `counts`, in C's order, to one with its axes reversed.
void reverse_axes(std::span<const double> from, const Counts& counts, std::span<double> to) {
    constexpr std::size_t per_cache_line = 8;
    const auto [n_x, n_y, n_z] = counts;
    for (std::size_t first = 0; first < n_x; first += per_cache_line) {
        const std::size_t end = std::min(n_x, first + per_cache_line);
        for (std::size_t y = 0; y < n_y; ++y) {
            for (std::size_t z = 0; z < n_z; ++z) {
                for (std::size_t x = first; x < end; ++x) to[(z * n_y + y) * n_x + x] = from[(x * n_y + y) * n_z + z];
            }
        }
    }
}

void require_grid_size(std::string_view name, std::size_t size, const Counts& counts, int dimension) {
    if (size == n_points(counts)) return;
    throw InputError(fmt::format("the {} has {} values; give {}, for the grid of {}", name, size, n_points(counts),
                                 describe(counts, dimension)));
}

/// The solution and its energy, which both meet the tolerance.
std::pair<Application, double> apply_for_energy(const Convolution& convolution, std::span<const RecipePtr> density,
                                                const Call& call) {
    const SpacePtr wanted = call.wanted_in(convolution.space());
    Execution plain = call.context().execution();
    plain.tolerance = plain.absolute_tolerance = 0;
    Application done = facade::apply(convolution, density, call);
    const Warnings warnings = done.results.front().warnings;
    for (;;) {
        const double product = inner_product(done.sources.front(), done.results.front(), done.mean_removed);
        const SpacePtr tighter = space_for_energy(*wanted, done.sources.front(), done.results.front(), product);
        if (!tighter) {
            done.results.front().space = convolution.space();
            done.results.front().warnings = warnings;
            return {done, product / 2};
        }
        done = facade::apply(convolution.on(tighter), density, plain);
    }
}

/// The outcome whose function is left for later, unless the transforms cannot meet the tolerance.
std::optional<GridOutcome> by_transforms(const GridPlan& plan, std::span<const double> density,
                                         std::span<double> potential, const Call& call) {
    if (!plan.by_transforms) return std::nullopt;
    const SpacePtr wanted = call.wanted_in(plan.convolution->space());
    const auto result = (*plan.by_transforms)(density, potential, *wanted, call.context_for(*wanted));
    if (!result) return std::nullopt;
    Warnings warnings;
    const std::optional<double> mu = plan.convolution->mu();
    if (result->coarse && !(mu && result->coarse->smoothed(*mu) <= wanted->accuracy.tolerance))
        warnings.push_back(result->coarse->warning);

    const Execution& own = call.context().execution();
    const Execution later{
        .max_threads = own.max_threads, .tolerance = own.tolerance, .absolute_tolerance = own.absolute_tolerance};
    const auto solve = [=, convolution = plan.convolution, counts = plan.counts, order = plan.order,
                        copy = result->input] {
        const int dimension = wanted->geometry.dimension();
        const std::array sources{from_array(dimension, {copy.get(), n_points(counts)}, counts, order)};
        return facade::apply(*convolution, sources, later).results.front();
    };
    return GridOutcome{{solve, std::move(warnings)}, result->energy};
}

}  // namespace

void check_grid(const Geometry& geometry, const Counts& counts) {
    constexpr double most_points = 0x1p40;
    double total = 1;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const std::size_t least = geometry.given_walls()[axis] == Boundary::periodic ? 1 : 2;
        if (counts[axis] < least) {
            throw InputError(fmt::format("shape: found {} point(s) along {}; give at least {}", counts[axis],
                                         axis_name(axis), least));
        }
        total *= static_cast<double>(counts[axis]);
    }
    if (total > most_points) {
        throw InputError(fmt::format("shape: found {:.3g} points; give at most {:.3g}", total, most_points));
    }
}

RecipePtr from_array(int dimension, std::span<const double> values, const Counts& counts, ArrayOrder order) {
    if (order == ArrayOrder::c) return from_samples(dimension, values, counts);
    require_grid_size("array", values.size(), counts, dimension);
    std::vector<double> reordered(values.size());
    reverse_axes(values, {counts[2], counts[1], counts[0]}, reordered);
    return from_samples(dimension, reordered, counts);
}

GridPlan make_grid_plan(OperatorPtr convolution, const Counts& counts, ArrayOrder order) {
    if (n_coupled(*convolution) > 1 || n_results(*convolution, 1) > 1) {
        throw InputError("the operator takes or gives a vector field; give a plan a kernel for one density");
    }
    if (is_complex(*convolution))
        throw InputError("the operator's result is complex, and a plan is real; use apply_complex on the samples");
    check_grid(space_of(*convolution)->geometry, counts);
    const FloatMode mode;
    std::shared_ptr by_transforms = GridConvolution::of(*convolution, counts, order == ArrayOrder::fortran);
    return {std::move(convolution), counts, order, std::move(by_transforms)};
}

GridOutcome apply_on_grid(const GridPlan& plan, std::span<const double> density, std::span<double> potential,
                          const Call& call) {
    const Geometry& geometry = space_of(*plan.convolution)->geometry;
    require_grid_size("density", density.size(), plan.counts, geometry.dimension());
    require_grid_size("potential", potential.size(), plan.counts, geometry.dimension());
    if (std::optional<GridOutcome> outcome = by_transforms(plan, density, potential, call)) return *outcome;
    const std::array sources{from_array(geometry.dimension(), density, plan.counts, plan.order)};
    const auto [done, energy] = apply_for_energy(*plan.convolution, sources, call);

    const std::vector<double> values =
        sample_components(done.results, grid_spanning(geometry, plan.counts), call.context());
    if (plan.order == ArrayOrder::c) {
        std::ranges::copy(values, potential.begin());
    } else {
        reverse_axes(values, plan.counts, potential);
    }
    return {done.results.front(), energy};
}

}  // namespace greenleaf::internal::facade
