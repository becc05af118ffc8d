#include "operator/plan/level_terms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "kernel/gauss_rules.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

using tuning::sweeps::n_test_waves;
using Symbols = std::array<double, n_test_waves>;

/// The Fourier symbol of `terms` at the test waves.
Symbols symbols_of(const Mixture& terms, double fastest, int n_derivatives) {
    Symbols symbols{};
    for (const Term& term : terms) {
        // The wavenumbers' squares halve from one to the next.
        const double exponent = std::pow(term.width * fastest, 2) / (1 << n_test_waves);
        double damping = std::exp(-exponent);
        for (double& symbol : symbols) {
            symbol += term.weight * damping;
            damping *= damping;
        }
    }
    for (int n = 0; n < n_test_waves; ++n) {
        symbols[n] *= std::pow(fastest * std::exp2(0.5 * (n + 1 - n_test_waves)), n_derivatives);
    }
    return symbols;
}

}  // namespace

LevelTerms::LevelTerms(std::span<const PlacedTerm> terms, const Derivatives& derivatives, const SpaceData& space,
                       int level, TermGroup group, double least_error)
    : derivatives_(derivatives), space_(space), level_(level), least_error_(least_error) {
    double widest = 0;
    for (const PlacedTerm& term : terms) {
        if (belongs(term, group, level)) widest = std::max(widest, term.term.width);
    }
    // Along a short axis the matrices change with the width too quickly for one rule, so wider terms stay as they are.
    const double cut = 2 * widest * space.geometry.narrowest(level) / space.geometry.widest(level);
    std::vector<PlacedTerm> kept;
    Mixture narrow;
    for (const PlacedTerm& term : terms) {
        if (!belongs(term, group, level)) continue;
        if (group == TermGroup::home || term.term.width > cut) {
            kept.push_back({term.term, level, group == TermGroup::home ? term.order : space.accuracy.order});
        } else {
            narrow.push_back(term.term);
        }
    }
    compress(narrow, kept);
}

void LevelTerms::compress(const Mixture& narrow, const std::vector<PlacedTerm>& kept) {
    const int order = space_.accuracy.order;
    const auto add_candidate = [&](const Mixture& terms, double error) {
        Candidate& candidate = candidates_.emplace_back();
        candidate.terms = kept;
        for (const Term& term : terms) candidate.terms.push_back({term, level_, order});
        std::ranges::stable_sort(candidate.terms, {}, [](const PlacedTerm& one) { return one.term.width; });
        candidate.error = error;
    };
    if (narrow.empty()) return add_candidate({}, 0);

    // Under the width `knee`, a matrix is close to a polynomial in the width, or for a second derivative to one divided
    // by the width. Above it the matrix levels off, so the rule's variable is the logarithm of width + knee.
    const int n_derivatives = total_of(derivatives_);
    const double knee = tuning::sweeps::resolution * space_.geometry.narrowest(level_) / order;
    const auto unit = [&](double width) { return (n_derivatives == 2 ? width : width + knee) * (width + knee); };
    std::array<Rule<double>, 2> by_sign;
    for (const Term& term : narrow) {
        Rule<double>& measure = by_sign[term.weight < 0 ? 1 : 0];
        measure.nodes.push_back(std::log1p(term.width / knee));
        measure.weights.push_back(std::abs(term.weight) / unit(term.width));
    }
    // A wave's Legendre coefficients are spherical Bessel functions. Their turning point is the fastest wave resolved.
    const double fastest = (2 * order + 1) / space_.geometry.narrowest(level_);
    const Symbols exact = symbols_of(narrow, fastest, n_derivatives);
    const auto error_of = [&](const Mixture& terms) {
        const Symbols symbols = symbols_of(terms, fastest, n_derivatives);
        double error = 0;
        for (int n = 0; n < n_test_waves; ++n) error = std::max(error, std::abs(symbols[n] - exact[n]));
        return error;
    };

    double mass = 0;
    for (const Term& term : narrow) mass += std::abs(term.weight);
    mass *= std::pow(fastest, n_derivatives);
    add_candidate({}, mass);
    if (mass <= least_error_) return;
    const double rounding = n_test_waves * std::numeric_limits<double>::epsilon() * mass;
    std::array rules{GaussRules(by_sign[0]), GaussRules(by_sign[1])};
    // Each candidate that is used costs its own matrices, so lengths that differ negligibly are passed over.
    for (int length = 1; length <= max_order; length += 1 + static_cast<int>(tuning::negligible * length)) {
        Mixture terms;
        for (int sign = 0; sign < 2; ++sign) {
            const Rule<double> rule = rules[sign].rule(length);
            for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
                const double width = knee * std::expm1(rule.nodes[n]);
                terms.push_back({(1 - 2 * sign) * rule.weights[n] * unit(width), width});
            }
        }
        if (terms.size() >= narrow.size()) break;
        add_candidate(terms, error_of(terms));
        if (candidates_.back().error <= std::max(least_error_, rounding)) return;
    }
    add_candidate(narrow, 0);
}

LevelTerms::Selection LevelTerms::within(double error) const {
    const auto found =
        std::ranges::find_if(candidates_, [&](const Candidate& candidate) { return candidate.error <= error; });
    const Candidate& candidate = found != candidates_.end() ? *found : candidates_.back();
    const auto make = [&] {
        std::vector<TermMatrices> made;
        for (const PlacedTerm& term : candidate.terms) {
            for (TermMatrices& part :
                 matrices_of(term.term, derivatives_, space_.geometry, level_, term.order, least_error_))
                made.push_back(std::move(part));
        }
        return made;
    };
    return {candidate.matrices.get(make), candidate.error};
}

}  // namespace greenleaf::internal::operators
