// With s² = ε, the product s u solves (-Δ + μ²)(s u) = f / s - (Δs + κ² / s - μ² s) u, which has no derivative of u. So
// u is a fixed point of Helmholtz's operator between two products, and Anderson's method finds it.

#include "solver/dielectric.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sets/combinations.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/convolution.hpp"
#include "solver/medium.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

double size_in_norm(const Field& field) {
    return size_of(*field.root, field.space->geometry, field.space->accuracy.order, field.space->accuracy.norm);
}

Field difference_of(const Field& first, const Field& second, Context& context) {
    return linear_combination(std::array{1.0, -1.0}, std::array{first, second}, context);
}

/// The fixed-point map, to any accuracy.
class DielectricStep {
public:
    DielectricStep(const SpacePtr& space, Medium medium, const SumSource& source, Context& context)
        : space_(space),
          medium_(std::move(medium)),
          context_(context),
          green_(space, {.kind = KernelKind::helmholtz, .mu = medium_.mu}),
          source_(over_root(source)),
          bare_(applied(source_, with_tolerances(*space, tuning::dielectric::inexact, 0))),
          terms_(size_in_norm(bare_)) {}

    [[nodiscard]] const Medium& medium() const { return medium_; }
    [[nodiscard]] int n_applications() const { return n_applications_; }

    /// Beyond this size of u, sinh is continued by its tangent. At first the ions are linear.
    [[nodiscard]] double reach() const { return reach_; }
    void set_reach(double reach) { reach_ = reach; }

    [[nodiscard]] Field guess() const {
        return divided(bare_, with_tolerances(*space_, tuning::dielectric::inexact, 0));
    }

    /// Its error is about `allowed`, and is booked in its ledger. `last` is the least that will be allowed.
    Field operator()(const Field& u, double allowed, double last) {
        const double each = medium_.least_root * allowed / 2;
        if (bare_.accounting->ledger.total() > each)
            bare_ = applied(source_,
                            allowing(medium_.least_root *
                                     std::min(allowed, std::max(last, tuning::dielectric::inexact * allowed)) / 3));
        SumSource scattered{{}, {{1, u, medium_.scattering}}};
        if (reach_ > 0) scattered.terms.push_back({1, ions_beyond_linear(u, each)});
        const Field screened = applied(std::make_shared<const SumSource>(std::move(scattered)), allowing(each));
        terms_ = std::max(size_in_norm(bare_), size_in_norm(screened));
        Field next = divided(difference_of(bare_, screened, context_),
                             with_tolerances(*space_, allowed * medium_.least_root / (2 * terms_), allowed / 2));
        Accounting accounting = *next.accounting;
        for (const Field* term : {&std::as_const(bare_), &screened}) {
            Ledger own(space_->accuracy.norm);
            own.carry(term->accounting->ledger, 1 / medium_.least_root);
            accounting.ledger.book(own);
        }
        next.accounting = std::make_shared<const Accounting>(accounting);
        return next;
    }

private:
    [[nodiscard]] Source over_root(const SumSource& source) const {
        SumSource sum;
        for (const auto& [factor, term] : source.terms)
            add_term(sum, factor, product_of(space_, term, medium_.inverse_root, context_));
        if (!source.products.empty())
            add_term(sum, 1,
                     product_of(space_, std::make_shared<const SumSource>(SumSource{{}, source.products}),
                                medium_.inverse_root, context_));
        return std::make_shared<const SumSource>(std::move(sum));
    }

    [[nodiscard]] SpacePtr allowing(double error) const {
        return with_tolerances(*space_, std::min(tuning::rehearsal::error, error / terms_), error);
    }

    Field applied(const Source& source, const SpacePtr& wanted) {
        ++n_applications_;
        return in_space(space_, green_.on(wanted).solve({&source, 1}, context_).results.front());
    }

    [[nodiscard]] Field divided(const Field& field, const SpacePtr& wanted) const {
        return in_space(space_, decompose(wanted, product_of(field, medium_.inverse_root), context_));
    }

    /// κ² (sinh u - u) / s. Its errors are fine details, which the operator damps.
    [[nodiscard]] Field ions_beyond_linear(const Field& u, double allowed) const {
        const auto change = [this](std::span<double> values) {
            const std::size_t count = values.size() / 3;
            for (std::size_t n = 0; n < count; ++n) {
                const double own = std::clamp(values[n], -reach_, reach_);
                values[n] = (std::sinh(own) + std::cosh(own) * (values[n] - own) - values[n]) *
                            std::max(0.0, values[count + n]) * values[2 * count + n];
            }
        };
        const double damping = std::pow(space_->accuracy.order / space_->geometry.length(), 2);
        const SpacePtr wanted =
            with_tolerances(*space_, std::min(tuning::rehearsal::error, allowed / terms_), damping * allowed / 2);
        return in_space(space_, map(wanted, std::array{u, *medium_.screening, medium_.inverse_root}, change, context_));
    }

    SpacePtr space_;
    Medium medium_;
    double reach_ = 0;
    Context& context_;
    int n_applications_ = 0;
    Convolution green_;
    Source source_;
    Field bare_;    ///< The operator on f / s.
    double terms_;  ///< The larger size of the two terms of s u.
};

[[noreturn]] void refuse_stalled(const Field& residual, double size, bool boltzmann) {
    throw ToleranceError(fmt::format(
        "dielectric: the iteration stalls with a residual of {:.1e} of the result, which is largest near {}. {}, or "
        "loosen the tolerance",
        size_in_norm(residual) / size, residual.space->geometry.describe(extremes_of(residual).farthest_at()),
        boltzmann ? "The potential may be too large for sinh where there are ions: weaken the source, keep the ions "
                    "further from it"
                  : "The permittivity may change too quickly or too far there: smooth it"));
}

/// What the steps so far show of the iteration.
class IterationRecord {
public:
    /// How many times an error exceeds its residual, at most.
    [[nodiscard]] double magnification() const { return magnification_; }

    /// The part of a residual, or of the allowed error, that a step's own errors may be.
    [[nodiscard]] double care() const { return std::pow(tuning::dielectric::more_care, n_lulls_) / magnification_; }

    [[nodiscard]] bool has_stalled() const { return n_lulls_ > tuning::dielectric::most_lulls; }

    /// `error` bounds the residual at `u`.
    void add(const Field& u, double error, Context& context) {
        for (const auto& [earlier, its_error] : steps_) {
            const double distance = size_in_norm(difference_of(u, earlier, context));
            if (distance > 0) magnification_ = std::max(magnification_, distance / (error + its_error));
        }
        if (std::ssize(steps_) == tuning::dielectric::steps_kept) steps_.erase(steps_.begin());
        steps_.emplace_back(u, error);
        if (error < best_ / 2) {
            std::tie(best_, n_idle_) = std::pair(error, 0);
        } else if (++n_idle_ % tuning::dielectric::patience == 0) {
            ++n_lulls_;
        }
    }

private:
    std::vector<std::pair<Field, double>> steps_;
    double magnification_ = 1;
    double best_ = HUGE_VAL;
    int n_idle_ = 0;
    int n_lulls_ = 0;
};

/// Iterates from `u` until the error is within the tolerance of `wanted`.
Field fixed_point(const SpaceData& wanted, DielectricStep& step, Field u, int& n_steps, Context& context) {
    namespace tuned = tuning::dielectric;
    // No absolute tolerance excuses the steps that reveal how large an error can be.
    const double loosest = std::max(wanted.accuracy.tolerance, tuned::revealing / step.medium().contrast);
    const auto allowed_at = [&](double size) { return std::min(allowed_error(wanted, size), loosest * size); };
    Accelerator accelerator(tuned::steps_kept);
    IterationRecord record;
    for (double error = n_steps > 0 ? u.accounting->ledger.total() : size_in_norm(u);;) {
        const double last = tuned::steps * allowed_at(size_in_norm(u));
        const auto allowed = [&] {
            return record.care() * std::max(last, tuned::inexact * std::min(error, size_in_norm(u)));
        };
        Field next = step(u, allowed(), record.care() * last);
        ++n_steps;
        const Field residual = difference_of(next, u, context);
        Ledger ledger = next.accounting->ledger;
        ledger.book(ErrorPart::kernel, size_in_norm(residual));
        record.add(u, error = ledger.total(), context);

        Accounting accounting{Ledger(wanted.accuracy.norm), size_in_norm(next)};
        accounting.ledger.carry(ledger, record.magnification());
        if (accounting.ledger.total() <= allowed_at(accounting.size)) {
            next.accounting = std::make_shared<const Accounting>(accounting);
            return next;
        }
        if (record.has_stalled()) refuse_stalled(residual, accounting.size, step.reach() > 0);
        u = accelerator.next(*with_tolerances(*u.space, 0, allowed()), {&u, 1}, {&next, 1}, context).front();
    }
}

/// How many times sinh magnifies an error of κ² where u is largest, which may be where κ² should vanish.
double gain_of_ions(const Field& u, double reach, const SpaceData& wanted) {
    const double gain = std::sinh(reach) / reach;
    if (wanted.accuracy.tolerance / gain > tuning::verdict::zero) return gain;
    throw ToleranceError(
        fmt::format("dielectric: the potential passes {:.3g} near {}, where its sinh magnifies the rounding of the "
                    "screening; weaken the source, or take linear ions",
                    reach, wanted.geometry.describe(extremes_of(u).farthest_at())));
}

/// Lets sinh take over bit by bit, each time from a rough solution, since a long step on it would overflow.
Field with_boltzmann_ions(const SpaceData& wanted, DielectricStep& step, Field u, int& n_steps, Context& context) {
    const SpacePtr rough = with_tolerances(wanted, tuning::dielectric::inexact, 0);
    for (bool is_near = false;;) {
        u = fixed_point(is_near ? wanted : *rough, step, u, n_steps, context);
        const double peak = norm(u, Norm::max);
        if (is_near && peak < step.reach()) return u;
        is_near = peak + 1 <= step.reach() + tuning::dielectric::reach_step;
        step.set_reach(is_near ? peak + 1 : step.reach() + tuning::dielectric::reach_step);
        gain_of_ions(u, step.reach(), wanted);
    }
}

/// `field` at the user's order, with its estimate.
Field delivered(const SpacePtr& space, const Field& field, const Medium& medium, Context& context) {
    Accounting accounting = *field.accounting;
    accounting.ledger.book(ErrorPart::kernel, medium.error * accounting.size);
    const double left = tuning::share::conversion * accounting.ledger.left_of(allowed_error(*space, accounting.size));
    Field result = in_space(space, decompose(with_tolerances(*space, 0, left), field, context));
    accounting.ledger.book_as(ErrorPart::pruning, result.accounting->ledger);
    result.accounting = std::make_shared<const Accounting>(accounting);
    return result;
}

}  // namespace

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context) {
    namespace tuned = tuning::dielectric;
    const auto& [geometry, accuracy] = *space;
    const double tight = tuned::order_margin * std::min(accuracy.tolerance, tuned::revealing);
    const SpacePtr working = with_tolerances(
        with_order(*space, std::max(accuracy.order, default_order(geometry.dimension(), tight))), tight, 0);
    const Source* screening = problem.screening ? &*problem.screening : nullptr;
    const auto medium_for = [&](double gain) {
        return medium_of(working, problem.permittivity, screening,
                         tuned::coefficients * std::min(tuned::before_delivery * accuracy.tolerance, tuned::inexact),
                         gain, context);
    };
    Medium medium = medium_for(1);
    const SpacePtr wanted = with_tolerances(
        *working, std::min(tuned::before_delivery * accuracy.tolerance, tuned::revealing / medium.contrast),
        tuned::before_delivery * allowed_error(*space, 0));

    const Solution vacuum = Convolution(working, {.scale = problem.scale}).solve({&problem.source, 1}, context);
    const Field& density = vacuum.sources.front();
    DielectricOutcome outcome{
        .source = density, .result = {}, .n_applications = 1, .mean_removed = vacuum.mean_removed && !medium.screening};
    SumSource scaled;
    add_term(scaled, problem.scale, problem.source);
    if (outcome.mean_removed)
        add_term(scaled, -problem.scale / geometry.volume(), constant(working, integral(density), context));

    const bool boltzmann = problem.boltzmann && medium.screening;
    std::optional<DielectricStep> step(std::in_place, working, std::move(medium), scaled, context);
    Field u = boltzmann ? with_boltzmann_ions(*wanted, *step, step->guess(), outcome.n_steps, context)
                        : fixed_point(*wanted, *step, step->guess(), outcome.n_steps, context);
    if (const double reach = step->reach(); boltzmann && gain_of_ions(u, reach, *wanted) > tuned::unfelt_gain) {
        outcome.n_applications += step->n_applications();
        step.emplace(working, medium_for(gain_of_ions(u, reach, *wanted)), scaled, context).set_reach(reach);
        u = fixed_point(*wanted, *step, u, outcome.n_steps, context);
    }
    outcome.n_applications += step->n_applications();
    if (outcome.mean_removed)
        u = difference_of(u, constant(working, integral(u) / geometry.volume(), context), context);
    outcome.reaction_energy = dot(density, difference_of(u, vacuum.results.front(), context)) / 2;
    outcome.result = delivered(space, u, step->medium(), context);
    add_warnings(outcome.result.warnings, vacuum.results.front().warnings);
    outcome.source = projected_on(outcome.result, density, context);
    return outcome;
}

}  // namespace greenleaf::internal::solver
