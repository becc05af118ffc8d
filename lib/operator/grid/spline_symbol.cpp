// The spline through the samples exp(i n θ) is the sum of the waves θ + 2π m, called aliases, with weights that fall as
// the eighth power of their phase and add up to 1. An operator multiplies each alias by its symbol, and at the samples'
// points they all coincide again.

#include "operator/grid/spline_symbol.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "function/sources/spline.hpp"
#include "operator/stage/fft.hpp"
#include "simd/contraction.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

using std::numbers::pi;

struct Alias {
    double phase;
    double weight;
};
using Aliases = std::vector<Alias>;

/// For each of the first `n_waves` of a `period`, the aliases whose weight is at least `least`, the heaviest first.
std::vector<Aliases> aliases_of(std::size_t period, std::size_t n_waves, double least) {
    std::vector<Aliases> all{{{0, 1}}};
    for (std::size_t n = 1; n < n_waves; ++n) {
        const double phase = std::remainder(2 * pi * static_cast<double>(n) / static_cast<double>(period), 2 * pi);
        const double numerator = std::pow(2 * std::sin(phase / 2), spline_support) / sampled_b_spline(phase);
        Aliases& own = all.emplace_back();
        for (int m = 0;; m = m > 0 ? -m : 1 - m) {
            const double alias = phase - std::copysign(2 * pi, phase) * m;
            const double weight = numerator / std::pow(alias, spline_support);
            if (weight < least) break;
            own.push_back({alias, weight});
        }
    }
    return all;
}

/// The two tables of one Gaussian along one axis.
using AxisTables = std::array<std::vector<double>, 2>;

/// `width` is in steps.
AxisTables periodic_tables(const std::vector<Aliases>& aliases, double width) {
    AxisTables tables{std::vector<double>(aliases.size()), std::vector<double>(aliases.size())};
    for (std::size_t n = 0; n < aliases.size(); ++n) {
        for (const auto& [phase, weight] : aliases[n]) {
            if (std::abs(width * phase) > full_reach) break;
            const double damped = weight * std::exp(-(width * phase) * (width * phase) / 2);
            tables[0][n] += damped;
            tables[1][n] += weight * damped;
        }
    }
    return tables;
}

/// Makes the tables of the Gaussians along one axis.
class AxisTabulator {
public:
    AxisTabulator(const GridAxis& axis, double precision)
        : axis_(axis), aliases_(aliases_of(axis.period, axis.n_waves(), precision)) {
        if (axis.walls != Boundary::free) return;
        cosines_ = Fft::of_even_sequence(static_cast<int>(axis.n_waves()));
        if (reaches_images(resolved_width)) {
            long_aliases_ = aliases_of(long_period, long_period / 2 + 1, precision);
            long_cosines_ = Fft::of_even_sequence(long_period / 2 + 1);
        }
    }

    [[nodiscard]] AxisTables operator()(const Term& term) const {
        if (axis_.step == Vector{}) return {{{1}, {1}}};
        const double width = term.width / length_of(axis_.step);
        if (axis_.walls != Boundary::free || !reaches_images(width)) return periodic_tables(aliases_, width);

        // A term that would reach the images is cut off at half the period, which is beyond the box.
        AxisTables tables;
        if (width < resolved_width) {
            tables = periodic_tables(long_aliases_, width);
            for (std::vector<double>& table : tables) {
                long_cosines_(table.data());
                for (double& entry : table) entry /= long_period;
            }
        } else {
            for (std::size_t n = 0; n < axis_.n_waves(); ++n)
                tables[0].push_back(value_of({{1, width}}, 1, static_cast<double>(n)));
            tables[1] = tables[0];
        }
        for (std::vector<double>& table : tables) {
            table.resize(axis_.n_waves());
            cosines_(table.data());
        }
        return tables;
    }

private:
    /// The spline through a Gaussian of this many steps is that Gaussian, to 1e-14.
    static constexpr double resolved_width = 16;

    /// This holds any narrower one, and any axis whose images it reaches.
    static constexpr int long_period = 512;

    [[nodiscard]] bool reaches_images(double width) const {
        return full_reach * width > static_cast<double>(axis_.period - axis_.count);
    }

    GridAxis axis_;
    std::vector<Aliases> aliases_;
    std::vector<Aliases> long_aliases_;
    Fft cosines_;
    Fft long_cosines_;
};

/// Terms that are far narrower than a step act only through their weights and their variances, so those of one sign
/// become one.
Mixture without_narrow_terms(const Mixture& terms, double narrow) {
    Mixture kept;
    std::array<Term, 2> sums{};
    for (const Term& term : terms) {
        if (term.width > narrow) {
            kept.push_back(term);
            continue;
        }
        Term& sum = sums[term.weight < 0 ? 1 : 0];
        sum = {sum.weight + term.weight, sum.width + term.weight * term.width * term.width};
    }
    for (const auto& [weight, variances] : sums) {
        if (weight != 0) kept.push_back({weight, std::sqrt(variances / weight)});
    }
    return kept;
}

/// The root mean square over a whole period.
double mean_size_of(const std::vector<double>& table, std::size_t period) {
    double sum = 0;
    for (std::size_t n = 0; n < period; ++n) sum += std::pow(table[std::min(n, period - n)], 2);
    return std::sqrt(sum / static_cast<double>(period));
}

}  // namespace

SplineSymbol separable_symbol(const OperatorForm& form, const Geometry& geometry, const GridAxes& axes,
                              double precision, Context& context) {
    double shortest = HUGE_VAL;
    for (const GridAxis& axis : axes)
        shortest = std::min(shortest, axis.step == Vector{} ? HUGE_VAL : length_of(axis.step));
    const Mixture terms =
        without_narrow_terms(form.terms(geometry, precision), std::pow(precision, 0.25) * shortest / pi);
    std::array<std::vector<AxisTables>, 3> tables;
    for_each_index(context, "tabulate", 3, [&](std::size_t axis) {
        const AxisTabulator tabulate(axes[axis], precision);
        for (const Term& term : terms) tables[axis].push_back(tabulate(term));
    });

    const std::size_t n_rows = axes[1].n_waves();
    const std::size_t length = axes[2].n_waves();
    const std::vector<double> zeros(axes[0].n_waves() * n_rows * length);
    SplineSymbol symbol{zeros, zeros, true};
    std::array<std::vector<double>, 2> last;
    for (std::size_t m = 0; m < terms.size(); ++m) {
        double response = std::abs(terms[m].weight);
        for (int axis = 0; axis < 3; ++axis) response *= mean_size_of(tables[axis][m][0], axes[axis].period);
        symbol.largest_response += response;
        for (int n = 0; n < 2; ++n) last[n].insert(last[n].end(), tables[2][m][n].begin(), tables[2][m][n].end());
    }
    for_each_index(context, "tabulate", terms.empty() ? 0 : 2 * axes[0].n_waves(), [&](std::size_t task) {
        const std::size_t n = task % 2;
        std::vector<double> weights;
        for (std::size_t j = 0; j < n_rows; ++j) {
            for (std::size_t m = 0; m < terms.size(); ++m)
                weights.push_back(terms[m].weight * tables[0][m][n][task / 2] * tables[1][m][n][j]);
        }
        double* plane = &(n == 0 ? symbol.values : symbol.energies)[task / 2 * n_rows * length];
        contraction_kernels().sum_rows(
            {weights.data(), nullptr, n_rows, terms.size(), length, last[n].data(), length, plane, length});
    });
    if (form.removes_mean) symbol.values[0] = symbol.energies[0] = 0;
    return symbol;
}

SplineSymbol skewed_symbol(const OperatorForm& form, const Geometry& geometry, const GridAxes& axes, double precision,
                           Context& context) {
    // The kernel falls with the wavenumber, so the aliases that are left out weigh about as much as the last one kept.
    const double least = precision / std::pow(tuning::negligible, 2);
    Frame steps{axes[0].step, axes[1].step, axes[2].step};
    if (geometry.dimension() == 2) steps[0] = cartesian_frame[2];
    Frame dual = dual_of(steps);
    for (Vector& wave : dual) wave = stretched(wave, 1 / geometry.length());
    const std::size_t length = axes[2].n_waves();
    const std::array aliases{aliases_of(axes[0].period, axes[0].period, least),
                             aliases_of(axes[1].period, axes[1].period, least),
                             aliases_of(axes[2].period, length, least)};
    const double screening = std::pow(form.mu.value(), 2);

    const std::vector<double> zeros(axes[0].period * axes[1].period * length);
    SplineSymbol symbol{zeros, zeros, false, 0, least / std::pow(tuning::negligible, 2)};
    const auto add_line = [&](const Vector& start, double outer_weight, std::size_t row) {
        for (std::size_t k = 0; k < length; ++k) {
            for (const auto& [phase, own_weight] : aliases[2][k]) {
                const double weight = outer_weight * own_weight;
                if (weight < least) break;
                const Vector wave = moved(start, phase, dual[2]);
                const double square = scalar_product(wave, wave) + screening;
                const double value = square > 0 ? form.scale * weight / square : 0;
                symbol.values[row * length + k] += value;
                symbol.energies[row * length + k] += weight * value;
            }
        }
    };
    for_each_index(context, "tabulate", axes[0].period, [&](std::size_t i) {
        for (std::size_t j = 0; j < axes[1].period; ++j) {
            for (const Alias& first : aliases[0][i]) {
                for (const Alias& second : aliases[1][j]) {
                    if (first.weight * second.weight < least) break;
                    add_line(combined(dual, {first.phase, second.phase, 0}), first.weight * second.weight,
                             i * axes[1].period + j);
                }
            }
        }
    });
    // The table holds at least half of the waves, and the others are their opposites.
    const double squares =
        2 * std::inner_product(symbol.values.begin(), symbol.values.end(), symbol.values.begin(), 0.0);
    symbol.largest_response =
        std::sqrt(squares / static_cast<double>(axes[0].period * axes[1].period * axes[2].period));
    return symbol;
}

}  // namespace greenleaf::internal::operators
