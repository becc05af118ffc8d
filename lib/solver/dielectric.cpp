// Turns the iteration's w = s u into the reaction energy, the gradient and the potential, and has each judged.

#include "solver/dielectric.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/error/judge.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "solver/polarisation.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::solver {
namespace {

using tuning::dielectric::share;
using tuning::iteration::pilot_tolerance;

/// The relative error that the medium and the source are first resolved to, which is mostly enough. Before the result's
/// size is known, an absolute tolerance is measured against the size in a vacuum.
double first_tolerance(const SpaceData& space, const Applied& pilot) {
    const double relative = pilot.size > 0 ? allowed_error(space, pilot.size) / pilot.size : 1;
    return tuning::negligible * std::min(relative, tuning::iteration::gain);
}

/// The medium magnifies errors, so the iteration works at the order for a tighter tolerance than the user's.
SpacePtr working_space_for(const SpaceData& space) {
    const double tight = share * std::min(space.accuracy.tolerance, pilot_tolerance) / tuning::safety;
    const int order = std::max(space.accuracy.order, default_order(space.geometry.dimension(), tight));
    return with_tolerances(with_order(space, order), tight, 0);
}

/// Adds `factor` times the leaves' errors of `source` to those of `field`, and drops its accounting.
Field with_errors_of(const Field& field, const Field& source, double factor) {
    const std::shared_ptr<Family> root = pruned_copy(*field.root, field.space->geometry, {});
    PerLevel factors{};
    factors.fill(factor);
    inherit_errors(*root, *source.root, field.space->geometry, factors, true);
    return {field.space, root, {}};
}

/// The iteration finds a result's size as it goes, so each judge expects an infinite size. A first try then has an
/// infinite budget and sets its own aims, and only a retry is held to the judge's budget.
class DielectricSolver {
public:
    DielectricSolver(const SpacePtr& space, const DielectricProblem& problem, Context& context)
        : space_(space),
          norm_(space->accuracy.norm),
          problem_(problem),
          context_(context),
          working_(working_space_for(*space)),
          vacuum_(working_, 0, context),
          pilot_(vacuum_.roughly(problem.source)),
          medium_(problem.permittivity, problem.screening, pilot_.result, first_tolerance(*space, pilot_),
                  std::min(space->accuracy.tolerance, tuning::iteration::gain) / tuning::safety, context),
          green_(working_, medium_.mu(), context),
          iteration_(problem, pilot_, first_tolerance(*space, pilot_) / tuning::safety, medium_, green_, vacuum_,
                     context) {}

    DielectricOutcome solve() {
        const Applied& uniform = iteration_.bare().uniform();
        DielectricOutcome outcome;
        outcome.mean_removed = uniform.mean_removed;
        if (uniform.mean_removed && uniform.size <= uniform.least_error()) {
            // Nothing is left of a constant source once its mean is removed.
            outcome.result = constant(space_, 0, context_);
            outcome.gradient.resize(problem_.with_gradient ? space_->geometry.dimension() : 0, outcome.result);
        } else {
            const std::vector<std::string> warnings = find_energy(outcome);
            if (wants_potential() && norm_ != Norm::l2) iteration_.converge(norm_, {.result = aim_of_result()});
            if (problem_.with_gradient) outcome.gradient = gradient();
            outcome.result = wants_potential()                                    ? potential()
                             : problem_.result == DielectricProblem::Result::none ? constant(space_, 0, context_)
                                                                                  : reaction_potential();
            add_warnings(outcome.result.warnings, warnings);
        }
        add_warnings(outcome.result.warnings, warnings_about(problem_.source, *pilot_.source.root));
        outcome.source = projected_on(outcome.result, uniform.source, context_);
        outcome.n_steps = iteration_.n_steps();
        outcome.n_applications = vacuum_.n_applications() + green_.n_applications();
        return outcome;
    }

private:
    [[nodiscard]] bool wants_potential() const { return problem_.result == DielectricProblem::Result::potential; }

    [[nodiscard]] Polarisation::Aim aim_of_result(double budget = HUGE_VAL) const {
        return [this, budget](double size) { return std::min(budget, share * allowed_error(*space_, size)); };
    }

    /// Sets the outcome's energy and returns any warnings about it. The energy is an integral, so it costs far less in
    /// L2, and a potential in L2 is found in the same rounds.
    std::vector<std::string> find_energy(DielectricOutcome& outcome) {
        // An absolute tolerance allows the energy what such an error of u can do to it.
        const double terms = iteration_.bare().self_energy();
        const double charge = std::abs(problem_.scale) * mean_size(iteration_.bare().uniform().source);
        const SpacePtr space =
            with_tolerances(*space_, space_->accuracy.tolerance,
                            std::max(allowed_error(*space_, 0) * charge, tuning::noise_floor * terms));
        const Trial trial = Judge(*space, tuning::aim, Role::iteration).decide(HUGE_VAL, [&](double budget) {
            const auto aim = [&](double size) { return std::min(budget, tuning::aim * allowed_error(*space, size)); };
            iteration_.converge(Norm::l2, {.result = wants_potential() && norm_ == Norm::l2 ? aim_of_result() : nullptr,
                                           .energy = aim});
            Trial energy{iteration_.energy_bound().ledger(norm_), iteration_.energy_bound().size, terms};
            energy.ledger.book(error_part::rounding, finest_tolerance * terms);
            energy.subject = "the reaction energy";
            energy.obstacle = iteration_.obstacle();
            // A good potential is not withheld because its energy has lost some digits by cancellation.
            energy.excused = std::max(pilot_tolerance, space_->accuracy.tolerance) * terms;
            return energy;
        });
        const double unit = problem_.scale == 0 ? 0 : space_->geometry.volume() / (2 * problem_.scale);
        outcome.reaction_energy = unit * iteration_.energy();
        outcome.reaction_energy_error = std::abs(unit) * trial.ledger.total();
        return trial.warnings;
    }

    /// Resolves `sum`, which is `numerator` / s and perhaps a smaller term, to the error `allowed` in the working
    /// space. `ledger` has the errors that the sum comes with.
    [[nodiscard]] Trial quotient(const Source& sum, const Field& numerator, Ledger ledger, double allowed,
                                 double size) const {
        const double tolerance = (allowed < size ? allowed / size : 1) / tuning::safety;
        const Field field = decompose(with_tolerances(*working_, tolerance, allowed), sum, context_);
        ledger.book_as(error_part::result, field.accounting->ledger);
        Trial trial{ledger, field.accounting->size, field.accounting->size};
        trial.results = {in_space(working_, with_errors_of(field, numerator, 1 / medium_.least_root()))};
        trial.obstacle = iteration_.obstacle();
        return trial;
    }

    /// Moves the trial's result to the user's order, with as few leaves as the rest of the allowed error buys.
    [[nodiscard]] Trial at_users_order(Trial trial, const Judge& judge) const {
        const double left =
            std::max(judge.left_for_pruning(trial, tuning::aim), tuning::negligible * trial.ledger.total());
        const Field lower = decompose(with_tolerances(*space_, 0, left), trial.results.front(), context_);
        trial.ledger.book_as(error_part::pruning, lower.accounting->ledger);
        trial.results = {in_space(space_, with_errors_of(lower, trial.results.front(), 1))};
        return trial;
    }

    Field potential() {
        const Judge judge(*space_, share, Role::iteration);
        const auto try_with = [&](double budget) {
            if (budget < HUGE_VAL) iteration_.converge(norm_, {.result = aim_of_result(budget)});
            const Field& w = iteration_.w();
            const Polarisation::Bound& bound = iteration_.result_bound();
            Trial trial = quotient(product_of(w, medium_.inverse_root()), w, bound.ledger(norm_),
                                   aim_of_result(budget)(bound.size) / tuning::safety, bound.size);
            if (iteration_.bare().uniform().mean_removed) {
                trial.results = {less_its_mean(trial.results.front(), context_)};
                trial.size = size_in(norm_, trial.results.front());
            }
            trial.subject = "the dielectric's potential";
            return at_users_order(std::move(trial), judge);
        };
        return judge.settle(HUGE_VAL, try_with).front();
    }

    /// The sum of w less b, of what b has beyond a vacuum's potential, and of u less w. None of those has the sharp
    /// features of the source.
    [[nodiscard]] Field reaction_so_far() const {
        const Field& w = iteration_.w();
        const Field in_medium = at_nodes(
            std::array{w, medium_.inverse_root()},
            [](auto values) {
                for (std::size_t n = 0; n < values[0].size(); ++n) values[0][n] *= values[1][n] - 1;
            },
            context_);
        const Field local = linear_combination(std::array{1.0, -1.0, 1.0},
                                               std::array{w, iteration_.bare().potential(), in_medium}, context_);
        const double allowed = tuning::negligible * allowed_error(*space_, size_in(norm_, local));
        return plus(local, 1, iteration_.bare().beyond_vacuum(norm_, allowed), context_);
    }

    /// The iteration's bounds are for the whole potential, and would ask for digits beside the charges that this does
    /// not need. So its error is measured, by its change when the iteration gains a digit.
    Field reaction_potential() {
        Field reaction = reaction_so_far();
        if (problem_.result == DielectricProblem::Result::rough_reaction_potential) return reaction;
        iteration_.converge(Norm::l2, {.result = [](double) { return HUGE_VAL; }});
        const Judge judge(*space_, 1, Role::iteration);
        return judge
            .settle(HUGE_VAL,
                    [&](double /*budget*/) {
                        const double aim = tuning::negligible * iteration_.result_bound().error();
                        iteration_.converge(Norm::l2, {.result = [&](double) { return aim; }});
                        const Field before = std::exchange(reaction, reaction_so_far());
                        const double size = size_in(norm_, reaction);
                        Trial trial{Ledger(norm_), size, size_in(norm_, iteration_.w()), {reaction}};
                        trial.ledger.book("iteration",
                                          tuning::minor * size_in(norm_, plus(reaction, -1, before, context_)));
                        trial.subject = "the reaction potential";
                        trial.obstacle = iteration_.obstacle();
                        return at_users_order(std::move(trial), judge);
                    })
            .front();
    }

    /// Finds each component of ∇u = ∇w / s + w ∇(1 / s) to the error `aim`, where ∇w comes from the differentiated
    /// kernel. `size` is about that of the largest component.
    std::vector<Trial> slopes_to(double aim, double size) {
        iteration_.converge(norm_, {.result = aim_of_result(), .gradient = [&](double) { return aim; }});
        const Polarisation::Bound& bound = iteration_.gradient_bound();
        const Field& w = iteration_.w();
        const double root = medium_.least_root();
        const double terms = steepest_slope(w, norm_, context_);
        const double each = std::max({aim, tuning::negligible * bound.error(), tuning::noise_floor * terms / root});
        const std::vector<Field> of_w =
            green_.gradient(iteration_.right_side(tuning::minor * (each < size ? each / size : 1)), each * root, terms);
        std::vector<Trial> slopes;
        for (const Field& slope : derivatives_of(medium_.inverse_root(), context_)) {
            const Field& own = of_w[slopes.size()];
            Ledger ledger = bound.ledger(norm_);
            ledger.book("gradient", own.accounting->ledger.total() / root);
            const auto sum =
                std::make_shared<const SumSource>(SumSource{{}, {{1, own, medium_.inverse_root()}, {1, w, slope}}});
            slopes.push_back(quotient(sum, own, ledger, each, size));
        }
        return slopes;
    }

    /// The components' sizes are first taken from the derivatives of u, in which noise may stand for a weak one. The
    /// judge then asks for a retry of a component that proves weaker.
    std::vector<Field> gradient() {
        const Field u = product_at_nodes(iteration_.w(), medium_.inverse_root(), context_);
        std::vector<double> sizes;
        for (const Field& slope : derivatives_of(u, context_)) sizes.push_back(size_in(norm_, slope));
        // A derivative magnifies the rounding errors of u by the square of the order.
        const double noise =
            tuning::noise_floor * std::pow(working_->accuracy.order, 2) * size_in(norm_, u) / space_->geometry.length();
        const double largest = std::ranges::max(sizes);
        const double floor = largest <= noise ? noise : allowed_for_component(*space_, 0, largest);
        const SpacePtr space = with_tolerances(*space_, space_->accuracy.tolerance, floor);
        const Judge judge(*space, share / tuning::safety, Role::iteration);
        double aim = share / tuning::safety * allowed_error(*space, std::ranges::min(sizes));
        std::vector<Trial> slopes = slopes_to(aim, largest);
        std::vector<Field> components(slopes.size());
        for (std::size_t axis = 0; axis < components.size(); ++axis) {
            const auto try_with = [&](double budget) {
                if (budget < aim) slopes = slopes_to(aim = budget, largest);
                Trial trial = slopes[axis];
                trial.subject = fmt::format("the {} component of the dielectric's gradient", "xyz"[axis]);
                trial.excused = std::max(allowed_error(*space_, largest), noise);
                return at_users_order(std::move(trial), judge);
            };
            components[axis] = judge.settle(HUGE_VAL, try_with).front();
        }
        return components;
    }

    SpacePtr space_;
    Norm norm_;
    const DielectricProblem& problem_;
    Context& context_;
    SpacePtr working_;
    Green vacuum_;
    Applied pilot_;
    Medium medium_;
    Green green_;
    Polarisation iteration_;
};

}  // namespace

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context) try {
    return DielectricSolver(space, problem, context).solve();
} catch (const SingularityError& error) {
    if (!problem.boltzmann) throw;
    throw ToleranceError(
        fmt::format("{}. Boltzmann's ions make such a layer if their screening reaches too near the charge; "
                    "give its cavity a larger radius_factor, such as 2.5",
                    error.what()));
}

}  // namespace greenleaf::internal::solver
