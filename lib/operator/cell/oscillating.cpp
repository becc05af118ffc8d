#include "operator/cell/oscillating.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "basis/modes.hpp"
#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/cell_terms.hpp"
#include "operator/cell/split.hpp"
#include "operator/plan/homes.hpp"
#include "operator/stage/tree_terms.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Polynomials hold waves of up to this many radians to a box for each of their orders.
constexpr double radians_per_order = 1.5;

/// The tail of a lower order has too few degrees to be extrapolated.
constexpr int least_order = 8;

/// The share of a budget for the waves, which cost about as much as the Gaussians.
constexpr double share_of_waves = 0.5;

/// What the leaves of `fields` miss in `norm`, by their highest coefficients. With `records`, each leaf keeps its own.
double tails_in(const Fields& fields, Norm norm, bool records) {
    const Geometry& geometry = fields.front().space->geometry;
    const int order = fields.front().space->accuracy.order;
    const CostModel model = cost_model_of(geometry, order, norm);
    double total = 0;
    for (const Field& field : fields) {
        std::vector<double> costs;
        for (const Family* family : families_of(*field.root)) {
            if (is_all_split(*family)) continue;
            const auto tails = tails_of(family->block.view(), geometry.dimension(), order, tuning::sweeps::least_decay);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!geometry.has_lane(family->key.level, lane)) continue;
                const double error =
                    family->children[lane]
                        ? 0
                        : std::max(0.0, tails[lane].error - rounding_noise(family->norms[lane], order));
                costs.push_back(error * model.tail[family->key.level]);
                // Only a stage's own outputs are written to.
                if (records)
                    const_cast<Family*>(family)->errors[lane] = error *
                                                                concentration(tails[lane].decay, family->block.size()) /
                                                                std::sqrt(geometry.volume_fraction(family->key.level));
            }
        }
        total = std::hypot(total, model.total(std::move(costs)));
    }
    return total;
}

Fields fields_in(const Pieces& pieces) {
    Fields fields(pieces.size());
    std::ranges::transform(pieces, fields.begin(), &Piece::field);
    return fields;
}

/// With the results, of which the sum and the pruning each make a copy.
double bytes_for(const Geometry& geometry, const WaveBand& band) {
    const double per_leaf = 2.0 * sizeof(double) * static_cast<double>(n_modes(geometry.dimension(), band.order)) *
                            (n_lanes >> geometry.dimension());
    return bytes_for_waves(geometry, band) + 2 * per_leaf / geometry.volume_fraction(band.level);
}

/// The factor by which `level` misses the rest of the kernel, for a source with all waves alike.
double missed_of_rest(const OutgoingKernel& kernel, const OutgoingSplit& split, const Geometry& geometry, int level,
                      int order, int n_derivatives) {
    constexpr int n_samples = 64;
    const int dimension = geometry.dimension();
    const double side = geometry.widest(level);
    const double held = std::max(radians_per_order * order / side, split.limit);
    const auto in_shell = [&](double wavenumber, double thickness, double gain) {
        return dimension * std::pow(wavenumber / held, dimension - 1) * thickness / held *
               std::pow(gain * leak(wavenumber * side, order) * std::pow(wavenumber, n_derivatives), 2);
    };
    const double k = kernel.wavenumber.real();
    const double step = split.limit / n_samples;
    double square = k > 0 ? in_shell(k,
                                     n_open_axes(geometry) == 0 ? std::pow(std::max(1.0, k), 1 - dimension)
                                                                : std::min(k, 1 / (k * kernel.peak)),
                                     kernel.peak)
                          : 0;
    for (int n = 1; n <= n_samples; ++n) {
        const Complex beyond = std::pow(n * step, 2) - kernel.wavenumber * kernel.wavenumber;
        square +=
            in_shell(n * step, step, std::exp(-beyond.real() * split.time) / std::max(std::abs(beyond), k * step));
    }
    return std::sqrt(square);
}

/// The projections of `fields` on the polynomials of `order`, on their own trees.
Fields at_order(const Fields& fields, int order, Context& context) {
    const SpaceData& own = *fields.front().space;
    if (order == own.accuracy.order) return fields;
    const auto space = std::make_shared<const SpaceData>(with_order(own, order));
    Fields all;
    for (const Field& field : fields) all.push_back(at_order_of(space, field, context));
    return all;
}

/// Takes `pieces` to the workspace's order, with as many leaves as an error of `allowed` needs. Returns that error.
double return_to_order(const Workspace& workspace, Pieces& pieces, double allowed, Context& context) {
    const auto& [geometry, accuracy] = *workspace.space;
    const CostModel costs = cost_model_of(geometry, accuracy.order, accuracy.norm);
    PerLevel unchanged{};
    unchanged.fill(1);
    double error = 0;
    for (Piece& piece : pieces) {
        const std::unique_ptr<Calculator> calculator = copying_calculator(*workspace.space, piece.field, Details::all);
        Decomposition tree(*workspace.space, *calculator, context);
        tree.refine(costs, allowed / std::sqrt(pieces.size()));
        error = std::hypot(error, tree.error(costs));
        make_redundant(*tree.root(), geometry, accuracy.order, context);
        inherit_errors(*tree.root(), *piece.field.root, geometry, unchanged, true);
        piece.field = {workspace.space, tree.root(), {}};
    }
    return error;
}

/// The rest is applied on the coarsest level where some order holds it. That order may be over the workspace's, since
/// a few more degrees cost far less than another level.
Pieces apply_rest(const Workspace& workspace, const OutgoingSplit& split, double unit, const Fields& inputs,
                  const Goal& goal, Trial& trial) {
    const OperatorForm& form = workspace.form;
    const Geometry& geometry = workspace.space->geometry;
    const Accuracy& accuracy = workspace.space->accuracy;
    const Symbol symbol = [&](const Vector& wave) { return unit * split.rest(wave); };
    // The phases of distant points are as uncertain as their rounding.
    const double terms = goal.expected * std::abs(form.outgoing->wavenumber) * tuning::minor;
    const double allowed = useful_budget(share_of_waves * goal.budget, terms);
    const int lowest = std::min(accuracy.order, std::max(least_order, accuracy.order / 2));
    const int highest = std::min(max_order, accuracy.order + accuracy.order / 2);
    WaveBand band{.limit = split.limit, .order = lowest, .gap = split.padding, .n_parts = 2};
    double size = size_on_level(inputs, 1, Norm::l2);
    double distrust = 1;
    for (int n_tries = 0;; ++band.order) {
        if (band.order > highest) {
            band.order = lowest;
            size = size_on_level(inputs, ++band.level + 1, Norm::l2);
        }
        const double peakedness = cost_model_of(geometry, band.order, accuracy.norm).tail[band.level] *
                                  (accuracy.norm == Norm::max ? std::sqrt(geometry.volume_fraction(band.level)) : 1);
        const double missed =
            std::abs(unit) * peakedness * size *
            missed_of_rest(*form.outgoing, split, geometry, band.level, band.order, form.n_derivatives());
        // Each degree gains about a digit at little cost, and the result's tail may show more than this model does.
        if (distrust * missed > tuning::negligible * allowed && band.level < deepest_level) continue;
        Pieces pieces = waves(form, symbol, band, goal.context)(at_order(inputs, band.order, goal.context), trial);
        const double error = std::max(missed, tails_in(fields_in(pieces), accuracy.norm, true));
        distrust = tuning::minor * error / missed;
        if (goal.effort == Effort::full && error > allowed && ++n_tries < tuning::stages::most_failures) continue;
        trial.terms += terms;
        trial.ledger.book("waves",
                          std::hypot(error, return_to_order(workspace, pieces, tuning::minor * allowed, goal.context)));
        trial.ledger.book(error_part::rounding, rounding_of(terms));
        return pieces;
    }
}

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

Stage stage_of_terms(const Workspace& workspace, Mixture terms, const Goal& goal) {
    return (workspace.space->geometry.is_cut() ? terms_in_cell : terms_on_tree)(workspace, std::move(terms), goal);
}

Stage outgoing_stage(const Workspace& workspace, double precision, const Goal& goal) {
    return [&workspace, precision, goal](const Fields& inputs, Trial& trial) {
        const OperatorForm& form = workspace.form;
        const Geometry& geometry = workspace.space->geometry;
        const OutgoingSplit split(*form.outgoing, geometry, precision);
        const double square = form.scale * geometry.length() * geometry.length();
        Pieces pieces = apply_rest(workspace, split, square / std::pow(geometry.length(), form.n_derivatives()), inputs,
                                   goal, trial);

        for (int part = 0; part < 2 && !split.terms[part].empty(); ++part) {
            OperatorForm near = form;
            near.outgoing.reset();
            near.kernel = RadialKernel::gaussians(split.terms[part]);
            near.kernel *= square;
            // An imaginary weight takes each part to the other.
            for (Coupling& coupling : part == 1 ? std::span(near.couplings) : std::span<Coupling>()) {
                coupling.factor *= coupling.input == 1 ? -1 : 1;
                coupling.output = (coupling.output + form.n_outputs / 2) % form.n_outputs;
            }
            Goal own = goal;
            own.budget *= split.terms[1].empty() ? tuning::aim : share_of_waves;
            const Workspace sweeps(std::move(near), workspace.space);
            std::ranges::move(stage_of_terms(sweeps, sweeps.form.terms(geometry, 0), own)(inputs, trial),
                              std::back_inserter(pieces));
        }
        return pieces;
    };
}

Stage propagator_stage(const Workspace& workspace, const Goal& goal) {
    return [&workspace, goal](const Fields& inputs, Trial& trial) {
        return Propagation(workspace.form, inputs, goal, trial).run();
    };
}

void require_room_for_waves(const OutgoingKernel& kernel, const SpaceData& space) {
    const Geometry& geometry = space.geometry;
    const Accuracy& accuracy = space.accuracy;
    const auto bytes_at = [&](double wavenumber) {
        WaveBand band{.limit = wavenumber * std::sqrt(1 - std::log(tuning::negligible * accuracy.tolerance) / 3),
                      .order = accuracy.order,
                      .gap = diagonal_of(geometry),
                      .n_parts = 2};
        while (leak(wavenumber * geometry.widest(band.level), band.order) > accuracy.tolerance) ++band.level;
        return bytes_for(geometry, band);
    };
    const double given = kernel.wavenumber.real();
    double fitting = given;
    while (fitting > 1 && bytes_at(fitting) > 1e9 * accuracy.max_memory_gb) fitting *= 0.99;
    if (fitting == given) return;
    throw ToleranceError(
        fmt::format("the box is {:.3g} wavelengths across, which would take {:.3g} GB of memory; at this tolerance "
                    "{:.0f} wavelengths fit in the limit of {:.3g} GB",
                    given / (2 * std::numbers::pi), 1e-9 * bytes_at(given),
                    std::floor(fitting / (2 * std::numbers::pi)), accuracy.max_memory_gb));
}

}  // namespace greenleaf::internal::operators
