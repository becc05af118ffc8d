#include "operator/cell/split.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "greenleaf/errors.hpp"
#include "operator/plan/homes.hpp"
#include "tree/vectors.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {
namespace {

/// In widths: where a normal density is still of some size, and where it is under the rounding error.
constexpr double least_reach = 3;
constexpr double full_reach = 8.6;

/// The size of the projection of `source` on `level`.
double size_on_level(const Field& source, int level) {
    const auto& [geometry, accuracy] = *source.space;
    double size = 0;
    for (const Family* family : families_of(*source.root)) {
        if (family->key.level > level) continue;
        size = accuracy.norm == Norm::max
                   ? std::max(size, tuning::cost::peak_over_mean * std::ranges::max(family->norms) /
                                        std::sqrt(geometry.volume_fraction(family->key.level)))
                   : std::hypot(size, family->detail);
    }
    return size;
}

Mixture sorted_terms(const OperatorForm& form, const Geometry& geometry, double precision) {
    Mixture terms = form.kernel.terms(geometry, precision);
    for (Term& term : terms) term.weight *= form.factor;
    std::ranges::stable_sort(terms, {}, &Term::width);
    return terms;
}

/// How far to move the window along `axis`, so that its flanks fall where the source has few leaves. A quarter of the
/// brick keeps all but the largest boxes aligned.
double quietest_offset(const Field& source, int axis) {
    const Geometry& geometry = source.space->geometry;
    constexpr std::array offsets{0.0, -0.25, 0.25};
    std::array<double, offsets.size()> costs{};
    for (const auto& [family, lane] : leaves_of(*source.root, geometry)) {
        const double place =
            (centre_of(geometry.box(family->key, lane))[axis] - geometry.box().lower[axis]) / geometry.side(axis);
        for (std::size_t n = 0; n < offsets.size(); ++n) {
            const double inside = place - offsets[n];
            const double under_flank = std::exp(-std::pow(std::remainder(inside, 1.0) / tuning::cell::costly_flank, 2));
            costs[n] += std::max(under_flank, inside < 0 || inside > 1 ? tuning::cell::cost_of_shift : 0);
        }
    }
    return offsets[std::ranges::min_element(costs) - costs.begin()] * geometry.side(axis);
}

class Splitter {
public:
    Splitter(const OperatorForm& form, const Field& source, double budget)
        : form_(form),
          source_(source),
          geometry_(source.space->geometry),
          budget_(budget),
          n_derivatives_(form.after_laplacian ? 2 : total_of(form.couplings.front().derivatives)),
          unit_(form.after_laplacian ? std::pow(geometry_.length(), -2) : std::sqrt(form.couplings.size())),
          split_{.ledger = Ledger(source.space->accuracy.norm)} {
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (geometry_.is_sheared(axis)) halo_ = std::min(halo_, geometry_.width(0, axis) / 2);
        }
    }

    KernelSplit run(double expected) && {
        const double wanted = expected > 0 ? tuning::share::kernel * budget_ / expected : 1;
        const double precision = std::clamp(wanted, std::numeric_limits<double>::epsilon(), tuning::expansion::loosest);
        const Mixture terms = sorted_terms(form_, geometry_, precision);
        split_.ledger.book(error_part::kernel,
                           expected * (form_.kernel.is_sum() ? form_.kernel.fit_error() : precision));
        cut_in_distance(terms, expected);
        if (!split_.wide.empty()) {
            choose_level();
            cut_in_wavenumber();
        }
        return std::move(split_);
    }

private:
    /// A bound on what `term` makes of a unit source that has no features under the width `finest`.
    [[nodiscard]] double strength(const Term& term, double finest) const {
        return unit_ * std::abs(term.weight) / std::pow(std::max(term.width, finest), n_derivatives_);
    }

    /// The window and a term blur the brick together, as one density with the sum of their squared widths.
    void cut_in_distance(const Mixture& terms, double expected) {
        const double allowed = tuning::cell::cut * budget_;
        const double finest = halo_ / (2 * full_reach);
        const double size = size_on_level(source_, 2 - std::ilogb(halo_));
        double gain = 0;
        for (const Term& term : terms) gain += term.width < halo_ / least_reach ? strength(term, finest) : 0;
        const double ratio = std::max({gain * size, expected, allowed}) / allowed;
        const double reach =
            ratio < HUGE_VAL ? std::clamp(std::sqrt(2 * std::log(ratio)), least_reach, full_reach) : full_reach;
        const double blur = tuning::cell::flank * halo_ / reach;
        // A step of any height where the window is cut would show in a Laplacian.
        split_.window.reach = form_.after_laplacian ? full_reach : reach;
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            if (!geometry_.is_sheared(axis)) continue;
            split_.window.blur[axis] = blur * geometry_.length();
            split_.offset[axis] = quietest_offset(source_, axis);
        }
        split_.window.box = moved(geometry_.box(), split_.offset);

        double lost = 0;
        for (const Term& term : terms) {
            const double spill = std::erfc(halo_ / std::sqrt(2 * (term.width * term.width + blur * blur)));
            const double more = strength(term, finest) * size * spill * std::pow(reach, n_derivatives_);
            if (!split_.wide.empty() || term.width > halo_ / least_reach ||
                (lost + more > allowed && term.width > finest)) {
                split_.wide.push_back(term);
                continue;
            }
            split_.narrow.push_back(term);
            split_.gain += strength(term, 0);
            lost += more;
        }
        split_.ledger.book(error_part::skipping, lost);
    }

    [[nodiscard]] double missed_at(int order, double size) const {
        double missed = 0;
        for (const Term& term : split_.wide) missed += unresolved(term, n_derivatives_, geometry_, split_.level, order);
        return unit_ * size * missed;
    }

    /// The coarsest level that resolves the wide terms, and there the lowest order.
    void choose_level() {
        int& order = split_.order = source_.space->accuracy.order;
        for (; (order << split_.level) <= tuning::cell::most_nodes; ++split_.level) {
            const double size = size_on_level(source_, split_.level + 1);
            split_.wide_effect = 0;
            for (const Term& term : split_.wide) {
                // Terms wider than a slab are large and of either sign, and see only its smoothest modes.
                const double seen = term.width < 1 ? size : n_open_axes(geometry_) * source_.root->detail;
                split_.wide_effect += strength(term, 0) * dilution(geometry_, term.width) * seen;
            }
            const double allowed =
                std::max(tuning::cell::waves * budget_, std::numeric_limits<double>::epsilon() * split_.wide_effect);
            if (missed_at(order, size) > allowed) continue;
            while (order > tuning::cell::lowest_order && missed_at(order - 1, size) <= allowed) --order;
            split_.ledger.book(error_part::homes, missed_at(order, size));
            return;
        }
        throw ToleranceError(
            fmt::format("the cell is {:.3g} times as long as it is wide, which is too much for one that is not "
                        "rectangular; shorten it, or give a supercell that is wider or rectangular",
                        0.5 / halo_));
    }

    void cut_in_wavenumber() {
        const double size = size_on_level(source_, split_.level + 1);
        const auto beyond = [&](double wavenumber) {
            double sum = 0;
            for (const Term& term : split_.wide)
                sum += std::abs(term.weight) * std::exp(-std::pow(term.width * wavenumber, 2) / 2);
            return unit_ * size * sum * std::pow(wavenumber, n_derivatives_);
        };
        double reach = least_reach;
        const double width = split_.wide.front().width;
        while (reach < full_reach + n_derivatives_ && beyond(reach / width) > tuning::cell::cut * budget_) reach += 0.1;
        split_.wavenumber = reach / width;
        split_.ledger.book(error_part::skipping, beyond(split_.wavenumber));
    }

    const OperatorForm& form_;
    const Field& source_;
    const Geometry& geometry_;
    double budget_;
    int n_derivatives_;
    double unit_;             ///< What the Laplacian or several outputs add to a term's weight.
    double halo_ = HUGE_VAL;  ///< Half of the shortest sheared side.
    KernelSplit split_;
};

}  // namespace

KernelSplit split_kernel(const OperatorForm& form, const Field& source, double budget, double expected) {
    return Splitter(form, source, budget).run(expected);
}

KernelSplit slowest_waves_of(const OperatorForm& form, const SpaceData& space) {
    const int order = std::min(space.accuracy.order, tuning::cell::order_of_first_look);
    return {.wide = sorted_terms(form, space.geometry, tuning::expansion::loosest),
            .level = 1,
            .order = order,
            .wavenumber = order / space.geometry.widest(1),
            .ledger = Ledger(space.accuracy.norm)};
}

}  // namespace greenleaf::internal::operators
