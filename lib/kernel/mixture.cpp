#include "kernel/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "kernel/gauss_rules.hpp"

namespace greenleaf::internal::kernel {
namespace {

/// A Gauss rule in the logarithm of the width that replaces `group`, whose weights are positive and whose widths ascend
/// by at most e². `narrower` are the terms before it, against whose symbol its error counts too.
Mixture compressed(const Mixture& group, const Mixture& narrower, double precision) {
    constexpr int longest_rule = 26;  // Each node gains a factor of 4.2, so this many reach the rounding error.
    const double unit = group.front().width / std::numbers::e;
    Rule<double> measure;
    for (const Term& term : group) {
        measure.nodes.push_back(std::log(term.width / unit));
        measure.weights.push_back(term.weight);
    }
    struct Check {
        double wavenumber, symbol, allowed;
    };
    std::vector<Check> checks;
    const double rounding = std::numeric_limits<double>::epsilon() * symbol_of(group, 0);
    for (double k = 1 / group.back().width; k * group.front().width < full_reach; k *= 1 + 1.0 / longest_rule) {
        const double symbol = symbol_of(group, k);
        checks.push_back({k, symbol, precision * (symbol + symbol_of(narrower, k)) + rounding});
    }
    GaussRules rules(measure);
    for (int length = 1;; ++length) {
        const Rule<double> rule = rules.rule(length);
        Mixture terms;
        for (std::size_t n = 0; n < rule.nodes.size(); ++n)
            terms.push_back(
                {rule.weights[n], std::clamp(unit * std::exp(rule.nodes[n]), group.front().width, group.back().width)});
        const auto passes = [&](const Check& check) {
            return std::abs(symbol_of(terms, check.wavenumber) - check.symbol) <= check.allowed;
        };
        if (length == longest_rule || std::ssize(terms) < length || std::ranges::all_of(checks, passes)) return terms;
    }
}

}  // namespace

double value_of(const Mixture& terms, int dimension, double distance) {
    double sum = 0;
    for (const Term& term : terms) {
        const double ratio = distance / term.width;
        sum += term.weight * std::exp(-ratio * ratio / 2) /
               std::pow(std::sqrt(2 * std::numbers::pi) * term.width, dimension);
    }
    return sum;
}

double symbol_of(const Mixture& terms, double wavenumber) {
    constexpr double underflow = 38;
    double sum = 0;
    for (const Term& term : terms) {
        const double phase = term.width * wavenumber;
        if (phase < underflow) sum += term.weight * std::exp(-phase * phase / 2);
    }
    return sum;
}

Mixture composed(const Mixture& first, const Mixture& second, double precision) {
    Mixture pairs;
    for (const Term& one : first) {
        for (const Term& other : second) {
            const auto [narrow, wide] = std::minmax(one.width, other.width);
            const double weight = one.weight * other.weight;
            if (weight != 0) pairs.push_back({weight, narrow > point_width ? std::hypot(narrow, wide) : wide});
        }
    }
    const auto is_point = [](const Mixture& terms) { return terms.size() == 1 && terms[0].width <= point_width; };
    if (is_point(first) || is_point(second)) return pairs;

    std::ranges::stable_sort(pairs, {}, &Term::width);
    Mixture terms;
    for (const double sign : {1.0, -1.0}) {
        Mixture done;
        for (auto next = pairs.begin(); next != pairs.end();) {
            const double widest = next->width > point_width ? std::exp(2) * next->width : point_width;
            Mixture group;
            for (; next != pairs.end() && next->width <= widest; ++next) {
                if (sign * next->weight > 0) group.push_back({sign * next->weight, next->width});
            }
            if (group.size() > 1) group = compressed(group, done, precision);
            done.insert(done.end(), group.begin(), group.end());
        }
        for (const Term& term : done) terms.push_back({sign * term.weight, term.width});
    }
    return terms;
}

}  // namespace greenleaf::internal::kernel
