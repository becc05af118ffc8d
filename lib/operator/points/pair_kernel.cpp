#include "operator/points/pair_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "simd/instruction_set.hpp"
#include "simd/vector_math.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

using std::numbers::pi;
constexpr int n_functions = NearPairs::n_functions;

/// A smooth part is sampled at this many nodes, which resolve a Gaussian over its whole reach to rounding.
constexpr int n_smooth_nodes = 40;

/// A Gaussian as wide as the domain needs only this many.
constexpr int n_lacking_nodes = 12;

/// Each coefficient of a piece of the table gains this factor, since a pole at zero is 17 half pieces away.
constexpr double gain_per_coefficient = 25;

double chebyshev_node(int n, int count) {
    return std::cos(pi * (n + 0.5) / count);
}

/// Chebyshev's coefficients of the polynomials through `values` at his nodes.
std::vector<RadialFunctions> chebyshev_series(std::span<const RadialFunctions> values) {
    const auto count = static_cast<int>(values.size());
    std::vector<RadialFunctions> series(count);
    for (int node = 0; node < count; ++node) {
        for (int degree = 0; degree < count; ++degree) {
            const double weight = (degree == 0 ? 1.0 : 2.0) / count *
                                  std::cos(pi * (degree * (2 * node + 1) % (4 * count)) / (2 * count));
            for (int n = 0; n < n_functions; ++n) series[degree][n] += weight * values[node][n];
        }
    }
    return series;
}

/// The coefficients of the powers of x, from the highest, of a series in `slope` x + `offset`. This is Clenshaw's
/// recurrence on polynomials.
std::vector<double> powers_of(std::span<const RadialFunctions> series, double slope, double offset) {
    const std::size_t size = series.size() * n_functions;
    std::vector<double> next(size + n_functions);
    std::vector<double> after(next.size());
    for (std::size_t degree = series.size(); degree-- > 0;) {
        const double twice = degree > 0 ? 2 : 1;
        for (std::size_t n = 0; n < size; ++n)
            after[n] = twice * (slope * next[n + n_functions] + offset * next[n]) - after[n];
        for (int n = 0; n < n_functions; ++n) after[size - n_functions + n] += series[degree][n];
        std::swap(next, after);
    }
    next.resize(size);
    return next;
}

double peak_of(const Term& term, int dimension) {
    double peak = term.weight;
    for (int axis = 0; axis < dimension; ++axis) peak /= std::sqrt(2 * pi) * term.width;
    return peak;
}

}  // namespace

RadialFunctions radial_functions(std::span<const Term> terms, int dimension, double square) {
    RadialFunctions sums{};
    for (const Term& term : terms) {
        const double rate = -1 / (term.width * term.width);
        if (-rate * square > 2 * full_reach * full_reach) continue;
        double value = peak_of(term, dimension) * std::exp(rate * square / 2);
        for (double& sum : sums) sum += std::exchange(value, value * rate);
    }
    return sums;
}

Mixture pair_terms(const OperatorForm& form, const Geometry& geometry, double precision) {
    Mixture terms = form.kernel.terms(geometry, std::max(precision, std::numeric_limits<double>::epsilon()));
    std::erase_if(terms, [](const Term& term) { return term.width <= point_width; });
    std::ranges::stable_sort(terms, std::greater(), &Term::width);
    for (Term& term : terms) term.width *= geometry.length();
    return terms;
}

bool PairKernel::has_formula(const OperatorForm& form, int dimension) {
    return dimension == 3 && form.mu == 0 && form.couplings == std::vector{Coupling{}};
}

PairKernel::PairKernel(const OperatorForm& form, const Geometry& geometry, double least, double precision,
                       bool with_slopes)
    : dimension_(geometry.dimension()), length_(geometry.length()), n_derivatives_(form.n_derivatives()) {
    for (const auto& [output, input, derivatives, factor] : form.couplings) {
        std::vector<int> axes;
        for (int axis = 0; axis < 3; ++axis) axes.insert(axes.end(), derivatives[axis], axis);
        axes.resize(2);
        parts_.push_back({output, input, n_derivatives_, axes[0], axes[1], factor});
    }
    pairs_.least = std::copysign(least * least, least);
    pairs_.with_slopes = with_slopes;
    if (has_formula(form, dimension_)) {
        pairs_.strength = form.scale / (4 * pi);
        return;
    }
    // A derivative magnifies the ripple of a sum of Gaussians about tenfold.
    const Vector corner{length_, length_, length_};
    terms_ = pair_terms(form, Geometry(dimension_, {{}, corner}),
                        precision * std::pow(tuning::negligible, n_derivatives_ + (with_slopes ? 1 : 0)));
    tabulate(precision);
}

void PairKernel::tabulate(double precision) {
    constexpr int n_per_octave = 1 << NearPairs::piece_bits;
    const int count = pairs_.n_tabulated =
        2 + static_cast<int>(-std::log(std::max(precision, tuning::noise_floor)) / std::log(gain_per_coefficient));
    // Far under the narrowest term the functions are constant.
    const double flat =
        terms_.empty() ? length_ : terms_.back().width * std::sqrt(std::numeric_limits<double>::epsilon());
    const int first = std::ilogb(std::max(pairs_.least, std::min(flat * flat, length_ * length_)));
    const int n_pieces = n_per_octave * (std::max(first, std::ilogb(dimension_ * length_ * length_)) + 1 - first);
    pairs_.first_tabulated = std::ldexp(1, first);
    pairs_.last_tabulated = std::nextafter(std::ldexp(1, first + n_pieces / n_per_octave), 0);

    std::vector<double> squares;
    for (int piece = 0; piece < n_pieces; ++piece) {
        for (int node = 0; node < count; ++node)
            squares.push_back(
                std::ldexp(1 + (piece % n_per_octave + (1 + chebyshev_node(node, count)) / 2) / n_per_octave,
                           first + piece / n_per_octave));
    }
    std::vector<RadialFunctions> values(squares.size());
    std::vector<double> decays(squares.size());
    for (const Term& term : terms_) {
        const double rate = -1 / (term.width * term.width);
        std::size_t size = 0;
        for (; size < squares.size() &&
               (size % vector_padding != 0 || -rate * squares[size] < 2 * full_reach * full_reach);
             ++size)
            decays[size] = rate * squares[size] / 2;
        vector_math(active_instruction_set()).exp(decays.data(), decays.data(), size);
        const RadialFunctions peaks = radial_functions({&term, 1}, dimension_, 0);
        for (std::size_t node = 0; node < size; ++node) {
            for (int n = 0; n < n_functions; ++n) values[node][n] += peaks[n] * decays[node];
        }
    }
    // The fit is linear, so it is made once for each node and then applied to all pieces.
    table_.resize(values.size() * n_functions);
    for (int node = 0; node < count; ++node) {
        std::vector<RadialFunctions> unit(count);
        unit[node].fill(1);
        const std::vector<double> weights = powers_of(chebyshev_series(unit), 2, -1);
        for (std::size_t piece = 0; piece < values.size(); piece += count) {
            // The weights are large and add up to the constant, so they act on differences.
            for (std::size_t n = 0; n < weights.size(); ++n)
                table_[piece * n_functions + n] +=
                    weights[n] * (values[piece + node][n % n_functions] - values[piece][n % n_functions]);
            for (int n = 0; node == 0 && n < n_functions; ++n)
                table_[(piece + count - 1) * n_functions + n] += values[piece][n];
        }
    }
}

RadialFunctions PairKernel::exactly(double square) const {
    if (pairs_.strength == 0) return radial_functions(terms_, dimension_, square);
    const double value = pairs_.strength / std::sqrt(square);
    return {value, -value / square, 0, 0};
}

double PairKernel::size_at(double distance, bool slope) const {
    const int count = n_derivatives_ + (slope ? 1 : 0);
    return std::abs(exactly(distance * distance)[count]) * std::pow(distance, count);
}

void PairKernel::compare_with(const Mixture& terms) {
    std::vector<RadialFunctions> differences;
    for (int node = 0; node < n_lacking_nodes; ++node) {
        const double square = length_ * length_ * (1 + chebyshev_node(node, n_lacking_nodes)) / 2;
        RadialFunctions& difference = differences.emplace_back(exactly(square));
        std::ranges::transform(difference, radial_functions(terms, dimension_, square), difference.begin(),
                               std::minus());
    }
    lacking_ = powers_of(chebyshev_series(differences), 1, 0);
}

SmoothPart PairKernel::smooth_part(std::span<const Term> wide, double reach, const RadialFunctions& allowed) const {
    std::vector<RadialFunctions> values;
    for (int node = 0; node < n_smooth_nodes; ++node) {
        const double square = reach * reach * (1 + chebyshev_node(node, n_smooth_nodes)) / 2;
        RadialFunctions lacking{};
        for (std::size_t n = 0; n < lacking_.size(); ++n)
            lacking[n % n_functions] = lacking[n % n_functions] * (2 * square / (length_ * length_) - 1) + lacking_[n];
        RadialFunctions& value = values.emplace_back(radial_functions(wide, dimension_, square));
        std::ranges::transform(value, lacking, value.begin(), std::plus());
    }
    std::vector<RadialFunctions> series = chebyshev_series(values);
    const auto is_negligible = [&] {
        const RadialFunctions& last = series.back();
        // The formula's slope comes from the polynomial of its value.
        const double slope =
            pairs_.strength == 0 ? last[1] : 4 * static_cast<double>(series.size()) * last[0] / (reach * reach);
        const RadialFunctions errors{last[0], slope, pairs_.strength == 0 ? last[2] : 0,
                                     pairs_.strength == 0 ? last[3] : 0};
        for (int n = 0; n < n_functions; ++n) {
            const bool is_rounding =
                std::abs(last[n]) <=
                tuning::rounding::ulps * std::numeric_limits<double>::epsilon() * std::abs(series.front()[n]);
            if (std::abs(errors[n]) > allowed[n] && !is_rounding) return false;
        }
        return true;
    };
    while (series.size() > 2 && is_negligible()) series.pop_back();
    return {reach * reach, powers_of(series, 1, 0)};
}

NearPairs PairKernel::pairs_less(const SmoothPart& smooth) const {
    NearPairs pairs = pairs_;
    pairs.cutoff = smooth.cutoff;
    pairs.smooth = smooth.coefficients.data();
    pairs.n_smooth = static_cast<int>(smooth.coefficients.size()) / n_functions;
    pairs.table = table_.empty() ? nullptr : table_.data();
    pairs.parts = parts_.data();
    pairs.n_parts = static_cast<int>(parts_.size());
    return pairs;
}

}  // namespace greenleaf::internal::operators
