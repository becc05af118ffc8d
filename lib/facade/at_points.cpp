#include "facade/at_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "operator/points/at_points.hpp"
#include "operator/points/narrow_gaussians.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

/// Adds `more`, the charges of one component, to `all`. Components share points that they have in the same order.
void gather(PointCharges& all, std::size_t component, std::size_t& n_matched, double factor, const PointCharges& more,
            Context& context) {
    const bool is_known =
        component > 0 && n_matched + more.at.size() <= all.at.size() &&
        std::equal(more.at.begin(), more.at.end(), all.at.begin() + static_cast<std::ptrdiff_t>(n_matched));
    const std::size_t first = is_known ? std::exchange(n_matched, n_matched + more.at.size()) : all.at.size();
    if (all.at.empty()) {
        reserve_large(all.at, more.at.size(), &context);
        for (std::vector<double>& charges : all.charges) reserve_large(charges, more.at.size(), &context);
    }
    if (!is_known) all.at.insert(all.at.end(), more.at.begin(), more.at.end());
    for (std::vector<double>& charges : all.charges) charges.resize(all.at.size());
    for_each_item(context, "gather", more.at.size(),
                  [&](std::size_t n) { all.charges[component][first + n] += factor * more.charges.front()[n]; });
}

PointCharges points_in(std::span<const RecipePtr> sources, Context& context) {
    PointCharges all{{}, Rows(sources.size())};
    for (std::size_t component = 0; component < sources.size(); ++component) {
        std::size_t n_matched = 0;
        for (const auto& [factor, term] : terms_of(sources[component])) {
            if (term->points) gather(all, component, n_matched, factor, *term->points, context);
        }
    }
    return all;
}

}  // namespace

std::vector<Vector> places_of_points(std::span<const RecipePtr> sources) {
    Context context({.max_threads = 1});
    return points_in(sources, context).at;
}

Geometry domain_for_points(std::span<const RecipePtr> sources, std::span<const Vector> targets, double tolerance,
                           Context& context) {
    std::vector<Vector> corners;
    const auto hold = [&](const Box& box) { corners.insert(corners.end(), {box.lower, box.upper}); };
    for (const RecipePtr& source : sources) {
        for (const auto& [factor, term] : terms_of(source)) {
            if (term->points) {
                if (!term->points->at.empty())
                    hold(cube_around(term->dimension, bounds_of(term->points->at, context)).box());
            } else if (term->bumps) {
                for (const Bump& bump : *term->bumps) {
                    require_in_range(bump.exponent > 0, "exponent", bump.exponent, "finite and positive");
                    hold(enlarged({bump.at, bump.at}, gaussian_reach / std::sqrt(bump.exponent)));
                }
            } else if (term->extent && term->why_periodic.empty()) {
                hold(term->extent(tuning::negligible * tolerance));
            } else if (term->geometry && (term->space || term->why_periodic.empty())) {
                return *term->geometry;
            } else {
                throw InputError(
                    "domain: only points, Gaussians, molecules and files of known walls can do without one; give the "
                    "box");
            }
        }
    }
    const int dimension = sources.front()->dimension;
    if (corners.empty() && targets.empty()) corners.emplace_back();
    for (Vector& corner : corners) std::fill(corner.begin() + dimension, corner.end(), 0);
    return cube_around(dimension, joined(bounds_of(corners, context), bounds_of(targets, context)));
}

ValuesAtPoints apply_at(const KernelSpec& kernel, std::span<const RecipePtr> sources, std::span<const Vector> targets,
                        const std::optional<Geometry>& domain, Accuracy accuracy, bool with_gradient,
                        const Call& call) {
    if (sources.empty()) throw InputError("the list of sources is empty; give one, or one for each axis");
    const int dimension = domain ? domain->dimension() : sources.front()->dimension;
    for (const RecipePtr& source : sources) {
        if (source->imaginary)
            throw InputError("values at points are for real sources; take the real and the imaginary part in turn");
        if (source->dimension == dimension) continue;
        throw InputError(
            fmt::format("a source is {}D, but the others or the domain are {}D; give all the same dimension",
                        source->dimension, dimension));
    }
    const std::size_t stray = find_item(call.context(), "bounds", targets.size(),
                                        [&](std::size_t n) { return !(length_of(targets[n]) <= largest_value); });
    if (stray < targets.size())
        throw InputError(fmt::format("probe {}, counted from 1, is not finite; give finite coordinates", stray + 1));
    if (accuracy.norm == Norm::h1) throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    const Execution& execution = call.context().execution();
    if (execution.tolerance != 0) accuracy.tolerance = execution.tolerance;
    if (execution.absolute_tolerance != 0) accuracy.absolute_tolerance = execution.absolute_tolerance;

    PointProblem problem{
        .kernel = kernel,
        .domain = domain ? *domain : domain_for_points(sources, targets, accuracy.tolerance, call.context()),
        .accuracy = accuracy,
        .n_components = static_cast<int>(sources.size()),
        .targets = targets,
        .with_gradient = with_gradient};
    const SpacePtr space = function::make_space(problem.domain, accuracy);
    Context& context = call.context_for(*space);
    if (PointCharges points = points_in(sources, context); !points.at.empty())
        problem.points.push_back(std::move(points));

    std::vector<RecipePtr> densities(sources.size(), from_gaussians(dimension, {}));
    bool has_density = false;
    for (std::size_t component = 0; component < sources.size(); ++component) {
        std::vector<double> factors;
        std::vector<RecipePtr> terms;
        for (auto [factor, term] : terms_of(sources[component])) {
            if (term->bumps) term = from_gaussians(dimension, take_as_points(*term->bumps, factor, component, problem));
            if (term->points || (term->bumps && term->bumps->empty())) continue;
            factors.push_back(factor);
            terms.push_back(term);
        }
        if (!terms.empty()) densities[component] = factors == std::vector{1.0} ? terms.front() : sum_of(factors, terms);
        has_density = has_density || !terms.empty();
    }
    if (has_density) {
        problem.density = [&](const SpacePtr& wanted) {
            std::vector<Prepared> prepared(densities.size());
            std::ranges::transform(densities, prepared.begin(),
                                   [&](const RecipePtr& density) { return prepare(wanted, *density, context); });
            return prepared;
        };
    }

    PointOutcome outcome = apply_at_points(problem, context);
    const AtPoints& results = outcome.results;
    const std::size_t n_outputs = results.values.size();
    ValuesAtPoints found{.n_components = static_cast<int>(n_outputs),
                         .values = large_zeros(targets.size() * n_outputs, context),
                         .gradients = large_zeros(targets.size() * results.slopes.size() * dimension, context),
                         .errors = large_zeros(targets.size(), context),
                         .gradient_errors = large_zeros(with_gradient ? targets.size() : 0, context),
                         .mean_removed = outcome.mean_removed,
                         .warnings = std::move(outcome.warnings)};
    for_each_item(context, "gather", targets.size(), [&](std::size_t n) {
        for (std::size_t output = 0; output < n_outputs; ++output) {
            found.values[n * n_outputs + output] = results.values[output][n];
            for (int axis = 0; with_gradient && axis < dimension; ++axis)
                found.gradients[(n * n_outputs + output) * dimension + axis] = results.slopes[output][n][axis];
        }
        found.errors[n] = std::sqrt(results.squared_errors[n][0]);
        if (with_gradient) found.gradient_errors[n] = std::sqrt(results.squared_errors[n][1]);
    });
    for (int k = 0; k < (with_gradient ? 2 : 1); ++k) {
        if (outcome.errors[k] > 0)
            found.error_estimate =
                std::max(found.error_estimate, outcome.errors[k] / std::max(outcome.sizes[k], outcome.errors[k]));
    }
    return found;
}

}  // namespace greenleaf::internal::facade
