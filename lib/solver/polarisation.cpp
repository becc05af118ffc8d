#include "solver/polarisation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <tuple>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::solver {
namespace {

using tuning::iteration::gain;

/// What remains of a leaf's relative `error` of s in an integral, such as the energy or a slow mode's amplitude.
double net_error(double error, int order) {
    return error * (tuning::dielectric::first_order + tuning::dielectric::second_order * std::pow(order, 4) * error);
}

/// Returns the size in `norm` of `field` times the `effect` of each leaf's error on its level, as a function of the
/// largest error that a leaf of the medium may have.
std::function<double(double)> error_from(const Medium& medium, const Field& field, Norm norm,
                                         std::function<double(double error, int level)> effect) {
    return [leaves = medium.leaves_with(field), norm, effect_of = std::move(effect),
            costs = cost_model_of(field.space->geometry, field.space->accuracy.order, norm).tail](double most) {
        double total = 0;
        for (const auto& [level, error, square] : leaves) {
            const double own = square * std::pow(effect_of(std::min(error, most), level) * costs[level], 2);
            total = norm == Norm::l2 ? total + own : std::max(total, own);
        }
        return std::sqrt(total);
    };
}

/// Returns a round's `usual` target, or the final target `last` if that is so near that another round would be wasted.
double step_towards(double last, double usual) {
    return tuning::minor * usual < last ? last : usual;
}

}  // namespace

Ledger Polarisation::Bound::ledger(Norm norm) const {
    Ledger parts(norm);
    parts.book("iteration", std::hypot(from_residual, from_self_energy));
    parts.book("medium", from_medium(HUGE_VAL));
    parts.book(error_part::source, from_source);
    return parts;
}

Polarisation::Polarisation(const DielectricProblem& problem, const Applied& pilot, double tolerance, Medium& medium,
                           const Green& green, const Green& vacuum, Context& context)
    : problem_(problem),
      medium_(medium),
      green_(green),
      context_(context),
      bare_(problem.source, problem.scale, pilot, tolerance, medium, green, vacuum, context),
      krylov_(green, context),
      vacuum_field_(derivatives_of(pilot.result, context)) {
    // The medium is refined until its error, times the amplification of the slowest mode, is at most 1.
    do {
        krylov_.reset(medium.scattering());
        amplification_ = amplification_of(medium, green, krylov_, context);
    } while (net_error(medium.error(), pilot.result.space->accuracy.order) * amplification_.peak * medium.most_root() >
                 1 &&
             medium.refine(gain * medium.error()));

    bare_.refine(gain * std::abs(problem.scale) / medium.most_root() * bare_.uniform().size / tuning::safety);
    residual_bound_ = gain * size_in(Norm::l2, bare_.potential());
    iterate_ = krylov_.solve(bare_.potential(), residual_bound_).solution;
}

Source Polarisation::scattering_source() {
    SumSource sum{{}, {{1, iterate_, medium_.scattering()}}};
    if (ions_) add_term(sum, 1, ions_->term(iterate_));
    return std::make_shared<const SumSource>(std::move(sum));
}

Source Polarisation::right_side(double tolerance) {
    SumSource sum = bare_.source_to(tolerance);
    add_term(sum, -1, scattering_source());
    return std::make_shared<const SumSource>(std::move(sum));
}

/// Finds the iterate's residual, with an error of `allowed` from G V.
void Polarisation::evaluate(double allowed) {
    const double size = std::max(size_in(norm_, iterate_), scattered_.size);
    scattered_ = green_(scattering_source(), norm_, std::max(allowed, scattered_.least_error()), size);
    next_ = plus(bare_.potential(), -1, scattered_.result, context_);
    residual_ = plus(next_, -1, iterate_, context_);
    residual_bound_ = std::hypot(size_in(norm_, residual_), scattered_.error, bare_.error());
}

/// An error of s acts on w as a residual of its net size does, and it also leaves a ripple of its own in u = w / s.
void Polarisation::bound_result(bool with_gradient) {
    const SpacePtr space = next_.space;
    const int order = space->accuracy.order;
    const Field u =
        decompose(space_for(*space, norm_, tuning::negligible, 0), product_of(next_, medium_.inverse_root()), context_);
    const auto in_w = error_from(medium_, next_, norm_, [order](double error, int) { return net_error(error, order); });
    const auto bound = [&](double size, double factor, double per_source, const auto& ripple) {
        return Bound{size,
                     factor,
                     factor * residual_bound_,
                     per_source,
                     per_source * bare_.source_error(),
                     0,
                     [factor, in_w, in_u = error_from(medium_, u, norm_, ripple)](double most) {
                         return factor * in_w(most) + in_u(most);
                     }};
    };
    // Boltzmann's ions only stiffen the equation, but where they do, the residual enters the error twice.
    const double direct = (ions_ ? 2 : 1) / medium_.least_root();
    const double per_source = std::pow(medium_.least_root(), -2);
    const double per_residual = amplification_.per_residual(norm_);
    // An error in the root of the permittivity leaves a ripple in the potential, which aliasing can double.
    const double ripple_size = ErrorPolicy{space->geometry.dimension(), norm_, order}.aliasing_factor();
    result_bound_ = bound(size_in(norm_, bare_.uniform().mean_removed ? less_its_mean(u, context_) : u),
                          direct + per_residual * size_in(norm_, amplification_.shape), per_source,
                          [ripple_size](double error, int) { return ripple_size * error; });
    if (!with_gradient) return;
    // Where V is not zero, the residual leaves ripples that are as steep as the medium. A residual of both signs can
    // make the slow modes twice as steep as one of one sign.
    const double length = space->geometry.length();
    const double wavenumber = std::sqrt(extremes_of(medium_.scattering()).farthest()) + std::numbers::pi / length;
    gradient_bound_ = bound(
        0, wavenumber * direct + 2 * per_residual * steepest_slope(amplification_.shape, norm_, context_),
        wavenumber * per_source,
        [=](double error, int level) { return error * order * order / (space->geometry.narrowest(level) * length); });
}

/// The energy is ⟨f / s, b⟩ - ⟨V w, b⟩ less the vacuum's. With the residual added to the last b, it is stationary for
/// linear ions. An error of w reaches it through the charge V w.
void Polarisation::bound_energy() {
    // G may have left out details of V w that b has. The ions' term keeps them.
    const Field charge = ions_ ? scattered_.source : product_at_nodes(iterate_, medium_.scattering(), context_);
    energy_ = bare_.energy() - mean_of_product(charge, bare_.potential()) - mean_of_product(charge, residual_);
    const double unknown_charge = size_in(Norm::l2, medium_.scattering()) * amplification_.concentration *
                                  amplification_.peak * medium_.most_root() * residual_bound_;
    const double known_charge = size_in(Norm::l2, scattered_.source) + 2 * bare_.varying_charge();
    const double per_residual = known_charge + unknown_charge;
    const double per_source = known_charge / medium_.least_root() + bare_.uniform_charge();

    // An error of ε changes the energy by that error times the field's square. That square is smooth where it is large,
    // so most of the error cancels there too.
    std::vector<Medium::Leaf> field;
    for (const Field& slope : vacuum_field_) std::ranges::copy(medium_.leaves_with(slope), std::back_inserter(field));
    const double per_square = 2 * std::pow(problem_.scale / medium_.least_root(), 2);
    const int order = next_.space->accuracy.order;
    const auto in_w = error_from(medium_, next_, norm_, [order](double error, int) { return net_error(error, order); });
    const auto from_medium = [=](double most) {
        double sum = per_residual * in_w(most);
        for (const auto& [level, error, square] : field) {
            const double own = std::min(error, most);
            sum += per_square * std::min(tuning::minor * own, net_error(own, order)) * square;
        }
        return sum;
    };
    energy_bound_ = {std::abs(energy_),
                     per_residual,
                     per_residual * residual_bound_,
                     per_source,
                     per_source * bare_.source_error(),
                     bare_.energy_error(),
                     from_medium};
}

/// Bounds the quantities that have aims. The residual gets half of the squared allowed error, and the source, the
/// medium and the self-energy share the rest.
Polarisation::Targets Polarisation::assess(const Aims& aims) {
    if (aims.result) bound_result(static_cast<bool>(aims.gradient));
    if (aims.energy) bound_energy();
    Targets targets;
    bool is_size_unknown = false;
    // A source with far more leaves than the medium has a jump or noise, and each digit costs many times more. Its
    // error is no mere bound, so it may use the whole tolerance of the result and not just the iteration's share.
    const bool is_source_rough =
        tuning::negligible * n_leaves(bare_.uniform().source) > n_leaves(medium_.inverse_root());
    for (const auto& [bound, aim] : {std::tie(result_bound_, aims.result), std::tie(energy_bound_, aims.energy),
                                     std::tie(gradient_bound_, aims.gradient)}) {
        if (!aim) continue;
        const double leeway = is_source_rough && &bound == &result_bound_ ? tuning::aim / tuning::dielectric::share : 1;
        Bound eased = bound;
        eased.from_source /= leeway;
        targets.are_met = targets.are_met && eased.error() <= aim(bound.size);

        // The size is taken at its largest, so that nothing is computed more accurately than it needs to be.
        const double allowed = aim(bound.size + bound.from_residual);
        const double for_residual = allowed / std::numbers::sqrt2;
        const double each = for_residual / std::numbers::sqrt3;
        is_size_unknown = is_size_unknown || (bound.size > 0 && bound.from_residual > std::max(bound.size, allowed));
        if (bound.per_residual > 0) targets.residual = std::min(targets.residual, for_residual / bound.per_residual);
        if (bound.from_self_energy > each) targets.self_energy = each;
        if (eased.from_source > each) targets.source = std::min(targets.source, leeway * each / bound.per_source);
        // A medium that is a little over its share may yet pass, if the other parts leave room.
        if (bound.from_medium(HUGE_VAL) <= (bound.from_residual > for_residual ? for_residual : each)) continue;
        double most = medium_.error();
        while (bound.from_medium(most) > each) most /= 2;
        targets.medium = std::min(targets.medium, most);
    }
    // The inputs are costly to refine, so that waits until the sizes are known or the residual is at rounding.
    if (is_size_unknown && size_in(norm_, residual_) > scattered_.least_error())
        return {targets.are_met, targets.residual};
    return targets;
}

/// Returns whether anything changed.
bool Polarisation::refine_inputs(const Targets& targets) {
    const bool has_new_medium = targets.medium < HUGE_VAL && medium_.refine(targets.medium);
    if (has_new_medium) {
        bare_.forget_medium();
        is_krylov_stale_ = true;
    }
    const bool has_new_source = targets.source < HUGE_VAL && bare_.refine_source(targets.source);
    return (targets.self_energy < HUGE_VAL && bare_.refine_energy(targets.self_energy)) || has_new_medium ||
           has_new_source;
}

/// The subspace of an earlier equation serves as long as the rounds gain enough with it.
void Polarisation::correct(double target, bool is_slow) {
    if (is_slow && (ions_ || is_krylov_stale_)) {
        const Field& linear = medium_.scattering();
        krylov_.reset(ions_ ? plus(linear, 1, ions_->slope(iterate_, gain), context_) : linear);
        is_krylov_stale_ = false;
    }
    const double part = target / size_in(norm_, residual_);
    if (part < 1)
        iterate_ = plus(iterate_, 1, krylov_.solve(residual_, part * size_in(Norm::l2, residual_)).solution, context_);
}

bool Polarisation::is_sinh_cut_off() const {
    return problem_.boltzmann && medium_.screening() && (!ions_ || ions_->over_cutoff() > 0);
}

void Polarisation::refuse_ions() const {
    throw ToleranceError(fmt::format("dielectric: Newton's steps stall: {}, or take linear ions", obstacle()));
}

/// Switches sinh on or raises its cutoff, and returns whether it did. That waits until u is known well enough, since
/// sinh would magnify a large error.
bool Polarisation::advance_ions(bool is_done) {
    const double error =
        residual_bound_ * (amplification_.concentration * amplification_.peak + 1 / medium_.least_root());
    if (!is_sinh_cut_off() || !(is_done || error < 1 + (ions_ ? ions_->over_cutoff() / tuning::safety : 0)))
        return false;
    // Where ions are dense over a wide region, each cutoff takes several times the steps of the last.
    const int n_steps_at_cutoff = n_steps() - std::exchange(n_steps_before_cutoff_, n_steps());
    if (ions_ && n_steps_at_cutoff > 2 * tuning::iteration::most_idle_steps) refuse_ions();
    ions_ ? ions_->raise_cutoff() : void(ions_.emplace(*problem_.screening, medium_, context_));
    return true;
}

void Polarisation::converge(Norm norm, const Aims& aims) {
    if (std::exchange(norm_, norm) != norm) {
        bare_.set_norm(norm);
        scattered_ = {};
    }
    // After an earlier call, its last round tells what the new aims need.
    Targets targets = next_.root ? assess(aims) : Targets{.residual = 0};
    refine_inputs(targets);
    double expected = residual_bound_;
    double best = HUGE_VAL;
    for (int n_idle = 0;;) {
        const double finest = std::min(targets.residual, size_in(norm_, iterate_)) / tuning::safety;
        const double allowed = step_towards(finest, gain * expected / tuning::safety);
        // b is the same in all rounds, so it is best computed only once.
        if (bare_.is_over(allowed)) bare_.refine(finest > 0 ? finest : allowed);
        evaluate(allowed);
        targets = assess(aims);
        const double residual = size_in(norm_, residual_);
        const bool is_at_target = residual_bound_ <= targets.residual;
        const bool is_at_rounding = residual <= scattered_.least_error();
        if (advance_ions(targets.are_met || is_at_target || is_at_rounding)) {
            expected = gain * size_in(norm_, iterate_);
            std::tie(best, n_idle) = std::pair(HUGE_VAL, 0);
            continue;
        }
        if (targets.are_met) return;

        const bool has_changed = refine_inputs(targets);
        // The residual need not fall while Newton's steps bring down a potential that has overshot.
        const int most_idle = (ions_ ? 2 : 1) * tuning::iteration::patience;
        if (has_changed || residual < best / 2) {
            n_idle = 0;
        } else if (is_at_rounding) {
            return measure_errors(aims);
        } else if (is_at_target || ++n_idle > most_idle) {
            if (is_sinh_cut_off()) refuse_ions();
            return;
        } else if (n_idle > 1) {
            krylov_.sharpen();
        }
        expected = step_towards(tuning::minor * targets.residual, gain * residual);
        correct(expected, residual > std::sqrt(gain) * best || (ions_ && std::isinf(best)));
        best = has_changed ? HUGE_VAL : std::min(best, residual);
    }
}

/// The size of what a `change` of the iterate does to ∇u = ∇G(f / s - V w) / s + w ∇(1 / s), with an error that is
/// negligible beside `allowed`. Differentiating the change itself would mostly measure the steps between its leaves.
double Polarisation::effect_on_gradient(const Field& change, double allowed) const {
    const std::vector<Field> of_w =
        green_.gradient(product_of(change, krylov_.potential()), tuning::negligible * allowed * medium_.least_root(),
                        steepest_slope(change, norm_, context_));
    const std::vector<Field> of_root = derivatives_of(medium_.inverse_root(), context_);
    double largest = 0;
    for (std::size_t axis = 0; axis < of_w.size(); ++axis) {
        const Field effect = plus(product_at_nodes(change, of_root[axis], context_), -1,
                                  product_at_nodes(of_w[axis], medium_.inverse_root(), context_), context_);
        largest = std::max(largest, size_in(norm_, effect));
    }
    return largest;
}

/// The bound assumes that all errors of G V excite the slowest mode, which rounding errors are far from doing. So where
/// rounding ends the progress, this measures what two applications with larger errors would change.
void Polarisation::measure_errors(const Aims& aims) {
    const Source source = scattering_source();
    double in_result = 0;
    double in_energy = 0;
    double in_gradient = 0;
    for (const double factor : {tuning::safety, tuning::safety * tuning::safety}) {
        const Applied looser = green_(source, norm_, factor * scattered_.least_error(), scattered_.size);
        const Field residual = plus(plus(residual_, 1, scattered_.result, context_), -1, looser.result, context_);
        const Field change = krylov_.solve(residual, gain * size_in(Norm::l2, residual)).solution;
        in_result = std::max(in_result, size_in(norm_, product_at_nodes(change, medium_.inverse_root(), context_)));
        if (aims.gradient) in_gradient = std::max(in_gradient, effect_on_gradient(change, aims.gradient(0)));
        in_energy = std::max(in_energy, std::abs(mean_of_product(scattered_.source, residual)));
    }
    const auto lower = [&](Bound& bound, double change) {
        bound.from_residual =
            std::min(bound.from_residual, std::hypot(tuning::safety * change, bound.per_residual * bare_.error()));
    };
    if (aims.result) lower(result_bound_, in_result);
    if (aims.energy) lower(energy_bound_, in_energy);
    if (aims.gradient) lower(gradient_bound_, in_gradient);
}

std::string Polarisation::obstacle() const {
    if (ions_ && !ions_->obstacle().empty()) return ions_->obstacle();
    return fmt::format(
        "the medium magnifies errors, such as those of rounding near {}, by up to {:.0e}. Lower its contrast, widen "
        "its layers",
        next_.space->geometry.describe(extremes_of(residual_).farthest_at()),
        1 + amplification_.peak * medium_.most_root());
}

}  // namespace greenleaf::internal::solver
