#include "operator/drive/operator_gain.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/modes.hpp"
#include "operator/plan/homes.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {
namespace {

constexpr int wavenumbers_per_octave = 3;

}  // namespace

OperatorGain::OperatorGain(const OperatorForm& form, const SpaceData& space)
    : form_(form),
      space_(space),
      n_derivatives_(total_of(form.couplings.front().derivatives)),
      source_cost_model_(cost_model_of(space.geometry, space.accuracy.order, space.accuracy.norm)),
      result_cost_model_(source_cost_model_) {
    const Geometry& geometry = space.geometry;
    const int order = space.accuracy.order;
    Mixture terms = form.kernel.terms(geometry, tuning::gain::precision);
    for (Term& term : terms) term.weight *= form.factor;

    // An error is worst where the symbol is largest among the waves that a box's polynomials miss.
    std::vector<double> symbols((deepest_level + 10) * wavenumbers_per_octave);
    const auto wavenumber = [](int n) { return std::exp2(static_cast<double>(n) / wavenumbers_per_octave); };
    for (int n = 0; n < std::ssize(symbols); ++n) symbols[n] = symbol(wavenumber(n));
    for (int level = 0; level <= deepest_level; ++level) {
        const double side = geometry.widest(level);
        const int first = level * wavenumbers_per_octave;
        const int last = first + 7 * wavenumbers_per_octave;
        double gain = *std::max_element(symbols.begin() + last, symbols.end());
        for (int n = first; n < last; ++n) {
            if (symbols[n] > gain) gain = std::max(gain, symbols[n] * leak(wavenumber(n) * side, order));
        }
        if (n_derivatives_ == 2 && space.accuracy.norm == Norm::max) gain *= tuning::gain::spike_of_projector;
        on_tails_[level] = gain;
        source_cost_model_.tail[level] *= gain;
        source_cost_model_.moment[level] = moment_gain(terms, level);
        result_cost_model_.tail[level] *= layer_factor(terms, level);
        on_details_[level] = typical(tuning::gain::detail_wavenumber * order / side);
    }

    for (const Mode mode : modes(geometry.dimension(), order)) {
        double square = 0;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const auto& [lower, upper] = geometry.walls(axis);
            const double slowest = std::numbers::pi / 2 *
                                   ((lower == Boundary::dirichlet ? 1 : 0) + (upper == Boundary::dirichlet ? 1 : 0));
            const double first = geometry.wraps(axis) ? tuning::gain::first_periodic_wave : tuning::gain::first_wave;
            square += std::pow((mode[axis] == 0 ? slowest : first + 2 * mode[axis]) / geometry.width(0, axis), 2);
        }
        if (degree_of(mode) >= tuning::gain::root_order) break;
        double on_constant = 0;
        for (const Term& term : terms) {
            if (square == 0)
                on_constant += term.weight *
                               dilution(geometry, term.width + tuning::gain::width_of_constant * geometry.narrowest(0));
        }
        const bool lost = form.removes_mean || (n_derivatives_ > 0 && n_open_axes(geometry) == 0);
        const double constant = lost                 ? std::abs(form.identity)
                                : n_derivatives_ > 0 ? typical(tuning::gain::wave_of_constant)
                                                     : std::abs(on_constant);
        on_root_modes_.push_back(square > 0 ? typical(std::sqrt(square)) : constant);
    }
}

double OperatorGain::symbol(double wavenumber) const {
    if (form_.identity != 0) return std::abs(form_.identity);  // a projector
    return std::abs(form_.factor * form_.kernel.symbol(wavenumber)) * std::pow(wavenumber, n_derivatives_);
}

/// The symbol, less what leaves a thin box through its free walls.
double OperatorGain::typical(double wavenumber) const {
    return symbol(wavenumber) * (form_.identity != 0
                                     ? tuning::gain::kept_by_projector
                                     : dilution(space_.geometry, tuning::gain::width_of_wave / wavenumber));
}

/// The size of the answer to one box's first scaling function, term by term.
double OperatorGain::moment_gain(const Mixture& terms, int level) const {
    const Geometry& geometry = space_.geometry;
    const bool peak = space_.accuracy.norm == Norm::max;
    const Vector sides{geometry.width(level, 0), geometry.width(level, 1), geometry.width(level, 2)};
    const Vector whole{geometry.width(0, 0), geometry.width(0, 1), geometry.width(0, 2)};
    const double sharpest = geometry.narrowest(level) / space_.accuracy.order;
    double gain = std::abs(form_.identity);
    for (const Term& term : terms) {
        double kept = 1;
        double spilt = 1;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            kept *= std::min(1.0, sides[axis] / std::min(term.width / normal_peak, whole[axis]));
            if (geometry.is_open(axis)) spilt *= std::min(1.0, normal_peak * geometry.filled(axis) / term.width);
        }
        double part = std::abs(term.weight) * spilt * (peak ? kept : std::sqrt(kept));
        for (int n = 0; n < n_derivatives_; ++n) part /= std::max(term.width, sharpest);
        gain += part;
    }

    return peak ? tuning::cost::overlap_of_moments * gain / std::sqrt(geometry.volume_fraction(level)) : gain;
}

double OperatorGain::layer_factor(const Mixture& terms, int level) const {
    const int order = space_.accuracy.order;
    const double finest_seen = space_.geometry.widest(level) / (order * order);
    const bool peak = space_.accuracy.norm == Norm::max;
    double real = 0;
    double seen = 0;
    for (const Term& term : terms) {
        if (term.width <= point_width) continue;
        const double ratio = term.width / finest_seen;
        double size = std::abs(term.weight);
        for (int n = 0; n < n_derivatives_; ++n) size /= term.width;
        if (ratio < 1) real += size * (peak ? 1 : std::sqrt(ratio)) / 2;
        seen += size * (ratio < 1 ? ratio : 1 / (ratio * ratio));
    }
    return real > seen ? std::min(real / seen, tuning::gain::thinnest_layer) : 1;
}

double OperatorGain::expected_size(const Family& source) const {
    const Geometry& geometry = space_.geometry;
    double square = 0;
    const double on_high_modes = std::min(on_root_modes_.back(), 2 * on_details_[0]);
    for (std::size_t m = 0; m < source.block.size(); ++m) {
        square +=
            std::pow(source.block[m].lane[0] * (m < on_root_modes_.size() ? on_root_modes_[m] : on_high_modes), 2);
    }
    PerLevel peaks{std::sqrt(square)};
    for (const Family* family : families_of(source)) {
        const int level = family->key.level;
        if (level == 0) continue;
        const double answer = family->detail * on_details_[level];
        square += answer * answer;
        peaks[level] = std::max(peaks[level], answer / std::sqrt(geometry.volume_fraction(level - 1)));
    }
    if (space_.accuracy.norm != Norm::max) return std::sqrt(square);
    double peak = 0;
    for (const double part : peaks) peak += part;
    return peak;
}

}  // namespace greenleaf::internal::operators
