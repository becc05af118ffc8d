#include "operator/cell/split.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "basis/legendre.hpp"
#include "operator/plan/homes.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// This many widths from its centre, a normal density has fallen to a hundredth.
constexpr double least_reach = 3;

/// How far to move the window along `axis`, so that the leaves lie near its middle: those under a flank are convolved
/// twice. A quarter of the brick keeps all but the largest boxes aligned.
double best_offset(const Fields& sources, int axis) {
    const Geometry& geometry = sources.front().space->geometry;
    constexpr std::array offsets{0.0, -0.25, 0.25};
    std::array<double, offsets.size()> costs{};
    for (const Field& source : sources) {
        for (const auto& [family, lane] : leaves_of(*source.root, geometry)) {
            const double place =
                (centre_of(geometry.box(family->key, lane))[axis] - geometry.box().lower[axis]) / geometry.side(axis);
            for (std::size_t n = 0; n < offsets.size(); ++n) {
                const double inside = place - offsets[n];
                costs[n] += inside < 0 || inside > 1 ? 1 : std::pow(std::cos(std::numbers::pi * inside), 4);
            }
        }
    }
    return offsets[std::ranges::min_element(costs) - costs.begin()] * geometry.side(axis);
}

class Splitter {
public:
    Splitter(const OperatorForm& form, const Fields& sources, const Goal& goal, Trial& trial)
        : form_(form),
          sources_(sources),
          geometry_(sources.front().space->geometry),
          goal_(goal),
          trial_(trial),
          cut_(tuning::negligible * goal.budget),
          unit_(form.after_laplacian ? std::pow(geometry_.length(), -2) : std::sqrt(form.couplings.size())) {
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (geometry_.is_cut(axis)) halo_ = std::min(halo_, geometry_.width(0, axis) / 2);
        }
    }

    KernelSplit run(Mixture terms) && {
        std::ranges::stable_sort(terms, {}, &Term::width);
        cut_in_distance(terms);
        if (!split_.wide.empty()) {
            choose_level();
            cut_in_wavenumber();
        }
        return std::move(split_);
    }

private:
    [[nodiscard]] Norm norm_of_sources() const { return sources_.front().space->accuracy.norm; }

    /// A bound on what `term` makes of a unit source that has no features under the width `finest`.
    [[nodiscard]] double strength(const Term& term, double finest) const {
        return unit_ * std::abs(term.weight) / std::pow(std::max(term.width, finest), form_.order());
    }

    /// The window and a term blur the brick together, as one density with the sum of their squared widths. The window's
    /// flank takes half of the halo.
    void cut_in_distance(const Mixture& terms) {
        const double finest = halo_ / (2 * full_reach);
        const double size = size_on_level(sources_, 2 - std::ilogb(halo_), norm_of_sources());
        double gain = 0;
        for (const Term& term : terms) gain += term.width < halo_ / least_reach ? strength(term, finest) : 0;
        const double ratio = std::max({gain * size, goal_.expected, cut_}) / cut_;
        const double reach =
            ratio < HUGE_VAL ? std::clamp(std::sqrt(2 * std::log(ratio)), least_reach, full_reach) : full_reach;
        const double blur = halo_ / (2 * reach);
        // Two derivatives would show a step of any height where the window is cut.
        split_.window.reach = form_.order() == 2 ? full_reach : reach;
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (!geometry_.is_cut(axis)) continue;
            split_.window.blur[axis] = blur * geometry_.length();
            split_.offset[axis] = best_offset(sources_, axis);
        }
        split_.window.box = moved(geometry_.box(), split_.offset);

        double lost = 0;
        for (const Term& term : terms) {
            const double spill = std::erfc(halo_ / std::sqrt(2 * (term.width * term.width + blur * blur)));
            const double more = strength(term, finest) * size * spill * std::pow(reach, form_.order());
            if (!split_.wide.empty() || term.width > halo_ / least_reach ||
                (lost + more > cut_ && term.width > finest)) {
                split_.wide.push_back(term);
                continue;
            }
            split_.narrow.push_back(term);
            split_.gain += strength(term, 0);
            lost += more;
        }
        trial_.ledger.book("window", lost);
    }

    /// The coarsest level that resolves the wide terms, and there the lowest order.
    void choose_level() {
        WaveBand& band = split_.band;
        const int own_order = sources_.front().space->accuracy.order;
        for (band.order = own_order;; ++band.level) {
            const double size = size_on_level(sources_, band.level + 1, norm_of_sources());
            const auto missed_at = [&](int order) {
                double missed = 0;
                for (const Term& term : split_.wide)
                    missed += unresolved(term, form_.order(), geometry_, band.level, order);
                return unit_ * size * missed;
            };
            // Terms wider than the domain have large weights of either sign, but act only on its smoothest modes.
            const double smooth_size = n_open_axes(geometry_) * sources_.front().root->detail;
            double terms = 0;
            for (const Term& term : split_.wide)
                terms += strength(term, 0) * dilution(geometry_, term.width) * (term.width < 1 ? size : smooth_size);
            const double allowed = useful_budget(tuning::minor * goal_.budget, terms);
            if (missed_at(band.order) > allowed && band.level < deepest_level) continue;
            // The bound is asymptotic in the order, so that is at most halved.
            while (2 * (band.order - 1) >= own_order && missed_at(band.order - 1) <= allowed) --band.order;
            trial_.terms += terms;
            trial_.ledger.book(error_part::rounding, rounding_of(terms));
            trial_.ledger.book("waves", missed_at(band.order));
            return;
        }
    }

    void cut_in_wavenumber() {
        WaveBand& band = split_.band;
        const double size = size_on_level(sources_, band.level + 1, norm_of_sources());
        const auto beyond = [&](double wavenumber) {
            double sum = 0;
            for (const Term& term : split_.wide)
                sum += std::abs(term.weight) * std::exp(-std::pow(term.width * wavenumber, 2) / 2);
            return unit_ * size * sum * std::pow(wavenumber, form_.order());
        };
        double reach = least_reach;
        const double width = split_.wide.front().width;
        while (reach < full_reach + form_.order() && beyond(reach / width) > cut_) reach += 0.1;
        band.limit = reach / width;
        trial_.ledger.book("waves", beyond(band.limit));
        band.n_parts = form_.n_parts;
        if (n_open_axes(geometry_) == 0) return;

        // Under Bloch's phases the response to every wave decays along the open axes.
        if (geometry_.has_phases()) {
            band.gap = reach * std::min(reach / (2 * geometry_.slowest_bloch_wave()), split_.wide.back().width) +
                       reach * width;
            return;
        }

        // The response to a wave along a slab decays away from the slab, so a padded slab can be treated as periodic.
        // The gap also holds the taper of `slab_window`, which widens the spectrum of the terms that reach it.
        const double slowest = 2 * std::numbers::pi / std::max(geometry_.width(0, 0), geometry_.width(0, 1));
        const double thickness = geometry_.filled(2);
        band.gap = std::max(reach * reach / (2 * slowest), thickness + 4 * full_reach * width);
        band.limit *= std::max(1.0, std::hypot(std::min(1.0, full_reach * width / thickness), 0.5));
    }

    const OperatorForm& form_;
    const Fields& sources_;
    const Geometry& geometry_;
    const Goal& goal_;
    Trial& trial_;
    double cut_;              ///< The error of each cut. It falls as a Gaussian, so a small share costs little.
    double unit_;             ///< The factor on a term's weight for the Laplacian or for several couplings.
    double halo_ = HUGE_VAL;  ///< Half of the shortest sheared side.
    KernelSplit split_;
};

/// The mean over a slab's planes reaches across any gap. So for that the kernel is windowed: it is kept as far as the
/// slab is thick, and blurred to zero beyond, by twice the narrowest width. These are its samples, `spacing` apart.
std::vector<double> slab_window(const Mixture& terms, double thickness, double spacing) {
    const double blur = 2 * terms.front().width;
    std::vector<double> samples(static_cast<std::size_t>((thickness + 2 * full_reach * blur) / spacing) + 1);
    for (std::size_t n = 0; n < samples.size(); ++n) {
        const double distance = spacing * static_cast<double>(n);
        const double window = std::erfc(((distance - thickness) / blur - full_reach) / std::numbers::sqrt2) / 2;
        samples[n] = window * value_of(terms, 1, distance);
    }
    return samples;
}

/// The transform of an even function, by the trapezoidal rule.
double cosine_transform(const std::vector<double>& samples, double spacing, double wavenumber) {
    double sum = -samples.front();
    for (std::size_t n = 0; n < samples.size(); ++n)
        sum += 2 * samples[n] * std::cos(wavenumber * spacing * static_cast<double>(n));
    return spacing * sum;
}

}  // namespace

double size_on_level(const Fields& sources, int level, Norm norm) {
    const Geometry& geometry = sources.front().space->geometry;
    double size = 0;
    for (const Field& source : sources) {
        for (const Family* family : families_of(*source.root)) {
            if (family->key.level > level) continue;
            size = norm == Norm::max ? std::max(size, tuning::cost::peak_over_mean * std::ranges::max(family->norms) /
                                                          std::sqrt(geometry.volume_fraction(family->key.level)))
                                     : std::hypot(size, family->detail);
        }
    }
    return size;
}

KernelSplit split_kernel(const OperatorForm& form, Mixture terms, const Fields& sources, const Goal& goal,
                         Trial& trial) {
    return Splitter(form, sources, goal, trial).run(std::move(terms));
}

Symbol wide_symbol(const OperatorForm& form, const Geometry& geometry, const KernelSplit& split,
                   const Context& context) {
    // A term is left out once it is far under what the band cuts off the narrowest one.
    const Term& narrowest = split.wide.front();
    std::vector<double> last_squares;
    for (const auto& [weight, width] : split.wide) {
        const double lead = 2 * std::log(std::abs(weight / narrowest.weight) * split.wide.size() / tuning::negligible);
        last_squares.push_back((std::pow(split.band.limit * narrowest.width, 2) + lead) / (width * width));
    }
    const double spacing = std::numbers::pi / split.band.limit;
    const std::vector<double> across = split.band.gap > 0 && !geometry.has_phases()
                                           ? slab_window(split.wide, geometry.filled(2), spacing)
                                           : std::vector<double>();

    return [=, &form, &geometry, &split, &context](const Vector& wave) -> Complex {
        const double square = scalar_product(wave, wave);
        double value = 0;
        if (!across.empty() && wave[0] == 0 && wave[1] == 0) {
            context.check_stop();
            value = cosine_transform(across, spacing, wave[2]);
        } else if (square > 0) {
            for (std::size_t m = 0; m < last_squares.size(); ++m) {
                const auto& [weight, width] = split.wide[m];
                if (square < last_squares[m]) value += weight * std::exp(-square * width * width / 2);
            }
        }
        if (form.after_laplacian) value *= square / (geometry.length() * geometry.length());
        return value;
    };
}

}  // namespace greenleaf::internal::operators
