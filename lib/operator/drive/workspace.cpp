#include "operator/drive/workspace.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "basis/modes.hpp"
#include "operator/plan/homes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// With the identity the operator is a projector, whose norm is that of the identity.
double gain_at(const OperatorForm& form, const Geometry& geometry, double wavenumber) {
    if (form.identity != 0) return std::abs(form.identity);
    const double envelope =
        form.outgoing ? std::abs(form.scale) * std::pow(geometry.length(), 2) * form.outgoing->envelope(wavenumber)
                      : form.kernel.envelope(wavenumber);
    return envelope * std::pow(wavenumber / geometry.length(), form.n_derivatives());
}

/// The gain on a wave, less what leaves a thin box through its free walls.
double typical_gain(const OperatorForm& form, const Geometry& geometry, double wavenumber) {
    return gain_at(form, geometry, wavenumber) * (form.identity != 0 ? 1 : dilution(geometry, 1 / wavenumber));
}

/// An error is worst where the gain is largest among the waves that a box's polynomials miss.
PerLevel gains_on_tails(const OperatorForm& form, const SpaceData& space) {
    constexpr int per_octave = 3;
    constexpr int n_octaves = 7;  // No order resolves a wave of 2^7 radians to a box.
    const auto wavenumber = [](int n) { return std::exp2(static_cast<double>(n) / per_octave); };
    std::vector<double> gains((deepest_level + n_octaves + 1) * per_octave);
    for (int n = 0; n < std::ssize(gains); ++n) gains[n] = gain_at(form, space.geometry, wavenumber(n));
    PerLevel worst{};
    for (int level = 0; level <= deepest_level; ++level) {
        const double side = space.geometry.widest(level);
        const int last = (level + n_octaves) * per_octave;
        double gain = *std::max_element(gains.begin() + last, gains.end());
        for (int n = level * per_octave; n < last; ++n) {
            if (gains[n] > gain) gain = std::max(gain, gains[n] * leak(wavenumber(n) * side, space.accuracy.order));
        }
        worst[level] = form.n_derivatives() == 2 ? space.policy().spike_factor() * gain : gain;
    }
    return worst;
}

/// The size of the answer to one box's first scaling function, summed term by term.
double gain_on_moment(const OperatorForm& form, const SpaceData& space, const Mixture& terms, int level) {
    const Geometry& geometry = space.geometry;
    const bool peak = space.accuracy.norm == Norm::max;
    const Vector sides{geometry.width(level, 0), geometry.width(level, 1), geometry.width(level, 2)};
    const Vector whole{geometry.width(0, 0), geometry.width(0, 1), geometry.width(0, 2)};
    const double sharpest = geometry.narrowest(level) / space.accuracy.order;
    const int n_derivatives = form.n_derivatives();
    double gain = std::abs(form.identity);
    for (const Term& term : terms) {
        double kept = 1;
        for (int axis = 0; axis < geometry.dimension(); ++axis)
            kept *= std::min(1.0, sides[axis] / std::min(term.width / normal_peak, whole[axis]));
        double part = std::abs(term.weight) * (peak ? kept : std::sqrt(kept));
        if (term.width > normal_peak * geometry.narrowest(0)) part *= dilution(geometry, term.width);
        for (int n = 0; n < n_derivatives; ++n) part /= std::max(term.width, sharpest);
        gain += part;
    }
    if (form.outgoing) {
        // A box also radiates over all of the domain.
        const double k = std::max(1.0, std::abs(form.outgoing->wavenumber));
        const double part =
            std::pow(geometry.volume_fraction(level), peak ? 1 : 0.5) * std::pow(k, (geometry.dimension() - 1) / 2.0);
        gain += gain_at(form, geometry, form.outgoing->wavenumber.real()) * std::min(1.0, part / tuning::safety);
    }
    return peak ? tuning::stages::overlap_of_moments * gain / std::sqrt(geometry.volume_fraction(level)) : gain;
}

/// A term far narrower than a box makes a layer at a jump or a wall. This is its size over what the coefficients show.
double layer_factor(const SpaceData& space, const Mixture& terms, int n_derivatives, int level) {
    const double finest_seen = space.geometry.widest(level) / (space.accuracy.order * space.accuracy.order);
    double real = 0;
    double seen = 0;
    for (const Term& term : terms) {
        if (term.width <= point_width) continue;
        const double ratio = term.width / finest_seen;
        double size = std::abs(term.weight);
        for (int n = 0; n < n_derivatives; ++n) size /= term.width;
        if (ratio < 1) real += size * (space.accuracy.norm == Norm::max ? 1 : std::sqrt(ratio)) / 2;
        seen += size * (ratio < 1 ? ratio : 1 / (ratio * ratio));
    }
    return real > seen ? std::min(real / seen, tuning::stages::thinnest_layer) : 1;
}

/// The spectrum of the Legendre polynomial of degree n peaks near 2 (n + 1) radians to the box, but the walls allow no
/// wave under their slowest.
double wavenumber_of(const Mode& mode, const Geometry& geometry) {
    double square = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const auto& [lower, upper] = geometry.walls(axis);
        double quarter_waves = (lower == Boundary::dirichlet ? 1 : 0) + (upper == Boundary::dirichlet ? 1 : 0);
        if (mode[axis] > 0 && lower == Boundary::periodic) quarter_waves = 4;
        const double phase =
            std::max(quarter_waves * std::numbers::pi / 2, mode[axis] > 0 ? 2.0 * (mode[axis] + 1) : 0);
        square += std::pow(phase / geometry.width(0, axis), 2);
    }
    return std::sqrt(square);
}

/// Between free walls, a constant is most like half a wave, or like the Gaussian of the same height and integral.
double gain_on_constant(const OperatorForm& form, const Geometry& geometry, const Mixture& terms) {
    if (form.identity != 0) return std::abs(form.identity);
    if (form.removes_mean) return 0;
    if (form.n_derivatives() > 0) return n_open_axes(geometry) > 0 ? typical_gain(form, geometry, std::numbers::pi) : 0;
    double gain = 0;
    for (const Term& term : terms)
        gain += term.weight * dilution(geometry, term.width + normal_peak * geometry.narrowest(0));
    return std::abs(gain);
}

}  // namespace

Workspace::Workspace(OperatorForm its_form, SpacePtr its_space)
    : form(std::move(its_form)),
      space(std::move(its_space)),
      source_costs(cost_model_of(space->geometry, space->accuracy.order, space->accuracy.norm)),
      result_costs(source_costs),
      gain_on_tails(gains_on_tails(form, *space)) {
    const Geometry& geometry = space->geometry;
    const int order = space->accuracy.order;
    const Mixture terms = form.terms(geometry, tuning::negligible);
    for (int level = 0; level <= deepest_level; ++level) {
        source_costs.tail[level] *= gain_on_tails[level];
        source_costs.moment[level] = gain_on_moment(form, *space, terms, level);
        result_costs.tail[level] *= layer_factor(*space, terms, form.n_derivatives(), level);
        // A detail holds the waves that its boxes resolve and their parent does not.
        gain_on_details[level] = typical_gain(form, geometry, order / geometry.widest(level));
    }
    for (const Mode mode : modes(geometry.dimension(), order / 2)) {
        const double wavenumber = wavenumber_of(mode, geometry);
        gain_on_root_modes.push_back(wavenumber > 0 ? typical_gain(form, geometry, wavenumber)
                                                    : gain_on_constant(form, geometry, terms));
    }
}

double Workspace::expected_size(const Family& source) const {
    double square = 0;
    for (std::size_t m = 0; m < source.block.size(); ++m) {
        const double gain = m < gain_on_root_modes.size() ? gain_on_root_modes[m] : gain_on_details[0];
        square += std::pow(gain * source.block[m].lane[0], 2);
    }
    PerLevel peaks{std::sqrt(square)};
    for (const Family* family : families_of(source)) {
        const int level = family->key.level;
        if (level == 0) continue;
        const double answer = family->detail * gain_on_details[level];
        square += answer * answer;
        peaks[level] = std::max(peaks[level], answer / std::sqrt(space->geometry.volume_fraction(level - 1)));
    }
    return space->accuracy.norm == Norm::max ? std::accumulate(peaks.begin(), peaks.end(), 0.0) : std::sqrt(square);
}

}  // namespace greenleaf::internal::operators
