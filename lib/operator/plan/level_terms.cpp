#include "operator/plan/level_terms.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/gauss_rules.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Each length that is used costs its own matrices, so not every one is offered.
constexpr std::array rule_lengths = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20, 24};

constexpr int n_test_waves = 6;

using Symbols = std::array<double, n_test_waves>;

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
    const auto add_rung = [&](const Mixture& terms, double error) {
        Rung& rung = rungs_.emplace_back();
        rung.terms = kept;
        for (const Term& term : terms) rung.terms.push_back({term, level_, order});
        std::ranges::stable_sort(rung.terms, {}, [](const PlacedTerm& one) { return one.term.width; });
        rung.error = error;
    };
    if (narrow.empty()) return add_rung({}, 0);

    // A matrix is a polynomial in a small width, and for a second derivative that over the width, up to the knee.
    const int n_derivatives = total_of(derivatives_);
    const double knee = tuning::sweeps::knee * space_.geometry.narrowest(level_) / order;
    const auto unit = [&](double width) { return (n_derivatives == 2 ? width : width + knee) * (width + knee); };
    std::array<Rule<double>, 2> by_sign;
    for (const Term& term : narrow) {
        Rule<double>& measure = by_sign[term.weight < 0 ? 1 : 0];
        measure.nodes.push_back(std::log1p(term.width / knee));
        measure.weights.push_back(std::abs(term.weight) / unit(term.width));
    }
    const double fastest = tuning::sweeps::fastest_test_wave * order / space_.geometry.narrowest(level_);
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
    add_rung({}, mass);
    if (mass <= least_error_) return;
    const auto [shortest, per_digit] = tuning::sweeps::longest_rule;
    const int longest =
        static_cast<int>(std::min<double>(rule_lengths.back(), shortest + per_digit * std::log10(mass / least_error_)));
    std::array rules{GaussRules(by_sign[0]), GaussRules(by_sign[1])};
    for (const int length : rule_lengths) {
        Mixture terms;
        for (int sign = 0; sign < 2; ++sign) {
            const Rule<double> rule = rules[sign].rule(std::min(length, longest));
            for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
                const double width = knee * std::expm1(rule.nodes[n]);
                terms.push_back({(1 - 2 * sign) * rule.weights[n] * unit(width), width});
            }
        }
        if (terms.size() >= narrow.size()) break;
        add_rung(terms, error_of(terms));
        if (rungs_.back().error <= std::max(least_error_, 1e-15 * mass)) return;
        if (length >= longest) break;
    }
    add_rung(narrow, 0);
}

LevelTerms::Selection LevelTerms::within(double error) const {
    const auto found = std::ranges::find_if(rungs_, [&](const Rung& rung) { return rung.error <= error; });
    const Rung& rung = found != rungs_.end() ? *found : rungs_.back();
    const auto make = [&] {
        std::vector<TermMatrices> made;
        for (const PlacedTerm& term : rung.terms) {
            for (TermMatrices& part :
                 matrices_of(term.term, derivatives_, space_.geometry, level_, term.order, least_error_))
                made.push_back(std::move(part));
        }
        return made;
    };
    return {rung.matrices.get(make), rung.error};
}

}  // namespace greenleaf::internal::operators
