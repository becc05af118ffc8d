#include "operator/plan/plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/modes.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {

namespace {

/// A bound on a term's norm among polynomials that see nothing under the width `sharpest`.
double size_of(const Term& term, int n_derivatives, double sharpest) {
    double size = std::abs(term.weight);
    for (int n = 0; n < n_derivatives; ++n) size /= std::max(term.width, sharpest);
    return size;
}

}  // namespace

Plan::Plan(const SpaceData& space, const Mixture& terms, const Derivatives& derivatives, const Family& source,
           std::size_t n_families, double budget)
    : space_(space),
      derivatives_(derivatives),
      n_families_(n_families),
      budget_(budget),
      skip_slack_(tuning::sweeps::skip_slack),
      cost_model_(cost_model_of(space.geometry, space.accuracy.order, space.accuracy.norm)) {
    if (space.accuracy.norm == Norm::max) {
        const int dimension = space.geometry.dimension();
        const double at_random = tuning::tail::peak_of_few * std::pow(space.accuracy.order, 0.5 * dimension);
        for (double& cost : cost_model_.tail) cost *= at_random / tail_peak(dimension, space.accuracy.order);
    }
    PerLevel squares{};
    PerLevel heights{};
    int depth = 0;
    for (const Family* family : families_of(source)) {
        const int level = family->key.level;
        const LaneValues& norms = family->norms;
        depth = std::max(depth, level);
        squares[level] += family->detail * family->detail;
        heights[level] =
            std::max(heights[level], std::ranges::max(norms) / std::sqrt(space.geometry.volume_fraction(level)));
        strongest_detail_[level] = std::max(strongest_detail_[level], family->detail);
        strongest_[level] =
            std::max(strongest_[level], std::sqrt(std::inner_product(norms.begin(), norms.end(), norms.begin(), 0.0)));
    }
    PerLevel sizes{};
    for (int level = 0; level <= deepest_level; ++level) {
        if (level > 0) {
            squares[level] += squares[level - 1];
            heights[level] = std::max(heights[level], heights[level - 1]);
            strongest_[level] = std::max(strongest_[level], strongest_[level - 1]);
        }
        sizes[level] = space.accuracy.norm == Norm::max ? tuning::cost::peak_over_mean * heights[level]
                                                        : std::sqrt(squares[level]);
    }
    const int smooth_order = std::min(space.accuracy.order, tuning::rounding::smooth_order);
    const std::span<const Lanes> smooth = source.block.view().first(n_modes(space.geometry.dimension(), smooth_order));
    placement_ = place_terms(terms, total_of(derivatives), space.geometry, space.accuracy.order, sizes,
                             std::sqrt(squared_norms(smooth)[0]),
                             tuning::homes::slack * budget / std::sqrt(depth + tuning::sweeps::halo));
    if (has_loose_bounds(space) && placement_.bound > 0) {
        const double digits = std::max(std::log10(placement_.bound / budget), tuning::sweeps::fewest_digits);
        skip_slack_ *= tuning::sweeps::digits_of_skip_slack / digits;
    }
}

const LevelTerms& Plan::terms(int level, TermGroup group) const {
    return terms_[level][static_cast<int>(group)].get([&] {
        const Thresholds first = thresholds(level, group, n_families_);
        const double least =
            std::min(first.skip, first.rule) / (tuning::sweeps::most_tightening * strongest(level, group));
        return LevelTerms(placement_.terms, derivatives_, space_, level, group, least);
    });
}

Thresholds Plan::thresholds(int level, TermGroup group, std::size_t n_families) const {
    const auto spread = [&](std::size_t count) {
        return std::pow(static_cast<double>(count) + tuning::sweeps::halo, 1.0 / cost_model_.power);
    };
    const double each = budget_ / (cost_model_.tail[level] *
                                   std::min(spread(n_families), tuning::sweeps::most_tightening * spread(n_families_)));
    if (group == TermGroup::both)
        return {tuning::sweeps::detail_skip_slack * each, tuning::sweeps::detail_rule_slack * each};
    return {skip_slack_ * each, tuning::sweeps::rule_slack * each};
}

double Plan::mass(int level, TermGroup group) const {
    const double sharpest = space_.geometry.narrowest(level) / (space_.accuracy.order * space_.accuracy.order);
    double sum = 0;
    for (const PlacedTerm& placed : placement_.terms) {
        if (belongs(placed, group, level)) sum += size_of(placed.term, total_of(derivatives_), sharpest);
    }
    return sum;
}

const std::array<double, 4>& Plan::masses_across_gaps(int level) const {
    return masses_across_gaps_[level].get([&] {
        const double side = space_.geometry.narrowest(level);
        const int n_derivatives = total_of(derivatives_);
        std::array<double, 4> masses{mass(level, TermGroup::both)};
        for (const PlacedTerm& placed : placement_.terms) {
            const double gap = side / placed.term.width;
            if (!belongs(placed, TermGroup::both, level) || gap > 9) continue;
            // The part of a normal density beyond the gap, on one side.
            const double beyond = std::exp(-gap * gap / 2) / 2;
            double size = size_of(placed.term, n_derivatives, 0) * std::pow(1 + gap, n_derivatives);
            for (int n_gaps = 1; n_gaps <= 3; ++n_gaps) masses[n_gaps] += size *= beyond;
        }
        return masses;
    });
}

double Plan::layer_thickness() const {
    std::vector<PlacedTerm> terms = placement_.terms;
    std::ranges::sort(terms, {}, [](const PlacedTerm& one) { return one.term.width; });
    double total = 0;
    for (const PlacedTerm& one : terms) total += std::abs(one.term.weight);
    const auto width_at = [&](double part) {
        double left = part * total;
        const auto found = std::ranges::find_if(
            terms, [&](const PlacedTerm& one) { return (left -= std::abs(one.term.weight)) <= 0; });
        return found != terms.end() ? found->term.width : 0;
    };
    const bool is_one = width_at(0.25) > point_width && width_at(0.75) <= tuning::gain::one_thickness * width_at(0.25);
    return is_one && total_of(derivatives_) == 0 ? width_at(0.5) : 0;
}

double Plan::strongest(int level, TermGroup group) const {
    return group == TermGroup::both ? strongest_detail_[level] : strongest_[level];
}

Index Plan::reach(int level, TermGroup group, double norm, double threshold) const {
    if (!(mass(level, group) * norm > threshold)) return {};
    const int n_derivatives = total_of(derivatives_);
    const double sharpest = space_.geometry.narrowest(level) / (space_.accuracy.order * space_.accuracy.order);
    double distance = -1;

    for (const PlacedTerm& placed : placement_.terms) {
        if (!belongs(placed, group, level)) continue;
        const Term& term = placed.term;
        const double size = tuning::sweeps::gathered * size_of(term, n_derivatives, sharpest) * norm / threshold;
        if (size > 1 && term.width > 0.01 * distance) {
            distance = std::max(distance, term.width * std::sqrt(2 * std::log(size) + 2 * n_derivatives));
        }
    }

    Index reach{};
    for (int axis = 0; axis < space_.geometry.dimension(); ++axis) {
        const double shifts = 1 + std::max(distance, 0.0) / space_.geometry.width(level, axis);
        reach[axis] = 1 + (space_.geometry.splits(level, axis) ? static_cast<int>(std::min(shifts, 62.0) / 2) : 0);
    }
    return reach;
}

double Plan::detail_effect(int level, double gap) const {
    const int order = space_.accuracy.order;
    const double side = space_.geometry.narrowest(level);
    double effect = 0;
    for (const PlacedTerm& placed : placement_.terms) {
        const Term& term = placed.term;
        if (placed.home < level || gap > 9 * term.width) continue;
        // A narrow term carries only the layer beside a face across it.
        const double carried =
            std::min(1.0, term.width * order / side) * std::exp(-0.5 * std::pow(gap / term.width, 2));
        if (carried < 1e-6 && gap == 0 && total_of(derivatives_) == 0) continue;
        effect += carried * unresolved(term, total_of(derivatives_), space_.geometry, level - 1, order);
    }
    return effect;
}

}  // namespace greenleaf::internal::operators
