#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "greenleaf/errors.hpp"
#include "operator/drive/convolution.hpp"
#include "operator/plan/level_terms.hpp"
#include "tasks/float_mode.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Scales are listed down to boxes this many levels deep; finer terms are all narrow there.
constexpr int last_level_shown = 20;

int band_of(std::span<const TermMatrices> terms, int dimension, double negligible) {
    std::size_t band = 0;
    for (const TermMatrices& term : terms) {
        for (int axis = 0; axis < dimension; ++axis) {
            const std::vector<double>& norms = term.axes[axis]->norms;
            for (std::size_t shift = band + 1; shift < norms.size(); ++shift) {
                if (std::abs(term.weight) * norms[shift] > negligible) band = shift;
            }
        }
    }
    return static_cast<int>(band);
}

}  // namespace

OperatorSummary Convolution::summary() const {
    const FloatMode mode;
    const OperatorForm& form = workspaces().front().form;
    if (form.outgoing || form.propagator)
        throw InputError("the kernel oscillates, so it is no sum of Gaussians that could be listed");
    const SpaceData& space = *workspaces().front().space;
    const auto& [geometry, accuracy] = space;
    const int dimension = geometry.dimension();
    const double precision = tuning::minor * accuracy.tolerance;
    const Derivatives& derivatives = form.couplings.front().derivatives;
    const Mixture terms = form.kernel.terms(geometry, precision);

    PerLevel sizes{};
    sizes.fill(1);
    const double largest =
        place_terms(terms, total_of(derivatives), geometry, accuracy.order, sizes, 1, HUGE_VAL).bound;
    const double budget = tuning::negligible * precision * largest;
    const Placement placement = place_terms(terms, total_of(derivatives), geometry, accuracy.order, sizes, 1, budget);

    OperatorSummary summary{form.description, {}, form.decades, {}};
    if (workspaces().size() > 1) summary.fitted += ", beside other terms of the sum that are not shown";
    for (const auto& [term, home, order] : placement.terms) {
        const double width = term.width * geometry.length();
        summary.terms.push_back({term.weight / std::pow(std::sqrt(2 * std::numbers::pi) * width, dimension),
                                 0.5 / (width * width), std::min(home, deepest_level)});
    }
    std::ranges::sort(summary.terms, {}, &OperatorSummary::Term::exponent);
    if (summary.decades.empty()) {
        // Walls change only the long-range terms, which have no meaning as a function of the distance between them.
        const Geometry open(dimension, geometry.box());
        const Mixture unwalled = form.kernel.terms(open, precision);
        if (std::isfinite(value_of(unwalled, dimension, 1))) {
            const Mixture exact = form.kernel.terms(open, std::numeric_limits<double>::epsilon());
            summary.decades =
                compare_by_decade(open, unwalled, [&](double r) { return value_of(exact, dimension, r); });
        }
    }
    for (int level = 0; level <= std::min(last_level_shown, accuracy.max_depth); ++level) {
        const LevelTerms home_terms(placement.terms, derivatives, space, level, TermGroup::home, budget);
        const LevelTerms narrow(placement.terms, derivatives, space, level, TermGroup::narrow, budget);
        const std::span<const TermMatrices> at_home = home_terms.within(budget).terms;
        const std::span<const TermMatrices> at_leaf = narrow.within(budget).terms;
        summary.scales.push_back({level,
                                  std::max(band_of(at_home, dimension, budget), band_of(at_leaf, dimension, budget)),
                                  static_cast<int>(at_home.size()), static_cast<int>(at_leaf.size())});
        if (at_leaf.empty()) break;
    }
    return summary;
}

}  // namespace greenleaf::internal::operators
