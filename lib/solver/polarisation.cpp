#include "solver/polarisation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::solver {
namespace {

/// What a round leaves of the residual. In 3D a digit costs more than a step does, and under 3D far less.
constexpr double gain_in_3d = 1e-2;
constexpr double gain_under_3d = 1e-3;

/// The shares of an aim, which add as squares: for the noise, and for each of the medium, the source and its own
/// energy.
constexpr double share_of_noise = 0.7;
constexpr double share_of_inputs = 0.4;

/// The shares of that noise: for each of b and G V w, and for what the last correction leaves.
constexpr double share_of_application = 0.5;
constexpr double share_of_correction = 0.35;

/// The source is first resolved to this part of the medium's first error. A solvent leaves little of its potential.
constexpr double first_share_of_source = 0.6;

/// A source that needs this many leaves beyond the medium's has a jump or noise, and each digit costs many times more.
/// Its error is no mere bound, and may be this many times its usual share of the result's.
constexpr std::size_t leaves_of_rough_source = 3000;
constexpr double leeway_of_rough_source = 15;

/// The ripples that an error of s leaves in u were up to this many times as large as itself.
constexpr double margin_on_medium = 2;

/// The field's square is smooth where it is large, and feels under this part of an error of s.
constexpr double most_felt_by_field = 0.3;

/// The sizes that the aims are parts of need about a digit.
constexpr double tolerance_of_sizes = 0.03;

/// The residual need not fall while Newton's steps bring a potential down that sinh has overshot.
constexpr int idle_newton_steps = 8;

/// Where ions crowd over a wide region, each stage of the reach takes three times the steps of the last.
constexpr int most_steps_of_stage = 500;

/// Where errors are measured, it is with these times the least error of an application, and with this margin.
constexpr std::array looser_applications{2.0, 5.0};
constexpr double margin_on_change = 2;

/// What the energy and the slow modes feel of a leaf's relative `error` of s. It is orthogonal to the polynomials, so
/// it nearly cancels over the leaf, but for a term of second order that the Laplacian magnifies. Both factors cover all
/// of some hundreds of random layered media.
double felt_of(double error, int order) {
    constexpr double first_order = 0.03;
    constexpr double second_order = 4;
    return error * (first_order + second_order * std::pow(order, 4) * error);
}

/// `usual` is a round's error, unless the `last` one is so near that stopping short of it would waste a round.
double step_towards(double last, double usual) {
    constexpr double near = 4;
    return usual < near * last ? last : usual;
}

}  // namespace

Polarisation::Polarisation(const DielectricProblem& problem, const Applied& rough, double tolerance, Medium& medium,
                           const Green& green, const Green& vacuum, Context& context)
    : problem_(problem),
      medium_(medium),
      green_(green),
      context_(context),
      gain_(rough.result.space->geometry.dimension() == 3 ? gain_in_3d : gain_under_3d),
      bare_(problem.source, problem.scale, rough, first_share_of_source * tolerance, medium, green, vacuum, context),
      krylov_(green, gain_ / 2, context),
      vacuum_field_(derivatives_of(rough.result, context)) {
    const int order = rough.result.space->accuracy.order;
    // A slow mode is only seen in a medium whose errors it does not magnify.
    do {
        krylov_.reset(medium.scattering());
        amplification_ = amplification_of(medium, green, krylov_, gain_, context);
    } while (felt_of(medium.error(), order) * amplification_.peak * medium.most_root() > 1 &&
             medium.refine(more_care * medium.error()));

    bare_.refine(gain_ * std::abs(problem.scale) / medium.most_root() * bare_.uniform().size / 2);
    noise_ = gain_ * size_in(Norm::l2, bare_.potential());
    trial_ = krylov_.solve(bare_.potential(), noise_).solution;
}

Source Polarisation::scattering_of_trial() {
    SumSource sum{{}, {{1, trial_, medium_.scattering()}}};
    if (ions_) add_term(sum, 1, ions_->term(trial_));
    return std::make_shared<const SumSource>(std::move(sum));
}

Source Polarisation::right_side(double tolerance) {
    SumSource sum = bare_.source_to(tolerance);
    add_term(sum, -1, scattering_of_trial());
    return std::make_shared<const SumSource>(std::move(sum));
}

/// Finds the trial's residual, with an error of `allowed` from G V.
void Polarisation::evaluate(double allowed) {
    const double size = std::max(size_in(norm_, trial_), scattered_.size);
    scattered_ = green_(scattering_of_trial(), norm_, std::max(allowed, scattered_.least_error()), size);
    next_ = difference_of(bare_.potential(), scattered_.result, context_);
    residual_ = difference_of(next_, trial_, context_);
    noise_ = std::hypot(size_in(norm_, residual_), scattered_.error, bare_.error());
}

/// The size of `field` times a `measure` of the relative error of s, if no leaf's is over the argument.
std::function<double(double)> Polarisation::blur_of(const Field& field, Measure measure) const {
    return [leaves = medium_.leaves_with(field), space = field.space, norm = norm_, measure](double most) {
        const auto& [geometry, accuracy] = *space;
        const CostModel cost_model = cost_model_of(geometry, accuracy.order, norm);
        double total = 0;
        for (const auto& [level, error, square] : leaves) {
            double own = std::min(error, most);
            if (measure == Measure::value && norm == Norm::l2) own *= margin_on_medium;
            if (measure == Measure::felt) own = felt_of(own, accuracy.order);
            if (measure == Measure::slope)
                own *= accuracy.order * accuracy.order / (geometry.narrowest(level) * geometry.length());
            own *= std::sqrt(square) * cost_model.tail[level];
            total = norm == Norm::l2 ? total + own * own : std::max(total, own * own);
        }
        return std::sqrt(total);
    };
}

void Polarisation::bound_result(bool with_gradient) {
    const Field u = decompose(space_for(*next_.space, norm_, tolerance_of_sizes, 0),
                              product_of(next_, medium_.inverse_root()), context_);
    // Boltzmann's ions only stiffen the equation, but where they do the residual comes back once more.
    const double direct = (ions_ ? 2 : 1) / medium_.least_root();
    const double per_source = std::pow(medium_.least_root(), -2);
    const auto bound = [&](double size, double factor, double of_source, Measure measure) {
        const auto from_medium = [factor, of_w = blur_of(next_, Measure::felt),
                                  of_u = blur_of(u, measure)](double most) { return factor * of_w(most) + of_u(most); };
        return Bound{size, factor, factor * noise_, of_source, of_source * bare_.source_error(), 0, from_medium};
    };
    result_bound_ = bound(size_in(norm_, bare_.uniform().mean_removed ? less_its_mean(u, context_) : u),
                          direct + amplification_.of(amplification_.shape, norm_), per_source, Measure::value);
    if (!with_gradient) return;
    // Where V is, the residual leaves its own ripples, which are as steep as the medium. A load of both signs can make
    // the slow modes twice as steep as one of one sign.
    const double wavenumber =
        std::sqrt(extremes_of(medium_.scattering()).farthest()) + std::numbers::pi / u.space->geometry.length();
    const double of_modes = amplification_.of(steepest_derivative(amplification_.shape, norm_, context_), norm_);
    gradient_bound_ = bound(0, wavenumber * direct + 2 * of_modes, wavenumber * per_source, Measure::slope);
}

/// The energy is ⟨f / s, b⟩ - ⟨V w, b⟩ less the vacuum's. With the residual beside b, that of linear ions is
/// stationary. An error of w reaches it through the charge V w.
void Polarisation::bound_energy() {
    // G may have passed over details of V w that b has. The ions' term keeps them.
    const Field charge = ions_ ? scattered_.source : product_at_nodes(trial_, medium_.scattering(), context_);
    energy_ = bare_.energy() - mean_of_product(charge, bare_.potential()) - mean_of_product(charge, residual_);
    const double unknown_charge = size_in(Norm::l2, medium_.scattering()) * amplification_.concentration *
                                  amplification_.peak * medium_.most_root() * noise_;
    const double known_charge = size_in(Norm::l2, scattered_.source) + 2 * bare_.varying_charge();
    const double per_noise = known_charge + unknown_charge;
    const double per_source = known_charge / medium_.least_root() + bare_.uniform_charge();

    // An error of ε changes it by that error times the field's square.
    std::vector<Medium::Leaf> field;
    for (const Field& slope : vacuum_field_) std::ranges::copy(medium_.leaves_with(slope), std::back_inserter(field));
    const double per_square = 2 * std::pow(problem_.scale / medium_.least_root(), 2);
    const auto from_medium = [field, per_square, per_noise, order = next_.space->accuracy.order,
                              of_w = blur_of(next_, Measure::felt)](double most) {
        double sum = per_noise * of_w(most);
        for (const auto& [level, error, square] : field) {
            const double own = std::min(error, most);
            sum += per_square * std::min(most_felt_by_field * own, felt_of(own, order)) * square;
        }
        return sum;
    };
    energy_bound_ = {
        std::abs(energy_),    per_noise,  per_noise * noise_, per_source, per_source * bare_.source_error(),
        bare_.energy_error(), from_medium};
}

Polarisation::Needs Polarisation::needs_of(const Aims& aims) const {
    Needs needs;
    bool is_early = false;
    const bool is_source_rough =
        n_leaves(bare_.uniform().source) > leaves_of_rough_source + 2 * n_leaves(medium_.inverse_root());
    for (const auto& [bound, aim] : {std::tie(result_bound_, aims.result), std::tie(energy_bound_, aims.energy),
                                     std::tie(gradient_bound_, aims.gradient)}) {
        if (!aim) continue;
        // A size is taken at its largest, so that nothing is computed more exactly than it needs to be.
        const double allowed = aim(bound.size + bound.from_noise);
        const double leeway = is_source_rough && &bound == &result_bound_ ? leeway_of_rough_source : 1;
        Bound judged = bound;
        judged.from_source /= leeway;
        needs.are_met = needs.are_met && judged.error() <= aim(bound.size);
        if (bound.per_noise > 0) needs.noise = std::min(needs.noise, share_of_noise * allowed / bound.per_noise);
        is_early = is_early || (bound.size > 0 && bound.from_noise > std::max(bound.size, allowed));

        const double each = share_of_inputs * allowed;
        if (bound.from_own_energy > each) needs.own_energy = each;
        if (bound.from_source > leeway * each) needs.source = std::min(needs.source, leeway * each / bound.per_source);
        // A medium that is a little over its share may yet pass, if the other parts leave room.
        if (bound.from_medium(HUGE_VAL) <=
            (bound.from_noise > share_of_noise * allowed ? share_of_noise * allowed : each))
            continue;
        double most = medium_.error();
        while (bound.from_medium(most) > each) most /= 2;
        needs.medium = std::min(needs.medium, most);
    }
    // The inputs are costly to refine, so that waits until the sizes are known, or until the residual is done.
    if (is_early && size_in(norm_, residual_) > scattered_.least_error()) return {needs.are_met, needs.noise};
    return needs;
}

/// Returns whether anything changed.
bool Polarisation::refine_inputs(const Needs& needs) {
    const bool has_new_medium = needs.medium < HUGE_VAL && medium_.refine(needs.medium);
    if (has_new_medium) {
        bare_.forget_medium();
        is_krylov_stale_ = true;
    }
    const bool has_new_source = needs.source < HUGE_VAL && bare_.refine_source(needs.source);
    return (needs.own_energy < HUGE_VAL && bare_.refine_energy(needs.own_energy)) || has_new_medium || has_new_source;
}

/// The subspace of an earlier equation serves as long as it makes the rounds gain enough.
void Polarisation::correct(double target, bool is_slow) {
    if (is_slow && (ions_ || is_krylov_stale_)) {
        const Field& linear = medium_.scattering();
        krylov_.reset(ions_ ? sum_of_two(linear, ions_->slope(trial_, gain_), context_) : linear);
        is_krylov_stale_ = false;
    }
    const double part = target / size_in(norm_, residual_);
    if (part < 1)
        trial_ = sum_of_two(trial_, krylov_.solve(residual_, part * size_in(Norm::l2, residual_)).solution, context_);
}

bool Polarisation::lags_behind_ions() const {
    return problem_.boltzmann && medium_.screening() && (!ions_ || ions_->beyond_reach() > 0);
}

void Polarisation::refuse_ions() const {
    throw ToleranceError(fmt::format("dielectric: Newton's steps stall. {}, or take linear ions", obstacle()));
}

/// Lets sinh take over, or reach further, and returns whether it did. That waits until u is known well enough, since
/// sinh would magnify a large error.
bool Polarisation::advance_ions(bool is_done) {
    const double error = noise_ * (amplification_.concentration * amplification_.peak + 1 / medium_.least_root());
    if (!lags_behind_ions() || !(is_done || error < 1 + (ions_ ? ions_->beyond_reach() / 2 : 0))) return false;
    const int n_steps_of_stage = n_steps() - std::exchange(n_steps_before_stage_, n_steps());
    if (ions_ && n_steps_of_stage > most_steps_of_stage) refuse_ions();
    ions_ ? ions_->extend_reach() : void(ions_.emplace(*problem_.screening, medium_, context_));
    return true;
}

void Polarisation::converge(Norm norm, const Aims& aims) {
    if (std::exchange(norm_, norm) != norm) {
        bare_.set_norm(norm);
        scattered_ = {};
    }
    const auto assess = [&] {
        if (aims.result) bound_result(static_cast<bool>(aims.gradient));
        if (aims.energy) bound_energy();
        return needs_of(aims);
    };
    // After an earlier call, its last round tells what the new aims need.
    Needs needs = next_.root ? assess() : Needs{.noise = 0};
    refine_inputs(needs);
    double expected = noise_;
    double best = HUGE_VAL;
    for (int n_idle = 0;;) {
        const double finest = share_of_application * std::min(needs.noise, size_in(norm_, trial_));
        const double allowed = step_towards(finest, gain_ * expected / 2);
        // b is the same in all rounds, so it is best made only once.
        if (bare_.is_over(allowed)) bare_.refine(finest > 0 ? finest : allowed);
        evaluate(allowed);
        needs = assess();
        const double residual = size_in(norm_, residual_);
        const bool is_done = needs.are_met || noise_ <= needs.noise || residual <= scattered_.least_error();
        if (advance_ions(is_done)) {
            expected = gain_ * size_in(norm_, trial_);
            std::tie(best, n_idle) = std::pair(HUGE_VAL, 0);
            continue;
        }
        if (needs.are_met) return;

        const bool has_changed = refine_inputs(needs);
        if (has_changed || residual < best / 2) {
            n_idle = 0;
        } else if (residual <= scattered_.least_error()) {
            return measure_errors(aims);
        } else if (noise_ <= needs.noise || ++n_idle > most_idle_rounds + (ions_ ? idle_newton_steps : 0)) {
            if (lags_behind_ions()) refuse_ions();
            return;
        } else if (n_idle > 1) {
            krylov_.sharpen(more_care);
        }
        expected = step_towards(share_of_correction * needs.noise, gain_ * residual);
        correct(expected, residual > std::sqrt(gain_) * best || (ions_ && std::isinf(best)));
        best = has_changed ? HUGE_VAL : std::min(best, residual);
    }
}

/// The bound takes all errors of G V to load the slowest mode, which those of rounding are far from doing. So where
/// rounding ends the progress, this measures what applications with larger errors would change.
void Polarisation::measure_errors(const Aims& aims) {
    const Source source = scattering_of_trial();
    double of_result = 0;
    double of_energy = 0;
    double of_gradient = 0;
    for (const double factor : looser_applications) {
        const Applied looser = green_(source, norm_, factor * scattered_.least_error(), scattered_.size);
        const Field residual =
            difference_of(sum_of_two(residual_, scattered_.result, context_), looser.result, context_);
        const Field change = krylov_.solve(residual, gain_ * size_in(Norm::l2, residual)).solution;
        const auto over_root = [&](const Field& w) { return product_at_nodes(w, medium_.inverse_root(), context_); };
        of_result = std::max(of_result, size_in(norm_, over_root(change)));
        // The gradient takes a kernel of its own, so only what V makes of the residual reaches it.
        const Field scattered = over_root(difference_of(change, residual, context_));
        of_gradient = std::max(of_gradient, size_in(norm_, steepest_derivative(scattered, norm_, context_)));
        of_energy = std::max(of_energy, std::abs(mean_of_product(scattered_.source, residual)));
    }
    const auto lower = [&](Bound& bound, double change) {
        bound.from_noise =
            std::min(bound.from_noise, std::hypot(margin_on_change * change, bound.per_noise * bare_.error()));
    };
    if (aims.result) lower(result_bound_, of_result);
    if (aims.energy) lower(energy_bound_, of_energy);
    if (aims.gradient) lower(gradient_bound_, of_gradient);
}

std::string Polarisation::obstacle() const {
    const Geometry& geometry = next_.space->geometry;
    if (ions_ && !ions_->obstacle().empty()) return ions_->obstacle();
    return fmt::format(
        "The medium magnifies errors, such as those of rounding near {}, by up to {:.0e}: lower its contrast, widen "
        "its layers",
        geometry.describe(extremes_of(residual_).farthest_at()), 1 + amplification_.peak * medium_.most_root());
}

}  // namespace greenleaf::internal::solver
