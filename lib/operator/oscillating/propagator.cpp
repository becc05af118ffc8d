#include "operator/oscillating/propagator.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "greenleaf/errors.hpp"
#include "operator/oscillating/uniform_waves.hpp"
#include "tree/sizes.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Finds the coarsest level and the narrowest band that hold the source, and propagates those.
class Propagation {
public:
    Propagation(const OperatorForm& form, const Fields& inputs, const Goal& goal, Trial& trial)
        : form_(form),
          inputs_(inputs),
          goal_(goal),
          trial_(trial),
          geometry_(inputs.front().space->geometry),
          accuracy_(inputs.front().space->accuracy),
          noise_(tuning::safety * tails_in(inputs, Norm::l2, false)) {
        for (const Field& input : inputs) {
            size_ = std::hypot(size_, size_of(*input.root, geometry_, accuracy_.order, Norm::l2));
            unit_ = std::hypot(unit_, size_of(*input.root, geometry_, accuracy_.order, accuracy_.norm));
        }
        noise_ = std::min(noise_, tuning::safety * accuracy_.tolerance * size_);
        unit_ *= size_ > 0 ? std::abs(form.scale) / size_ : 0;
        allowed_ = unit_ > 0
                       ? useful_budget(tuning::minor * goal.budget, tuning::rounding::ulps * unit_ * size_) / unit_
                       : HUGE_VAL;
    }

    Pieces run() {
        int level = 0;
        while (details_below(level) > allowed_) ++level;
        for (int n_tries = 1;; ++level, ++n_tries) {
            const WaveBand whole{.limit = radians_per_order * accuracy_.order / geometry_.widest(level),
                                 .level = level,
                                 .order = accuracy_.order,
                                 .n_parts = 2};
            WaveBand band = padded(whole);
            std::array<double, n_shells> power{};
            double lost = 0;

            // Where the fastest waves would need much padding, it pays to see first which ones the source has.
            const bool surveys = n_open_axes(geometry_) > 0 && band.gap > tuning::minor;
            if (surveys) {
                require_room(whole);
                waves(form_, {}, whole, goal_.context, power)(inputs_, trial_);
                lost = lost_from(power, n_shells);
                int count = n_shells;
                while (count > 1 && lost_from(power, count - 1) <= std::max(lost, tuning::minor * allowed_)) --count;
                lost = lost_from(power, count);
                band.limit *= static_cast<double>(count) / n_shells;
                band = padded(band);
            }
            const bool is_last = goal_.effort == Effort::pilot || n_tries == most_tries;
            if (lost > allowed_ && !is_last) continue;
            if (lost > tuning::safety * allowed_ && goal_.effort == Effort::full) refuse_jump();

            require_room(band);
            Pieces pieces =
                waves(form_, symbol(), band, goal_.context, surveys ? std::span<double>() : power)(inputs_, trial_);
            if (!surveys) lost = lost_from(power, n_shells);
            if (lost > tuning::safety * allowed_ && goal_.effort == Effort::full && is_last) refuse_jump();
            const double missed = beyond_noise(tails_in(fields_in(pieces), Norm::l2, true) /
                                               std::max(std::abs(form_.scale), std::numeric_limits<double>::min()));
            if (std::max(lost, missed) > allowed_ && !is_last) continue;

            const double terms =
                unit_ * size_ *
                (1 + std::abs(*form_.propagator) * band.limit * band.limit * std::pow(tuning::negligible, 2));
            trial_.terms += terms;
            trial_.ledger.book(error_part::rounding, rounding_of(terms));
            trial_.ledger.book("waves", unit_ * std::hypot(details_below(level), lost, missed));
            return pieces;
        }
    }

private:
    static constexpr int n_shells = 40;
    static constexpr int most_tries = 3;

    [[nodiscard]] Symbol symbol() const {
        return [this](const Vector& wave) {
            return std::polar(1.0, -*form_.propagator * scalar_product(wave, wave) / 2) * form_.scale;
        };
    }

    /// No wave of the band travels across the gap. The source's width is in its spread of waves, and so needs no more.
    [[nodiscard]] WaveBand padded(WaveBand band) const {
        band.gap = std::abs(*form_.propagator) * band.limit + geometry_.widest(band.level);
        return band;
    }

    [[nodiscard]] double details_below(int level) const {
        double square = 0;
        for (const Field& input : inputs_) {
            for (const Family* family : families_of(*input.root))
                square += family->key.level > level ? family->detail * family->detail : 0;
        }
        return std::sqrt(square);
    }

    /// The steps between the source's leaves are its own error, and no part of the function. No band would hold them,
    /// and a loop in time that tried to would refine without end.
    [[nodiscard]] double beyond_noise(double error) const {
        return std::sqrt(std::max(0.0, error * error - noise_ * noise_));
    }

    /// What the source has from shell `first` on. A jump has four times as much beyond the band as in its last fifth.
    [[nodiscard]] double lost_from(std::span<const double> power, int first) const {
        const auto from = [&](int shell) { return std::accumulate(power.begin() + shell, power.end(), 0.0); };
        return std::hypot(std::sqrt(from(first)), beyond_noise(2 * std::sqrt(from(n_shells * 4 / 5))));
    }

    void require_room(const WaveBand& band) const {
        if (bytes_for(geometry_, band) <= goal_.context.memory_limit()) return;
        BoxRef finest{inputs_.front().root.get(), 0};
        for (const Field& input : inputs_) {
            for (const BoxRef& leaf : leaves_of(*input.root, geometry_))
                finest = leaf.family->key.level > finest.family->key.level ? leaf : finest;
        }
        throw ToleranceError(
            fmt::format("the source is too rough for the propagator, which smooths nothing: near {} it has waves of up "
                        "to {:.3g}, and they would take {:.2g} GB. Smooth it, shorten the time or loosen the tolerance",
                        geometry_.describe(centre_of(geometry_.box(finest.family->key, finest.lane))),
                        band.limit / geometry_.length(), 1e-9 * bytes_for(geometry_, band)));
    }

    [[noreturn]] static void refuse_jump() {
        throw ToleranceError(
            "the source is too rough for the propagator, since it has a jump or a kink, perhaps where a wall ends or "
            "repeats it. Smooth it, or enlarge the box until it has died away");
    }

    const OperatorForm& form_;
    const Fields& inputs_;
    const Goal& goal_;
    Trial& trial_;
    const Geometry& geometry_;
    const Accuracy& accuracy_;
    double noise_;
    double size_ = 0;
    double unit_ = 0;  ///< What an error of the source in L2 costs in the result's norm.
    double allowed_ = 0;
};

}  // namespace

Stage propagator_stage(const Workspace& workspace, const Goal& goal) {
    return [&workspace, goal](const Fields& inputs, Trial& trial) {
        return Propagation(workspace.form, inputs, goal, trial).run();
    };
}

}  // namespace greenleaf::internal::operators
