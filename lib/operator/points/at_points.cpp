#include "operator/points/at_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "function/cells/frames.hpp"
#include "function/cells/images.hpp"
#include "function/error/judge.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"
#include "operator/drive/convolution.hpp"
#include "operator/drive/input_errors.hpp"
#include "operator/points/coincidences.hpp"
#include "operator/points/levels.hpp"
#include "tree/redundant.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A pilot run on this many targets shows the results' size to about a quarter.
constexpr std::size_t n_pilot_targets = 32;

/// `domain`, doubled towards the points beyond its free walls until it holds them. Its own boxes are then boxes of the
/// larger tree.
Geometry holding(const Geometry& domain, std::span<const std::span<const Vector>> sets, Context& context) {
    const int dimension = domain.dimension();
    const Walls& walls = domain.given_walls();
    const bool is_box = domain.lattice() == nullptr || walls == Walls{};
    UnitCell cell = is_box ? Geometry(dimension, domain.bounds()).cell() : domain.cell();
    const Frame dual = dual_of(cell.vectors);
    const Box own{{}, {1, 1, 1}};
    Box needed = own;
    for (const std::span<const Vector> points : sets) {
        needed = reduce_items(
            context, "bounds", points.size(), needed,
            [](const Box& first, const Box& second) { return joined(first, second); },
            [&](std::size_t n) {
                if (domain.holds(points[n])) return own;
                const Vector place = components_in(dual, moved(points[n], -1, cell.origin));
                return Box{place, place};
            });
    }
    if (encloses(own, needed)) return domain;
    Box range = own;
    for (int n = 0; n < std::numeric_limits<double>::max_exponent && !encloses(range, needed); ++n) {
        for (int axis = 0; axis < dimension; ++axis) {
            const double side = range.upper[axis] - range.lower[axis];
            if (walls[axis].lower == Boundary::free &&
                (needed.lower[axis] < range.lower[axis] || walls[axis].upper != Boundary::free)) {
                range.lower[axis] -= side;
            } else if (walls[axis].upper == Boundary::free) {
                range.upper[axis] += side;
            }
            if (walls[axis].lower != Boundary::free) needed.lower[axis] = range.lower[axis];
            if (walls[axis].upper != Boundary::free) needed.upper[axis] = range.upper[axis];
        }
    }
    cell.origin = moved(cell.origin, 1, combined(cell.vectors, range.lower));
    for (int axis = 0; axis < dimension; ++axis)
        cell.vectors[axis] = stretched(cell.vectors[axis], range.upper[axis] - range.lower[axis]);
    return is_box ? Geometry(dimension, bounds_of(cell, dimension), walls) : Geometry::of_cell(dimension, cell, walls);
}

/// `field` in the larger box of `space`, and zero beyond its own.
Field embedded(const Field& field, const SpacePtr& space, Context& context) {
    const Images itself{field, {{}}};
    const std::unique_ptr<Calculator> calculator = image_calculator(*space, itself);
    Decomposition tree(*space, *calculator, context);
    // The boxes around the smaller one are split down to it, and then none has an error.
    const Geometry& geometry = space->geometry;
    const double part = field.space->geometry.volume() / geometry.volume();
    tree.refine(cost_model_of(geometry, space->accuracy.order, Norm::l2),
                tuning::noise_floor * std::sqrt(part) * field.root->detail);
    make_redundant(*tree.root(), geometry, space->accuracy.order, context);
    return {space, tree.root(), {}};
}

template <class SquaresAt>
ValueAndSlope norms_of(std::size_t count, Norm norm, Context& context, const SquaresAt& squares_at) {
    const auto join = [norm](ValueAndSlope total, const ValueAndSlope& more) {
        for (int k = 0; k < 2; ++k)
            total[k] = norm == Norm::max && !std::isnan(more[k]) ? std::max(total[k], more[k]) : total[k] + more[k];
        return total;
    };
    const ValueAndSlope total = scaled(reduce_items(context, "norms", count, ValueAndSlope{}, join, squares_at),
                                       norm == Norm::max ? 1 : 1 / static_cast<double>(count));
    return {std::sqrt(total[0]), std::sqrt(total[1])};
}

class PointSolver {
public:
    PointSolver(const PointProblem& problem, Context& context)
        : problem_(problem), context_(context), whole_(problem.domain) {
        std::vector<std::span<const Vector>> sets{problem.targets};
        for (const PointCharges& points : problem.points) sets.emplace_back(points.at);
        whole_ = holding(problem.domain, sets, context);
        for (const std::span<const Vector> points : sets) {
            const std::size_t stray =
                find_item(context, "bounds", points.size(), [&](std::size_t n) { return !whole_.holds(points[n]); });
            if (stray < points.size()) static_cast<void>(problem.domain.placed(points[stray]));
        }
        // A fitted kernel must be more accurate than the sums that it cancels in.
        make_forms(tuning::negligible * problem.accuracy.tolerance);
    }

    PointOutcome solve() {
        std::vector<Vector> sample;
        const std::size_t n_sampled = std::min(n_pilot_targets, problem_.targets.size());
        for (std::size_t n = 0; n < n_sampled; ++n)
            sample.push_back(problem_.targets[n * problem_.targets.size() / n_sampled]);
        PointOutcome outcome = attempt(sample, {HUGE_VAL, HUGE_VAL}, tuning::iteration::pilot_tolerance);
        if (sample.empty()) return outcome;

        // The values and the gradients are judged in turn, and a try serves both.
        SpaceData judged{whole_, problem_.accuracy};
        judged.accuracy.norm = Norm::max;
        ValueAndSlope budget{};
        for (int k = 0; k < 2; ++k)
            budget[k] = tuning::aim * allowed_error(judged, std::max(outcome.sizes[k], outcome.errors[k]));
        Warnings warnings;
        bool is_current = false;
        for (int k = 0; k < (problem_.with_gradient ? 2 : 1); ++k) {
            // The errors fall in steps of a whole order, so each further try asks for much more.
            double tightening = 1;
            bool is_first = true;
            const Trial trial =
                Judge(judged, tuning::aim, Role::iteration)
                    .decide(std::max(outcome.sizes[k], outcome.errors[k]), [&](double allowed) {
                        if (!std::exchange(is_first, false))
                            std::tie(budget[k], is_current) = std::pair(allowed * (tightening *= tuning::minor), false);
                        const double precision = std::min(budget[0] / outcome.sizes[0],
                                                          problem_.with_gradient ? budget[1] / outcome.sizes[1] : 1);
                        if (!is_current) refit_for(outcome.results.terms[k], budget[k]);
                        if (!std::exchange(is_current, true))
                            outcome = attempt(problem_.targets, budget,
                                              precision > 0
                                                  ? std::clamp(precision, tuning::noise_floor, tuning::iteration::gain)
                                                  : tuning::iteration::gain);
                        return Trial{
                            .ledger = Ledger(Norm::max, {{"points", outcome.errors[k]}}),
                            .size = outcome.sizes[k],
                            .terms = outcome.results.terms[k],
                            .obstacle =
                                "the values are far smaller than the terms that they are summed from. Move the probes",
                            .subject = k == 0 ? "the result" : "the gradient"};
                    });
            add_warnings(warnings, trial.warnings);
        }
        add_warnings(outcome.warnings, warnings);
        for (const PointCharges& points : problem_.points)
            add_warnings(outcome.warnings, on_coincidences(points, whole_, context_));
        return outcome;
    }

private:
    void make_forms(double tolerance) {
        Accuracy accuracy = problem_.accuracy;
        accuracy.tolerance = std::max(tolerance, tuning::noise_floor / tuning::negligible);
        forms_ = summands_of(form_of(problem_.kernel, *make_space(whole_, accuracy)));
        if (forms_.front().n_parts == 2 || problem_.domain.has_phases())
            throw InputError(
                "values at points are for real kernels and domains without Bloch's phases; give Gaussians and a box, "
                "and evaluate the result");
        if (forms_.front().n_inputs != problem_.n_components &&
            (forms_.front().n_inputs > 1 || forms_.front().n_outputs > 1))
            throw InputError(fmt::format("source: there are {} component(s), but the operator takes {}",
                                         problem_.n_components, forms_.front().n_inputs));
        if (forms_.front().n_inputs < problem_.n_components) {
            for (OperatorForm& form : forms_) form = on_each_component(form, problem_.n_components);
        }
    }

    /// Fits the kernel again if the error of its fit, on terms of this size, is not small beside the `budget`.
    void refit_for(double terms, double budget) {
        double excess = 0;
        double fitted_to = 0;
        for (const OperatorForm& form : forms_) {
            excess = std::max(excess, form.kernel.error(0) * terms / (tuning::minor * budget));
            fitted_to = std::max(fitted_to, form.fitted_to);
        }
        if (excess > 1) make_forms(tuning::minor * fitted_to / excess);
    }

    [[nodiscard]] PointOutcome attempt(std::span<const Vector> targets, ValueAndSlope budget, double precision) const {
        PointOutcome outcome{{forms_.front().n_outputs, targets.size(), problem_.with_gradient, context_}};
        outcome.mean_removed = forms_.front().removes_mean;
        if (targets.empty()) return outcome;
        AtPoints& results = outcome.results;
        const std::size_t n_parts = problem_.points.size() * forms_.size() + (problem_.density ? 1 : 0);
        for (double& each : budget) each /= std::sqrt(n_parts);
        const PointGoal goal{budget, precision, problem_.accuracy.norm};
        for (const PointCharges& points : problem_.points) {
            for (const OperatorForm& form : forms_) {
                add_point_sum(form, whole_, points, targets, goal, results, context_);
                if (form.identity == 0 || points.width == 0) continue;
                const OperatorForm itself =
                    on_each_component({RadialKernel::gaussians({{form.identity, point_width}})}, form.n_inputs);
                add_point_sum(itself, whole_, points, targets, goal, results, context_);
            }
        }
        if (problem_.density) add_density(targets, goal, outcome);

        outcome.errors =
            norms_of(targets.size(), goal.norm, context_, [&](std::size_t n) { return results.squared_errors[n]; });
        outcome.sizes = norms_of(targets.size(), goal.norm, context_, [&](std::size_t n) {
            ValueAndSlope squares{};
            for (const auto& values : results.values) squares[0] += values[n] * values[n];
            for (const auto& slopes : results.slopes) squares[1] += scalar_product(slopes[n], slopes[n]);
            return squares;
        });
        if (!std::isfinite(outcome.sizes[0] + outcome.sizes[1]))
            throw InputError("the result overflows; choose other units or another scale");
        return outcome;
    }

    /// The space in which every point has at most the error `allowed`. A pilot run allows the relative `precision`.
    [[nodiscard]] SpacePtr space_for(const Geometry& geometry, double precision, double allowed) const {
        Accuracy accuracy = problem_.accuracy;
        accuracy.norm = Norm::max;
        accuracy.tolerance = precision;
        accuracy.absolute_tolerance = allowed < HUGE_VAL ? allowed : 0;
        SpaceData space = *make_space(geometry, accuracy);
        if (allowed < HUGE_VAL) space.accuracy.peak = 0;
        return std::make_shared<const SpaceData>(space);
    }

    /// Applies the operator in `space`, or its gradient, to all components. An operator that does not smooth has no
    /// kernel for its gradient, so its results are differentiated.
    [[nodiscard]] Solution solve_in(const SpacePtr& space, std::span<const Source> sources, bool is_gradient) const {
        const Convolution convolution(space, problem_.kernel);
        Solution all;
        for (std::size_t first = 0; first < sources.size(); first += convolution.n_components()) {
            const std::span own = sources.subspan(first, convolution.n_components());
            const bool has_kernel = is_gradient && convolution.smooths();
            Solution solution = has_kernel ? convolution.first_derivatives().solve(own, context_, Role::term)
                                           : convolution.solve(own, context_, Role::term);
            count_spills(has_kernel ? convolution.first_derivatives() : convolution, own, solution.sources,
                         solution.results, context_);
            if (has_kernel) solution.results = cartesian_components(solution.results, context_);
            all.sources.insert(all.sources.end(), solution.sources.begin(), solution.sources.end());
            all.results.insert(all.results.end(), solution.results.begin(), solution.results.end());
        }
        return all;
    }

    void add_density(std::span<const Vector> targets, const PointGoal& goal, PointOutcome& outcome) const {
        const bool is_inside =
            std::ranges::all_of(targets, [&](const Vector& target) { return problem_.domain.holds(target); });
        const bool has_kernel =
            std::ranges::all_of(forms_, &OperatorForm::smooths) &&
            forms_.front().n_inputs == forms_.front().n_outputs &&
            Convolution(space_for(problem_.domain, goal.precision, HUGE_VAL), problem_.kernel).smooths();
        for (int k = 0; k < (problem_.with_gradient ? 2 : 1); ++k) {
            // The slopes of a result have about two digits fewer than its values.
            const double loss = k == 1 && !has_kernel ? tuning::inputs::over_estimate / problem_.domain.length() *
                                                            default_order(whole_.dimension(), goal.precision)
                                                      : 1;
            const double allowed = goal.budget[k] / loss / std::sqrt(outcome.results.values.size());
            const SpacePtr space = space_for(problem_.domain, goal.precision, allowed);
            std::vector<Source> sources;
            Prepared caveats;
            for (const Prepared& prepared : problem_.density(space)) {
                sources.push_back(prepared.source);
                add_caveats(caveats, prepared);
            }
            Solution solution = solve_in(space, sources, k == 1);
            const double inherited = is_inside ? 0 : solution.results.front().accounting->ledger[error_part::source];
            add_warnings(outcome.warnings, with_caveats(solution.results.front(), caveats).warnings);
            if (!is_inside) {
                const SpacePtr wide = space_for(whole_, goal.precision, allowed);
                std::ranges::transform(solution.sources, sources.begin(),
                                       [&](const Field& field) { return embedded(field, wide, context_); });
                solution = solve_in(wide, sources, k == 1);
            }
            read(solution.results, targets, k == 1, has_kernel, loss, inherited, outcome.results);
        }
    }

    void read(std::span<const Field> fields, std::span<const Vector> targets, bool is_gradient, bool has_kernel,
              double loss, double inherited, AtPoints& results) const {
        const int dimension = whole_.dimension();
        const int k = is_gradient ? 1 : 0;
        for (std::size_t output = 0; output < results.values.size(); ++output) {
            for (int axis = 0; axis < (is_gradient ? dimension : 1); ++axis) {
                const Field& field = fields[is_gradient && has_kernel ? output * dimension + axis : output];
                const std::vector<double> values =
                    evaluate_given(is_gradient && !has_kernel ? cartesian_derivative(field, axis, context_) : field,
                                   targets, context_);
                for (std::size_t n = 0; n < targets.size(); ++n) {
                    (is_gradient ? results.slopes[output][n][axis] : results.values[output][n]) += values[n];
                    const double error = std::min(error_at(field, field.space->geometry.placed(targets[n])),
                                                  field.accounting->ledger.total());
                    results.squared_errors[n][k] +=
                        (std::pow(loss * error, 2) + inherited * inherited) / (is_gradient ? dimension : 1);
                }
                results.terms[k] = std::max(results.terms[k], field.accounting->size);
            }
        }
    }

    const PointProblem& problem_;
    Context& context_;
    Geometry whole_;  ///< The domain, enlarged to hold all points.
    std::vector<OperatorForm> forms_;
};

}  // namespace

PointOutcome apply_at_points(const PointProblem& problem, Context& context) {
    return PointSolver(problem, context).solve();
}

}  // namespace greenleaf::internal::operators
