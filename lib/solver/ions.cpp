#include "solver/ions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <numbers>
#include <tuple>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The manual defines κ² under this fraction of its largest value as zero. There 1 + erf(x) has four digits left.
constexpr double least_screening = 1e-12;

/// Each rise of the cutoff makes sinh an order of magnitude steeper.
constexpr double cutoff_step = std::numbers::ln10;

using SampledPtr = std::shared_ptr<const SampledSource>;

}  // namespace

class BoltzmannIons::Sampler final : public SampledSource {
public:
    Sampler(BoltzmannIons& ions, Field w, bool is_slope) : ions_(ions), w_(std::move(w)), is_slope_(is_slope) {}

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] bool knows_its_peaks() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        Coordinates at;
        for (int axis = 0; axis < 3; ++axis) at[axis].assign(grid[axis].begin(), grid[axis].end());
        ions_.sample_screening(box, at, values);
        if (std::ranges::max(values) <= ions_.least_) {
            std::ranges::fill(values, 0);
            return {};
        }
        const std::vector<double> w = evaluate_on_grid(w_, grid, ions_.context_);
        const std::vector<double> inverse_root = evaluate_on_grid(ions_.medium_.inverse_root(), grid, ions_.context_);
        Densest densest;
        for (std::size_t n = 0; n < values.size(); ++n) {
            const double screening = std::exchange(values[n], 0);
            if (screening <= ions_.least_) continue;
            const double u = w[n] * inverse_root[n];
            const double depletion = std::abs(u) > 1 ? std::log(ions_.most_ / screening) : 0;
            if (std::abs(u) - depletion > densest.log_density)
                densest = {std::abs(u) - depletion, point_of(at, n), u, screening};
            const double own = std::clamp(u, -ions_.cutoff_ - depletion, ions_.cutoff_ + depletion);
            const double sinh = std::sinh(own);
            const double steeper = sinh * sinh / (1 + std::sqrt(1 + sinh * sinh));  // cosh - 1
            values[n] = screening * inverse_root[n] *
                        (is_slope_ ? steeper * inverse_root[n] : sinh - own + steeper * (u - own));
        }
        if (is_slope_) return {};
        const std::scoped_lock lock(ions_.mutex_);
        if (std::tie(densest.log_density, densest.at) > std::tie(ions_.densest_.log_density, ions_.densest_.at))
            ions_.densest_ = densest;
        return {};
    }

private:
    BoltzmannIons& ions_;
    Field w_;
    bool is_slope_;
};

BoltzmannIons::BoltzmannIons(const Source& screening, const Medium& medium, Context& context)
    : medium_(medium), context_(context), cutoff_(cutoff_step) {
    add_term(screening_, 1, screening);
    const auto is_sampled = [](const SumSource::Term& term) { return std::holds_alternative<SampledPtr>(term.source); };
    if (!screening_.products.empty() || !std::ranges::all_of(screening_.terms, is_sampled)) screening_ = {};
}

void BoltzmannIons::sample_screening(const Box& box, const Coordinates& at, std::span<double> values) const {
    const Field& resolved = *medium_.screening();
    if (screening_.terms.empty()) {
        std::ranges::copy(evaluate_on_grid(resolved, {at[0], at[1], at[2]}, context_), values.begin());
        return;
    }
    std::ranges::fill(values, 0);
    std::vector<double> own(values.size());
    for (const auto& [factor, source] : screening_.terms) {
        BoxSampler(resolved.space->geometry, *std::get<SampledPtr>(source), context_).sample_finite(box, at, own);
        for (std::size_t n = 0; n < own.size(); ++n) values[n] += factor * own[n];
    }
}

/// The factor 1 on the tree of w makes the samples follow w, however narrow its peaks are.
Source BoltzmannIons::sampled(const Field& w, bool is_slope) {
    const Extremes range = extremes_of(*medium_.screening());
    most_ = range.most;
    // The most negative value of the polynomials shows their noise, and they are trusted only well above that.
    least_ = std::max(least_screening * most_, screening_.terms.empty() ? -range.least / tuning::negligible : 0);
    const Field one = plus(constant(w.space, 1, context_), 0, w, context_);
    return ProductSource{std::make_shared<const Sampler>(*this, w, is_slope), one};
}

Source BoltzmannIons::term(const Field& w) {
    densest_ = {};
    return sampled(w, false);
}

Field BoltzmannIons::slope(const Field& w, double tolerance) {
    // The term of weak ions needs no digits of its own, since it is added to the linear one.
    const double linear =
        size_in(Norm::l2, *medium_.screening()) * std::pow(extremes_of(medium_.inverse_root()).least, 2);
    return {w.space,
            decompose(space_for(*w.space, Norm::l2, tolerance, tolerance * linear), sampled(w, true), context_).root,
            {}};
}

void BoltzmannIons::raise_cutoff() {
    if (tuning::iteration::gain * densest_.screening < least_) {
        throw InputError(fmt::format(
            "screening: Boltzmann's ions would gather in its tail near {}, where it is {:.1e} and the potential is "
            "{:.3g}. Keep them further from the charge, as a larger radius_factor or a smaller width of its cavity "
            "does, or take linear ions",
            medium_.inverse_root().space->geometry.describe(densest_.at), densest_.screening, densest_.potential));
    }
    // Ions that are 1e12 times as dense as in the bulk screen within a millionth of its length. Where the tangent
    // leaves a potential of a million, the ions are at least a million times as dense.
    if (cutoff_ > -std::log(least_screening) || densest_.log_density > 1 / std::sqrt(least_screening))
        throw ToleranceError(fmt::format("dielectric: sinh grows too steep: {}, or take linear ions", obstacle()));
    cutoff_ += cutoff_step;
}

std::string BoltzmannIons::obstacle() const {
    if (densest_.log_density <= cutoff_step) return {};
    return fmt::format("the ions crowd near {}; weaken the source, keep them further from it",
                       medium_.inverse_root().space->geometry.describe(densest_.at));
}

}  // namespace greenleaf::internal::solver
