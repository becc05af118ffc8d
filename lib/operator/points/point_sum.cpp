#include "operator/points/point_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "function/cells/frames.hpp"
#include "function/limits.hpp"
#include "function/scattered_points.hpp"
#include "function/singular_places.hpp"
#include "operator/drive/application.hpp"
#include "operator/points/multilevel.hpp"
#include "tasks/graph.hpp"
#include "tree/junction.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A tree costs as much as this many pairs under 1/r for each point, and this many in any case.
constexpr double pairs_per_point = 400;
constexpr double pairs_per_tree = 3e7;

/// The terms that see the walls act on a uniform tree with about this many sources in a leaf, and these many leaves.
constexpr double sources_per_wall_leaf = 100;
constexpr std::array wall_leaves{64.0, 512.0};

/// In units of the last place of the coordinates. Wrapping a point into a cell moves it by less.
constexpr double same_place = 8;

constexpr int corner_bits = 6;

/// `form` with its Laplacian among the couplings, and the points' width in its kernel.
OperatorForm form_for_points(OperatorForm form, const Geometry& geometry, double width) {
    for (const Coupling& coupling :
         form.after_laplacian ? std::exchange(form.couplings, {}) : std::vector<Coupling>()) {
        for (int axis = 0; axis < geometry.dimension(); ++axis)
            form.couplings.emplace_back(Coupling{coupling.output, coupling.input, {}, -coupling.factor})
                .derivatives[axis] = 2;
    }
    form.after_laplacian = false;
    form.identity = 0;
    if (width == 0) return form;
    form.kernel = form.kernel * RadialKernel::gaussians({{1, width / geometry.length()}});
    form.mu.reset();
    return form;
}

/// The size of the largest charge's term at the kernel's range, or 0 if the domain is shorter than that.
ValueAndSlope size_at_range(const OperatorForm& form, const Geometry& geometry, const PointCharges& sources) {
    const double range = form.kernel.range(geometry.dimension());
    if (range >= 1) return {};
    double charge = 0;
    for (const std::vector<double>& charges : sources.charges) {
        for (const double one : charges) charge = std::max(charge, std::abs(one));
    }
    const double distance = geometry.length() * range;
    const RadialFunctions functions = radial_functions(pair_terms(form, geometry, tuning::iteration::pilot_tolerance),
                                                       geometry.dimension(), distance * distance);
    const int n = form.n_derivatives();
    return scaled({std::abs(functions[n]), std::abs(functions[n + 1]) * distance}, charge * std::pow(distance, n));
}

double precision_of_pairs(const PointGoal& goal, const ValueAndSlope& at_range, bool with_slopes) {
    double precision = std::pow(tuning::negligible, 2) * goal.precision;
    for (int k = 0; k < (with_slopes ? 2 : 1) && at_range[k] > 0; ++k)
        precision = std::min(precision, tuning::negligible * goal.budget[k] / at_range[k]);
    return std::max(precision, std::numeric_limits<double>::epsilon());
}

class PointSum {
public:
    PointSum(const OperatorForm& form, const Geometry& geometry, const PointCharges& sources,
             std::span<const Vector> targets, const PointGoal& goal, AtPoints& results, Context& context)
        : form_(form_for_points(form, geometry, sources.width)),
          geometry_(geometry),
          sources_(sources),
          targets_(targets),
          goal_(goal),
          results_(results),
          context_(context),
          at_range_(size_at_range(form_, geometry, sources)),
          precision_(precision_of_pairs(goal, at_range_, !results.slopes.empty())),
          kernel_(form_, geometry, sources.width > 0 ? -1 : least_distance(), precision_, !results.slopes.empty()) {}

    void run() {
        const auto n_sources = static_cast<double>(sources_.at.size());
        const auto n_targets = static_cast<double>(targets_.size());
        const bool has_formula = PairKernel::has_formula(form_, geometry_.dimension());
        if (at_range_[0] > 0) book_kernel(at_range_, precision_);
        if (geometry_.given_walls() != Walls{}) return add_between_walls();
        if (n_sources * n_targets * (has_formula ? 1 : tuning::rounding::ulps) >
            std::max(pairs_per_tree, pairs_per_point * (n_sources + n_targets)))
            return add_in_free_space();
        add_directly();
        double square = 0;
        for (const std::vector<double>& charges : sources_.charges)
            square += reduce_items(context_, "pairs", charges.size(), 0.0, std::plus(),
                                   [&](std::size_t n) { return charges[n] * charges[n]; });
        const double distance = geometry_.length() / 2;
        book_kernel(scaled({kernel_.size_at(distance, false), kernel_.size_at(distance, true)}, std::sqrt(square)),
                    has_formula ? 0 : precision_, true);
    }

private:
    [[nodiscard]] double least_distance() const {
        const Box box = geometry_.bounds();
        return same_place * std::numeric_limits<double>::epsilon() *
               std::max(length_of(box.lower), length_of(box.upper));
    }

    /// The terms' ripple is that of their `precision`, beside the sum's `size` and, if `at_own_size`, each result's.
    void book_kernel(const ValueAndSlope& size, double precision, bool at_own_size = false) {
        const double relative = form_.kernel.error(precision) * (at_own_size ? tuning::safety : 1) +
                                tuning::rounding::ulps * std::numeric_limits<double>::epsilon();
        for (int k = 0; k < 2; ++k) results_.terms[k] += size[k];
        for_each_item(context_, "estimates", targets_.size(), [&](std::size_t n) {
            ValueAndSlope squares{size[0] * size[0], size[1] * size[1]};
            for (std::size_t output = 0; at_own_size && output < results_.values.size(); ++output) {
                squares[0] += std::pow(results_.values[output][n], 2);
                if (!results_.slopes.empty())
                    squares[1] += scalar_product(results_.slopes[output][n], results_.slopes[output][n]);
            }
            for (int k = 0; k < 2; ++k) results_.squared_errors[n][k] += relative * relative * squares[k];
        });
    }

    [[nodiscard]] ValueAndSlope at_least_at_range(const ValueAndSlope& size) const {
        return {std::max(size[0], at_range_[0]), std::max(size[1], at_range_[1])};
    }

    /// The budget, which a pilot run leaves open, for a sum of this `size`.
    [[nodiscard]] ValueAndSlope budget_for(const ValueAndSlope& size) const {
        ValueAndSlope budget{HUGE_VAL, HUGE_VAL};
        for (int k = 0; k < (results_.slopes.empty() ? 1 : 2); ++k) {
            budget[k] = goal_.budget[k] < HUGE_VAL ? goal_.budget[k] : goal_.precision * size[k];
            budget[k] = std::max({useful_budget(budget[k], size[k]), std::sqrt(std::numeric_limits<double>::min())});
        }
        return budget;
    }

    /// The kernel's terms for that budget, with their error booked.
    [[nodiscard]] Mixture terms_for(const ValueAndSlope& size, const ValueAndSlope& budget) {
        const double ripple = std::pow(tuning::negligible, form_.n_derivatives());
        const double precision =
            tuning::safety * tuning::minor *
            std::min({tuning::minor * goal_.precision, budget[0] / size[0], tuning::negligible * budget[1] / size[1]});
        book_kernel({size[0], size[1] / tuning::negligible}, precision);
        terms_precision_ = precision;
        return pair_terms(form_, geometry_, ripple * precision);
    }

    [[nodiscard]] Mixture rough_terms() const {
        return pair_terms(form_, geometry_, tuning::iteration::pilot_tolerance);
    }

    void add_directly() {
        const SourceColumns columns(sources_, context_);
        sum_all_pairs(
            columns.under(kernel_.pairs_less({})), sources_.at.size(), targets_, form_.n_outputs,
            [&](auto sums, auto chosen) { add_from_lanes(sums, chosen, results_); }, context_);
    }

    [[nodiscard]] Geometry cube_for(std::span<const Vector> sources, std::span<const Vector> targets,
                                    double least) const {
        return cube_around(geometry_.dimension(), joined(bounds_of(sources, context_), bounds_of(targets, context_)),
                           least);
    }

    void add_in_free_space() {
        // The terms hold only over the geometry's own diagonal, but a tree needs a cube.
        Multilevel levels(form_, cube_for(sources_.at, targets_, geometry_.length() * tuning::noise_floor), sources_,
                          targets_, goal_, context_);
        const ValueAndSlope size = at_least_at_range(levels.size_of_sum(rough_terms()));
        const ValueAndSlope budget = budget_for(size);
        levels.add(kernel_, terms_for(size, budget), 0, {}, budget, results_);
    }

    [[nodiscard]] std::vector<Vector> placed(std::span<const Vector> points) const {
        std::vector<Vector> inside(points.size());
        std::ranges::transform(points, inside.begin(), [&](const Vector& point) {
            return wrapped(geometry_, components_in(frame_of(geometry_), point));
        });
        return inside;
    }

    /// The sources, which lie at `inside`, and their images within `reach` of the box, in the user's frame.
    [[nodiscard]] PointCharges with_images(std::span<const Vector> inside, double reach) const {
        struct Motion {
            Vector scales{1, 1, 1};
            Vector shift{};
            double sign = 1;
        };
        const Box& box = geometry_.box();
        const Box wide = enlarged(box, reach);
        std::vector<Motion> motions;
        for (const Vector& shift : image_shifts(geometry_, wide)) motions.push_back({.shift = shift});
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (geometry_.walls(axis) == Boundary::periodic) continue;
            const auto count = std::llround(std::ceil(reach / geometry_.side(axis)));
            for (Motion motion : std::exchange(motions, {})) {
                for (auto n = -count; n <= count; ++n) {
                    const Image image = image_of(geometry_.walls(axis), 1, n);
                    if (image.of < 0) continue;
                    motion.scales[axis] = image.mirrored ? -1 : 1;
                    motion.shift[axis] = static_cast<double>(n) * geometry_.side(axis) +
                                         (image.mirrored ? box.lower[axis] + box.upper[axis] : 0);
                    motions.emplace_back(motion).sign *= image.negated ? -1 : 1;
                }
            }
        }
        PointCharges images{{}, Rows(sources_.charges.size())};
        for (const auto& [scales, shift, sign] : motions) {
            for (std::size_t n = 0; n < inside.size(); ++n) {
                const Vector at{scales[0] * inside[n][0] + shift[0], scales[1] * inside[n][1] + shift[1],
                                scales[2] * inside[n][2] + shift[2]};
                if (!meet(wide, {at, at})) continue;
                images.at.push_back(combined(frame_of(geometry_), at));
                for (std::size_t input = 0; input < images.charges.size(); ++input)
                    images.charges[input].push_back(sign * sources_.charges[input][n]);
            }
        }
        return images;
    }

    /// Applies the operator with only its `wide` terms to the `moments`, as to any source.
    void add_wide_terms(Mixture wide, const Fields& moments, std::span<const Vector> inside, ValueAndSlope budget,
                        double wavenumber) {
        if (wide.empty()) return;
        for (Term& term : wide) term.width /= geometry_.length();
        OperatorForm form = form_;
        form.kernel = RadialKernel::gaussians(std::move(wide));
        SpaceData everywhere = *moments.front().space;
        everywhere.accuracy.norm = Norm::max;
        everywhere.accuracy.peak = 0;
        const SpacePtr space =
            with_tolerances(everywhere, goal_.precision, std::min(budget[0], budget[1] / wavenumber));
        const Workspace workspace(form, space);
        const std::vector<Source> sources(moments.begin(), moments.end());
        const Fields fields =
            apply_operator(space, std::array{Summand{&workspace, sources}}, context_, Role::term).results;
        const double error = fields.front().accounting->ledger.total() * (goal_.norm == Norm::max ? 1 : tuning::minor);

        std::vector<double> values(inside.size());
        std::vector<Vector> slopes(results_.slopes.empty() ? 0 : inside.size());
        for (std::size_t output = 0; output < fields.size(); ++output) {
            evaluate_scattered(fields[output], inside, values, slopes, context_);
            for (std::size_t n = 0; n < inside.size(); ++n) {
                results_.values[output][n] += values[n];
                if (!slopes.empty())
                    results_.slopes[output][n] =
                        moved(results_.slopes[output][n], 1, combined(frame_of(geometry_), slopes[n]));
            }
        }
        for (ValueAndSlope& squares : results_.squared_errors)
            squares = {squares[0] + error * error, squares[1] + std::pow(error * wavenumber, 2)};
    }

    /// Where the walls leave the result without a mean, that of the `narrow` terms is still to be removed.
    void remove_mean(std::span<const Term> narrow) {
        double gain = 0;
        for (const Term& term : narrow) gain += term.weight;
        for (const Coupling& coupling : form_.couplings) {
            const std::vector<double>& charges = sources_.charges[coupling.input];
            const double mean =
                coupling.factor * gain * std::accumulate(charges.begin(), charges.end(), 0.0) / geometry_.volume();
            for (double& value : results_.values[coupling.output]) value -= mean;
        }
    }

    /// The widest terms take the walls from the engine's own stages. The others reach only the nearest images, which
    /// are summed like any points in free space.
    void add_between_walls() {
        const double n_leaves =
            std::clamp(static_cast<double>(sources_.at.size()) / sources_per_wall_leaf, wall_leaves[0], wall_leaves[1]);
        int depth = 0;
        while (geometry_.volume_fraction(depth) * n_leaves > tuning::margin) ++depth;
        const auto space = std::make_shared<const SpaceData>(SpaceData{
            geometry_,
            Accuracy{.order = order_for_points(goal_.precision), .max_depth = deepest_useful_level(geometry_)}});
        const std::vector<Vector> inside = placed(sources_.at);
        const PointTree tree(
            space, inside, {}, [&](int level, double) { return level < depth; }, context_);
        Fields moments;
        for (const std::vector<double>& charges : sources_.charges) moments.push_back(tree.moments_of(charges));

        // No target has more charge near it than the strongest box and its neighbours could have.
        double charge = std::numeric_limits<double>::min();
        for (const PointBox& box : tree.boxes(depth)) charge = std::max(charge, effective_charge(box, moments));
        charge *=
            std::pow(3, 0.5 * geometry_.dimension()) * (goal_.norm == Norm::max ? tuning::safety / tuning::minor : 1);
        const PointErrors errors{*space, form_.n_derivatives()};
        const ValueAndSlope size = at_least_at_range(scaled(errors.size_of(rough_terms(), errors.side(depth)), charge));
        const ValueAndSlope budget = budget_for(size);
        const Mixture terms = terms_for(size, budget);
        const ValueAndSlope allowed = scaled(budget, tuning::minor / charge);
        const std::size_t n_wide = errors.n_resolved(terms, depth, allowed);
        const std::span narrow = std::span(terms).subspan(n_wide);
        const double reach = std::max(errors.reach_of(narrow, scaled(allowed, tuning::negligible)), least_distance());
        ValueAndSlope missed{};
        for (const Term& term : std::span(terms).first(n_wide)) {
            for (int k = 0; k < 2; ++k)
                missed[k] += charge * errors.of_projection(term, depth, space->accuracy.order)[k];
        }
        for (ValueAndSlope& squares : results_.squared_errors)
            squares = {squares[0] + missed[0] * missed[0], squares[1] + missed[1] * missed[1]};

        std::vector<Vector> targets = placed(targets_);
        add_wide_terms({terms.begin(), terms.begin() + static_cast<std::ptrdiff_t>(n_wide)}, moments, targets,
                       scaled(budget, tuning::share::leaves), std::pow(space->accuracy.order, 2) / errors.side(depth));
        if (form_.removes_mean && form_.n_derivatives() == 0) remove_mean(narrow);
        for (Vector& target : targets) target = combined(frame_of(geometry_), target);
        const PointCharges images = with_images(inside, reach);
        kernel_.compare_with(terms);
        const SmoothPart done = kernel_.smooth_part(std::span(terms).first(n_wide), reach, {});
        Multilevel(form_, cube_for(images.at, targets, reach), images, targets, goal_, context_)
            .add(kernel_, terms, n_wide, done, scaled(budget, tuning::share::leaves), results_);

        // Charges of one sign add up to far more than any box has.
        book_kernel({}, terms_precision_, true);
    }

    OperatorForm form_;
    const Geometry& geometry_;
    const PointCharges& sources_;
    std::span<const Vector> targets_;
    const PointGoal& goal_;
    AtPoints& results_;
    Context& context_;
    ValueAndSlope at_range_;
    double precision_;  ///< That of the pairs' kernel, which costs little.
    double terms_precision_ = 0;
    PairKernel kernel_;
};

}  // namespace

Geometry cube_around(int dimension, const Box& box, double least) {
    // The margin keeps the outermost points inside despite rounding.
    const double rounding = std::max(length_of(box.lower), length_of(box.upper)) * tuning::noise_floor;
    const double side = std::max(longest_side(box), least) + rounding;
    if (side == 0) return {dimension, enlarged(box, 1)};

    // With few digits in the corners, those of all boxes are exact, and a tight cluster at the origin loses nothing.
    const double step = std::ldexp(1, std::ilogb(side) - corner_bits);
    Vector centre = centre_of(box);
    for (double& x : centre) x = step * std::round(x / step);
    return {dimension, enlarged({centre, centre}, step * std::ceil(side / (2 * step) + 0.5))};
}

void add_point_sum(const OperatorForm& form, const Geometry& geometry, const PointCharges& sources,
                   std::span<const Vector> targets, const PointGoal& goal, AtPoints& results, Context& context) {
    if (!sources.at.empty() && !form.couplings.empty())
        PointSum(form, geometry, sources, targets, goal, results, context).run();
}

}  // namespace greenleaf::internal::operators
