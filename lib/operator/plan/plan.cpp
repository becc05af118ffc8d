#include "operator/plan/plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/modes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

Plan::Plan(const SpaceData& space, const Mixture& terms, const Derivatives& derivatives, const Family& source,
           std::size_t n_families, double budget)
    : space_(space),
      derivatives_(derivatives),
      n_families_(n_families),
      excess_(std::max(1.0, 1 / (tuning::sweeps::attained * std::sqrt(std::max<std::size_t>(1, terms.size()))))),
      budget_(budget / excess_),
      cost_model_(cost_model_of(space.geometry, space.accuracy.order, space.accuracy.norm)) {
    const auto& [geometry, accuracy] = space;
    // What the sweeps leave out is spread over all modes, whose peaks add up at random.
    for (int level = 0; accuracy.norm == Norm::max && level <= deepest_level; ++level) {
        cost_model_.tail[level] = tuning::safety * std::sqrt(std::pow(accuracy.order, geometry.dimension()) /
                                                             geometry.volume_fraction(level));
    }
    const PerLevel sizes = measure(source);
    const std::size_t n_smooth = n_modes(geometry.dimension(), std::min(accuracy.order, tuning::sweeps::smooth_order));
    placement_ = place_terms(terms, total_of(derivatives), geometry, accuracy.order, sizes,
                             norm_of(source.block.view().first(n_smooth)), budget, space.policy().attained_at_home());
    const double n_digits = placement_.bound > budget ? std::log10(placement_.bound / budget) : 0;
    n_terms_ = tuning::sweeps::n_home_terms + n_digits;
}

Plan::Plan(const SpaceData& space, Placement placement, const Derivatives& derivatives, const Family& source,
           std::size_t n_families, double budget, const CostModel& cost_model)
    : space_(space),
      derivatives_(derivatives),
      n_families_(n_families),
      excess_(1),
      budget_(budget),
      is_for_points_(true),
      n_terms_(tuning::sweeps::n_home_terms),
      cost_model_(cost_model),
      placement_(std::move(placement)) {
    measure(source);
}

/// Finds the strongest families, and returns what an error as large as the source's projection costs on each level.
PerLevel Plan::measure(const Family& source) {
    const auto& [geometry, accuracy] = space_;
    PerLevel squares{};
    PerLevel heights{};
    for (const Family* family : families_of(source)) {
        const int level = family->key.level;
        const LaneValues& norms = family->norms;
        squares[level] += family->detail * family->detail;
        heights[level] = std::max(heights[level], std::ranges::max(norms) / std::sqrt(geometry.volume_fraction(level)));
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
        sizes[level] = accuracy.norm == Norm::max ? tuning::cost::peak_over_mean * heights[level]
                                                  : cost_model_.tail[level] * std::sqrt(squares[level]);
    }
    return sizes;
}

/// A bound on a term's norm among the polynomials of `level`, whose derivatives are bounded by Markov's inequality.
double Plan::size_of(const Term& term, int level) const {
    double size = std::abs(term.weight);
    for (int n = total_of(derivatives_); n > 0; --n)
        size /=
            std::max(term.width, space_.geometry.narrowest(level) / (space_.accuracy.order * space_.accuracy.order));
    return size;
}

const LevelTerms& Plan::terms(int level, TermGroup group) const {
    return terms_[level][static_cast<int>(group)].get([&] {
        // Thresholds fall as the result's tree grows, so the matrices are made with a margin.
        const double least = tuning::negligible * thresholds(level, group, n_families_).skip / strongest(level, group);
        return LevelTerms(placement_.terms, derivatives_, space_, level, group, least);
    });
}

Thresholds Plan::thresholds(int level, TermGroup group, std::size_t n_families) const {
    // Even a lone family has a halo of eight junctions.
    const double n_shares = std::pow(n_families + n_lanes, 1.0 / cost_model_.power);
    const double slack = group == TermGroup::both ? tuning::sweeps::correction_slack : 1;
    const double bound = slack * budget_ / (tuning::sweeps::attained * n_shares * cost_model_.tail[level]);
    return {bound / n_terms_, bound};
}

double Plan::mass(int level, TermGroup group) const {
    double sum = 0;
    for (const PlacedTerm& placed : placement_.terms) {
        if (belongs(placed, group, level)) sum += size_of(placed.term, level);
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
            if (!belongs(placed, TermGroup::both, level) || gap > gaussian_support) continue;
            // The part of a normal density beyond the gap, on one side.
            const double beyond = std::exp(-gap * gap / 2) / 2;
            double size = std::abs(placed.term.weight) * std::pow((1 + gap) / placed.term.width, n_derivatives);
            for (int n_gaps = 1; n_gaps <= 3; ++n_gaps) masses[n_gaps] += size *= beyond;
        }
        return masses;
    });
}

double Plan::strongest(int level, TermGroup group) const {
    return group == TermGroup::both ? strongest_detail_[level] : strongest_[level];
}

Index Plan::reach(int level, TermGroup group, double threshold) const {
    const double norm = strongest(level, group);
    if (!(mass(level, group) * norm > threshold) || (is_for_points_ && group != TermGroup::home)) return {};
    double distance = 0;
    for (const PlacedTerm& placed : placement_.terms) {
        if (!belongs(placed, group, level) || gaussian_support * placed.term.width < distance) continue;
        const double excess = size_of(placed.term, level) * norm / threshold;
        if (excess > 1)
            distance =
                std::max(distance, placed.term.width * std::sqrt(2 * std::log(excess) + 2 * total_of(derivatives_)));
    }
    Index reach{};
    for (int axis = 0; axis < space_.geometry.dimension(); ++axis) {
        const double shifts =
            space_.geometry.splits(level, axis) ? 1 + distance / space_.geometry.width(level, axis) : 0;
        reach[axis] = static_cast<int>(std::min<double>(1 + shifts / 2, farthest_reach));
    }
    return reach;
}

double Plan::detail_effect(int level, double gap) const {
    const int order = space_.accuracy.order;
    const int n_derivatives = total_of(derivatives_);
    const double side = space_.geometry.narrowest(level);
    double effect = 0;
    for (const PlacedTerm& placed : placement_.terms) {
        const Term& term = placed.term;
        if (placed.home < level || gap > gaussian_support * term.width) continue;
        // A narrow term carries only the layer beside a face across it.
        const double carried =
            std::min(1.0, term.width * order / side) * std::exp(-0.5 * std::pow(gap / term.width, 2));
        effect += carried * unresolved(term, n_derivatives, space_.geometry, level - 1, order);
    }
    return effect;
}

}  // namespace greenleaf::internal::operators
