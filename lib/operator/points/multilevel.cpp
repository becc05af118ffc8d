#include "operator/points/multilevel.hpp"

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "function/limits.hpp"
#include "function/scattered_points.hpp"
#include "operator/sweep/result_tree.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The sweeps of one family cost as much as this many pairs under 1/r, for each mode and each degree. A pair from a
/// table costs as much as `pairs_per_lookup`.
constexpr double pairs_per_mode = 20;
constexpr double pairs_per_lookup = 4;

/// The worst of very many targets has about this many times the error of a typical one beside it.
constexpr double worst_over_typical = 8;

/// So many direct sums cost a twentieth of the tree's time. The estimate at a target is then this many times the
/// typical error, unless that would lower the model's under the given part.
constexpr std::size_t n_checked = 64;
constexpr double covering_deviations = 3;
constexpr double least_correction = 0.5;

SpacePtr space_of_order(const Geometry& cube, int order) {
    return std::make_shared<const SpaceData>(
        SpaceData{cube, Accuracy{.order = order, .max_depth = deepest_useful_level(cube)}});
}

PointTree::SplitRule rule_for(const OperatorForm& form, const SpaceData& space) {
    const int dimension = space.geometry.dimension();
    const int order = space.accuracy.order;
    // Small blocks cost mostly their bookkeeping.
    const double n_entries = static_cast<double>(std::max(n_modes(dimension, order), tuning::sweeps::large_block));
    const double most = pairs_per_mode * n_entries * order * std::sqrt(form.couplings.size()) /
                        (PairKernel::has_formula(form, dimension) ? 1 : pairs_per_lookup);
    return [most](int /*level*/, double n_pairs) { return n_pairs > most; };
}

}  // namespace

void add_from_lanes(std::span<const Lanes> entries, std::span<const std::uint32_t> chosen, AtPoints& results) {
    for (std::size_t output = 0; output < results.values.size(); ++output) {
        for (std::size_t lane = 0; lane < chosen.size(); ++lane) {
            results.values[output][chosen[lane]] += entries[4 * output].lane[lane];
            for (std::size_t axis = 0; !results.slopes.empty() && axis < 3; ++axis)
                results.slopes[output][chosen[lane]][axis] += entries[4 * output + 1 + axis].lane[lane];
        }
    }
}

Multilevel::Multilevel(const OperatorForm& form, const Geometry& cube, const PointCharges& sources,
                       std::span<const Vector> targets, const PointGoal& goal, Context& context)
    : form_(form),
      sources_(sources),
      targets_(targets),
      norm_(goal.norm),
      context_(context),
      space_(space_of_order(cube, order_for_points(goal.precision))),
      errors_{*space_, form.n_derivatives()},
      tree_(space_, sources.at, targets, rule_for(form, *space_), context),
      levels_(tree_.n_levels()) {
    for (const std::vector<double>& charges : sources.charges) moments_.push_back(tree_.moments_of(charges));
    for (int level = 0; level < tree_.n_levels(); ++level) measure(level);
}

void Multilevel::measure(int level) {
    const std::vector<PointBox>& boxes = tree_.boxes(level);
    Level& own = levels_[level];
    std::vector<double> alone(boxes.size());
    own.charges.resize(boxes.size());
    for_each_box(context_, "charges", boxes.size(),
                 [&](std::size_t n) { alone[n] = effective_charge(boxes[n], moments_); });
    for_each_box(context_, "charges", boxes.size(), [&](std::size_t n) {
        if (size_of(boxes[n].targets) == 0) return;
        double square = 0;
        for (const PointBox* other : tree_.around(level, boxes[n], 1))
            square += std::pow(alone[other - boxes.data()], 2);
        own.charges[n] = std::sqrt(square * static_cast<double>(form_.n_outputs));
    });
    for (std::size_t n = 0; n < boxes.size(); ++n) {
        const double share = static_cast<double>(size_of(boxes[n].targets)) / static_cast<double>(targets_.size());
        own.charge = norm_ == Norm::max ? std::max(own.charge, worst_over_typical * own.charges[n])
                                        : std::hypot(own.charge, std::sqrt(share) * own.charges[n]);
        own.density = norm_ == Norm::max ? worst_over_typical : std::hypot(own.density, share);
    }
    own.density /= std::sqrt(space_->geometry.volume_fraction(level));
}

ValueAndSlope Multilevel::size_of_sum(std::span<const Term> terms) const {
    ValueAndSlope sizes{};
    for (int level = 0; level < tree_.n_levels(); ++level) {
        const double side = errors_.side(level);
        const auto count =
            std::ranges::count_if(terms, [&](const Term& term) { return term.width > tuning::minor * side; });
        const ValueAndSlope own = errors_.size_of(terms.first(count), side);
        for (int n = 0; n < 2; ++n) sizes[n] = std::hypot(sizes[n], own[n] * levels_[level].charge);
        terms = terms.subspan(count);
    }
    return sizes;
}

void Multilevel::add(const PairKernel& kernel, std::span<const Term> terms, std::size_t n_done, const SmoothPart& done,
                     const ValueAndSlope& budget, AtPoints& results) {
    // The levels' errors add as squares. A digit costs each level in proportion to its boxes, and so are their shares.
    std::vector<double> shares(levels_.size());
    double total = 0;
    for (int level = 0; level < tree_.n_levels(); ++level)
        total += shares[level] = static_cast<double>(tree_.boxes(level).size());
    Placement placement;
    for (int level = 0; level < tree_.n_levels(); ++level) {
        Level& own = levels_[level];
        const ValueAndSlope allowed = scaled(budget, tuning::share::leaves * std::sqrt(shares[level] / total) /
                                                         std::max(own.charge, std::numeric_limits<double>::min()));
        const std::size_t count = errors_.n_resolved(terms.subspan(n_done), level, allowed);
        for (const Term& term : terms.subspan(n_done, count)) {
            int order = space_->accuracy.order;
            while (order > min_order &&
                   is_within(errors_.of_projection(term, level, order - 1), scaled(allowed, tuning::negligible)))
                --order;
            const ValueAndSlope error = errors_.of_projection(term, level, order);
            for (int n = 0; n < 2; ++n) own.of_homes[n] += error[n];
            const double length = space_->geometry.length();
            placement.terms.push_back(
                {{term.weight / std::pow(length, form_.n_derivatives()), term.width / length}, level, order});
        }
        n_done += count;
        if (std::ranges::none_of(tree_.boxes(level), &PointBox::is_leaf)) continue;

        // Even with no narrow terms left, a point's own term must be taken out.
        const std::span narrow = terms.subspan(n_done);
        const double reach =
            std::max(errors_.reach_of(narrow, allowed), std::pow(tuning::negligible, 3) * errors_.side(level));
        own.of_cutoff = errors_.beyond(narrow, reach);
        RadialFunctions of_fit{};
        of_fit.fill(HUGE_VAL);
        for (int n = 0; n < 2; ++n) {
            const int highest = form_.n_derivatives() + n;
            for (int k = (highest + 1) / 2; k <= highest; ++k)
                of_fit[k] = std::min(of_fit[k], tuning::minor * allowed[n] / std::pow(reach, 2 * k - highest));
        }
        own.smooth = kernel.smooth_part(terms.first(n_done), reach, of_fit);
        find_pairs(level);
    }

    AtPoints sums(form_.n_outputs, targets_.size(), !results.slopes.empty(), context_);
    const SourceColumns columns(sources_, context_, tree_.source_order());
    add_pairs(kernel, columns, sweep(placement, budget, sums), sums);
    const ValueAndSlope factors = check(kernel.pairs_less(done), columns, sums);
    for_each_item(context_, "add up", targets_.size(), [&](std::size_t n) {
        for (int output = 0; output < form_.n_outputs; ++output) {
            results.values[output][n] += sums.values[output][n];
            if (!sums.slopes.empty())
                results.slopes[output][n] = moved(results.slopes[output][n], 1, sums.slopes[output][n]);
        }
        for (int k = 0; k < 2; ++k) results.squared_errors[n][k] += factors[k] * factors[k] * sums.squared_errors[n][k];
    });
}

/// The model of the errors takes the charges to be scattered at random. So some targets from all over the tree are also
/// summed directly, and this returns the factors by which the model must be corrected.
ValueAndSlope Multilevel::check(const NearPairs& kernel, const SourceColumns& columns, const AtPoints& sums) const {
    const std::span order = tree_.targets_in(tree_.boxes(0).front());
    const std::size_t count = std::min(n_checked, order.size());
    const auto number_of = [&](std::size_t n) { return order[(2 * n + 1) * order.size() / (2 * count)]; };
    std::vector<Vector> chosen(count);
    for (std::size_t n = 0; n < count; ++n) chosen[n] = targets_[number_of(n)];
    AtPoints exact(form_.n_outputs, count, !sums.slopes.empty(), context_);
    sum_all_pairs(
        columns.under(kernel), sources_.at.size(), chosen, form_.n_outputs,
        [&](auto entries, auto which) { add_from_lanes(entries, which, exact); }, context_);

    ValueAndSlope squares{};
    const auto add = [&](int k, std::size_t target, double found, double wanted) {
        const double excess = std::abs(found - wanted) - tuning::noise_floor * std::abs(wanted);
        if (excess > 0)
            squares[k] +=
                excess * excess / std::max(sums.squared_errors[target][k], std::numeric_limits<double>::min());
    };
    for (std::size_t n = 0; n < count; ++n) {
        const std::size_t target = number_of(n);
        for (int output = 0; output < form_.n_outputs; ++output) {
            add(0, target, sums.values[output][target], exact.values[output][n]);
            for (int axis = 0; !sums.slopes.empty() && axis < 3; ++axis)
                add(1, target, sums.slopes[output][target][axis], exact.slopes[output][n][axis]);
        }
    }
    const double wanted = norm_ == Norm::max ? worst_over_typical : covering_deviations;
    for (double& square : squares)
        square = std::max(least_correction, wanted * std::sqrt(square / static_cast<double>(count)));
    return squares;
}

/// The wide terms have joined two points on each level on which both have a box, so their pair ends where either has
/// its leaf.
void Multilevel::find_pairs(int level) {
    const std::vector<PointBox>& boxes = tree_.boxes(level);
    Level& own = levels_[level];
    own.near.resize(boxes.size());
    for_each_box(context_, "find pairs", boxes.size(), [&](std::size_t n) {
        if (size_of(boxes[n].targets) == 0) return;
        std::vector<NearPairs::Range> found;
        for (const PointBox* other :
             tree_.around(level, boxes[n], std::sqrt(own.smooth.cutoff) / errors_.side(level))) {
            if (size_of(other->sources) > 0 && (boxes[n].is_leaf() || other->is_leaf()))
                found.push_back(other->sources);
        }
        std::ranges::sort(found, {}, &NearPairs::Range::begin);
        std::vector<NearPairs::Range>& near = own.near[n];
        for (const NearPairs::Range& range : found)
            !near.empty() && near.back().end == range.begin ? void(near.back().end = range.end) : near.push_back(range);
    });
}

/// Adds the terms that have a home, and returns the errors of their sweeps.
ValueAndSlope Multilevel::sweep(const Placement& placement, const ValueAndSlope& budget, AtPoints& results) const {
    if (placement.terms.empty()) return {};
    const auto& [geometry, accuracy] = *space_;
    // A cost is a part of the budget, for the values or for their slopes.
    CostModel costs{.power = norm_ == Norm::max ? tuning::cost::power_in_max : 2.0};
    for (int level = 0; level < tree_.n_levels(); ++level) {
        const double wavenumber = accuracy.order / errors_.side(level);
        costs.tail[level] = levels_[level].density * std::max(1 / budget[0], wavenumber / budget[1]);
    }
    Pools pools(geometry.dimension(), accuracy.order);
    Ledger ledger(Norm::l2);
    Pieces pieces;
    const double share = tuning::minor / std::sqrt(form_.couplings.size());
    for (const auto& [output, input, derivatives, factor] : form_.couplings) {
        const Family& source = *moments_[input].root;
        const Plan plan(*space_, placement, derivatives, source, families_of(source).size(), share, costs);
        ResultTree result(*space_, plan, source, {}, 0, pools, context_);
        result.book({}, ledger);
        pieces.push_back({output, {space_, result.take_result(), {}}, factor});
    }

    LargeArray<double> values(targets_.size());
    LargeArray<Vector> slopes(results.slopes.empty() ? 0 : targets_.size());
    const std::span order = tree_.targets_in(tree_.boxes(0).front());
    const LargeArray<Vector> sorted(order.size(), context_, [&](std::size_t n) { return targets_[order[n]]; });
    const std::vector<std::shared_ptr<Family>> sums = summed(std::move(pieces), context_);
    for (std::size_t output = 0; output < sums.size(); ++output) {
        evaluate_scattered({space_, sums[output], {}}, sorted, values, slopes, context_);
        for_each_item(context_, "add up", order.size(), [&](std::size_t n) {
            results.values[output][order[n]] += values[n];
            if (!slopes.empty())
                results.slopes[output][order[n]] = moved(results.slopes[output][order[n]], 1, slopes[n]);
        });
    }
    return {tuning::minor * ledger.total() * budget[0],
            slopes.empty() ? 0 : tuning::minor * ledger.total() * budget[1]};
}

void Multilevel::add_pairs(const PairKernel& kernel, const SourceColumns& columns, const ValueAndSlope& of_sweeps,
                           AtPoints& results) const {
    struct Group {
        int level;
        const PointBox* leaf;
        std::span<const std::uint32_t> targets;
    };
    // A leaf can hold any number of targets, so it is cut into tasks.
    constexpr std::size_t most_targets = std::size_t{16} * n_lanes;
    std::vector<Group> groups;
    for (int level = 0; level < tree_.n_levels(); ++level) {
        for (const PointBox& box : tree_.boxes(level)) {
            const std::span all = tree_.targets_in(box);
            for (std::size_t first = 0; box.is_leaf() && first < all.size(); first += most_targets)
                groups.push_back({level, &box, all.subspan(first, std::min(most_targets, all.size() - first))});
        }
    }
    for_each_box(context_, "near pairs", groups.size(), [&](std::size_t number) {
        const Group& group = groups[number];
        std::vector<Lanes> sums(4 * results.values.size());
        for (std::size_t first = 0; first < group.targets.size(); first += n_lanes) {
            const std::span chosen =
                group.targets.subspan(first, std::min<std::size_t>(n_lanes, group.targets.size() - first));
            const std::array<Lanes, 3> places = in_lanes(targets_.data(), chosen);
            std::ranges::fill(sums, Lanes{});
            ValueAndSlope squares{};
            auto n = static_cast<int>(group.leaf - tree_.boxes(group.level).data());
            for (int level = group.level; level >= 0; n = tree_.boxes(level--)[n].parent) {
                const Level& own = levels_[level];
                const double charge = own.charges[n] * (norm_ == Norm::max ? worst_over_typical : 1);
                for (int k = 0; k < 2; ++k) squares[k] += std::pow(charge * own.of_homes[k], 2);
                if (own.near.empty() || own.near[n].empty()) continue;
                for (int k = 0; k < 2; ++k) squares[k] += std::pow(charge * own.of_cutoff[k], 2);
                NearPairs pairs = columns.under(kernel.pairs_less(own.smooth));
                pairs.targets = places.data();

                pairs.ranges = own.near[n].data();
                pairs.n_ranges = own.near[n].size();
                pairs.results = sums.data();
                contraction_kernels().add_pairs(pairs);
            }
            add_from_lanes(sums, chosen, results);
            for (const std::uint32_t target : chosen) {
                for (int k = 0; k < 2; ++k)
                    results.squared_errors[target][k] += squares[k] + of_sweeps[k] * of_sweeps[k];
            }
        }
    });
}

}  // namespace greenleaf::internal::operators
