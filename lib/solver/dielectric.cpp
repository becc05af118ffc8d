// Says what the iteration must reach, and makes the user's results of its w.

#include "solver/dielectric.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "solver/polarisation.hpp"
#include "tree/prune.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::solver {
namespace {

/// The working order is the default for this part of the tolerance, since the medium magnifies errors.
constexpr double order_margin = 0.03;

/// The medium is first resolved to this part of the tolerance, which is mostly enough. One that is coarser than
/// `first_error_of_medium` seldom is.
constexpr double first_share = 0.1;
constexpr double first_error_of_medium = 1e-4;

/// The part of a result's allowed error for the iteration's bound. That bound is seldom reached, so it is kept too low
/// to make an estimate blunt. The step down to the user's order takes the rest, and its error is measured.
constexpr double share_of_iteration = 0.07;

/// The energy needs no more steps, and the iteration's aim for it only leaves room for the error of its size.
constexpr double share_of_energy = 0.9;

/// A gradient's component is held to its own size, or to this part of the largest one's if that is more.
constexpr double weakest_component = 1e-3;

/// A gradient under this part of the result over the box's length is zero to within rounding.
constexpr double flattest = 1e-11;

/// Before the result's size is known, an absolute tolerance is measured against the vacuum's.
double first_tolerance_of(const SpaceData& space, const Applied& rough) {
    return first_share * (rough.size > 0 ? std::min(allowed_error(space, rough.size) / rough.size, 1e-2) : 1e-2);
}

/// `field` with the leaves' errors of `source` too, times `gain`.
std::shared_ptr<Family> with_errors_of(const Field& field, const Field& source, double gain) {
    std::shared_ptr<Family> root = pruned_copy(*field.root, field.space->geometry, {});
    PerLevel gains{};
    gains.fill(gain);
    inherit_errors(*root, *source.root, field.space->geometry, gains, true);
    return root;
}

/// A result in the working space, and all of its error there.
struct Quotient {
    Field field;
    Accounting accounting;
};

/// `sum` is a function of `numerator` over s, and has the error `bound` before it is resolved to `allowed`.
Quotient quotient_of(const Source& sum, const Field& numerator, const Medium& medium, double bound, double allowed,
                     double size, Context& context) {
    const SpacePtr& space = numerator.space;
    const double tolerance = allowed < size ? allowed / size / 2 : 0.5;
    const Field field = decompose(with_tolerances(*space, tolerance, allowed), sum, context);
    Accounting accounting{Ledger(space->accuracy.norm), field.accounting->size};
    accounting.ledger.book(error_part::kernel, bound);
    accounting.ledger.book_as(error_part::result, field.accounting->ledger);
    return {{space, with_errors_of(field, numerator, 1 / medium.least_root()), {}}, accounting};
}

/// `quotient` at the user's order, with as few leaves as what is left of `allowed` buys.
Field delivered(const SpacePtr& space, const Quotient& quotient, double allowed, Context& context) {
    Accounting accounting = quotient.accounting;
    const double left = tuning::share::conversion * accounting.ledger.left_of(allowed);
    const Field lower = decompose(with_tolerances(*space, 0, left), quotient.field, context);
    accounting.ledger.book_as(error_part::pruning, lower.accounting->ledger);
    return {space, with_errors_of(lower, quotient.field, 1), {}, std::make_shared<const Accounting>(accounting)};
}

/// One problem, from its medium to its results.
class DielectricSolver {
public:
    DielectricSolver(const SpacePtr& space, const DielectricProblem& problem, const Applied& rough, const Green& vacuum,
                     int& n_applications, Context& context)
        : space_(space),
          problem_(problem),
          context_(context),
          medium_(rough.result.space, problem.permittivity, problem.screening, rough.result,
                  std::min(first_error_of_medium, first_tolerance_of(*space, rough)),
                  std::min(space->accuracy.tolerance, 1e-2) / 2, context),
          green_(rough.result.space, medium_.mu(), n_applications, context),
          iteration_(problem, rough, first_tolerance_of(*space, rough), medium_, green_, vacuum, context) {}

    DielectricOutcome solve() {
        // The energy is an integral, and costs far less in L2.
        const Norm norm = space_->accuracy.norm;
        iteration_.converge(Norm::l2, {.result = norm == Norm::l2 ? for_result_ : nullptr, .energy = [&](double size) {
                                           return share_of_energy * allowed_for_energy(size);
                                       }});
        DielectricOutcome outcome;
        const auto warnings = take_energy(outcome);
        if (norm != Norm::l2) iteration_.converge(norm, {.result = for_result_});
        Quotient u = potential();
        if (problem_.with_gradient) {
            outcome.gradient = gradient(u.field);
            u = potential();
        }
        const Applied& uniform = iteration_.bare().uniform();
        outcome.mean_removed = uniform.mean_removed;
        outcome.result = delivered(space_, u, allowed_error(*space_, u.accounting.size), context_);
        outcome.source = projected_on(outcome.result, uniform.source, context_);
        outcome.n_steps = iteration_.n_steps();
        outcome.result.warnings = warnings;
        return outcome;
    }

    /// Then nothing is left of it once its mean is removed.
    [[nodiscard]] bool is_source_constant() const {
        const Applied& uniform = iteration_.bare().uniform();
        return uniform.mean_removed && uniform.size <= uniform.least_error();
    }

    [[nodiscard]] DielectricOutcome zero() const {
        const Field nothing = constant(space_, 0, context_);
        return {.source = projected_on(nothing, iteration_.bare().uniform().source, context_),
                .result = nothing,
                .gradient = std::vector(problem_.with_gradient ? space_->geometry.dimension() : 0, nothing),
                .mean_removed = true};
    }

private:
    /// Returns any warning about it.
    std::vector<std::string> take_energy(DielectricOutcome& outcome) const {
        const double unit = problem_.scale == 0 ? 0 : space_->geometry.volume() / (2 * problem_.scale);
        const Polarisation::Bound& bound = iteration_.energy_bound();
        outcome.reaction_energy = unit * iteration_.energy();
        outcome.reaction_energy_error = std::abs(unit) * std::hypot(bound.error(), rounding_of_energy() / 10);
        if (bound.error() <= allowed_for_energy(bound.size)) return {};
        // A good potential is not withheld for an energy that rounding has only cost some digits.
        const double terms = iteration_.bare().own_energy();
        if (bound.error() > first_tolerance * terms) require_within("reaction energy", bound.error(), terms);
        return {
            fmt::format("the reaction energy is so small beside its terms that rounding leaves it an error of {:.1e}, "
                        "which is over the tolerance. Set absolute_tolerance to say what is enough",
                        outcome.reaction_energy_error)};
    }

    [[nodiscard]] double rounding_of_energy() const { return tuning::verdict::zero * iteration_.bare().own_energy(); }

    /// An absolute tolerance allows the energy what such an error of u can do to it.
    [[nodiscard]] double allowed_for_energy(double size) const {
        const double charge = std::abs(problem_.scale) * mean_size(iteration_.bare().uniform().source);
        return std::max({space_->accuracy.tolerance * size, allowed_error(*space_, 0) * charge, rounding_of_energy()});
    }

    void require_within(std::string_view what, double error, double size) const {
        if (error <= tuning::verdict::retry * allowed_error(*space_, size)) return;
        throw ToleranceError(fmt::format(
            "dielectric: the tolerance {:g} is out of reach for the {}, whose accuracy is {:.1e}. {}, loosen the "
            "tolerance, or set absolute_tolerance",
            space_->accuracy.tolerance, what, std::min(1.0, error / size / tuning::verdict::retry),
            iteration_.obstacle()));
    }

    [[nodiscard]] Quotient potential() const {
        const Field& w = iteration_.w();
        const Polarisation::Bound& bound = iteration_.result_bound();
        require_within("result", bound.error(), bound.size);
        Quotient u = quotient_of(product_of(w, medium_.inverse_root()), w, medium_, bound.error(),
                                 for_result_(bound.size) / 2, bound.size, context_);
        if (!iteration_.bare().uniform().mean_removed) return u;
        u.field = less_its_mean(u.field, context_);
        u.accounting.size = size_in(space_->accuracy.norm, u.field);
        return u;
    }

    /// ∇u = ∇w / s + w ∇(1 / s), where ∇w takes the differentiated kernel. `size` is about the largest component's.
    std::vector<Quotient> slopes_to(double aim, double size) {
        const Norm norm = space_->accuracy.norm;
        iteration_.converge(norm, {.result = for_result_, .gradient = [&](double) { return aim; }});
        const double bound = iteration_.gradient_bound().error();
        require_within("gradient", bound, size);
        const Field& w = iteration_.w();
        const double terms = size_in(norm, steepest_derivative(w, norm, context_));
        const double each = std::max({aim, bound / 10, tuning::verdict::zero * terms / medium_.least_root()});
        const std::vector<Field> of_w = green_.gradient(iteration_.right_side(each < size ? each / size / 3 : 0.1),
                                                        each * medium_.least_root(), terms);
        std::vector<Quotient> slopes;
        for (const Field& slope : derivatives_of(medium_.inverse_root(), context_)) {
            const Field& own = of_w[slopes.size()];
            const auto sum =
                std::make_shared<const SumSource>(SumSource{{}, {{1, own, medium_.inverse_root()}, {1, w, slope}}});
            const double error = std::hypot(bound, own.accounting->ledger.total() / medium_.least_root());
            slopes.push_back(quotient_of(sum, own, medium_, error, each, size, context_));
        }
        return slopes;
    }

    /// The components' sizes are first taken from the derivatives of `u`, in which noise may stand for a weak one.
    std::vector<Field> gradient(const Field& u) {
        std::vector<double> sizes;
        for (const Field& slope : derivatives_of(u, context_)) sizes.push_back(size_in(space_->accuracy.norm, slope));
        const double flat = flattest * size_in(space_->accuracy.norm, u) / space_->geometry.length();
        const auto largest = [&] { return std::max(std::ranges::max(sizes), flat / space_->accuracy.tolerance); };
        const auto allowed_for = [&](double size) {
            return allowed_error(*space_, std::max(size, weakest_component * largest()));
        };
        const auto for_weakest = [&] { return share_of_iteration * allowed_for(std::ranges::min(sizes)) / 2; };
        std::vector<Quotient> slopes;
        for (double aim = HUGE_VAL; aim > 2 * for_weakest();) {
            aim = for_weakest();
            slopes = slopes_to(aim, largest());
            std::ranges::transform(slopes, sizes.begin(), [](const Quotient& slope) { return slope.accounting.size; });
        }
        std::vector<Field> components;
        for (const Quotient& slope : slopes) {
            const double error = slope.accounting.ledger.total();
            require_within("gradient", error, largest());
            // Where rounding has left a weak component more than it is allowed, a little more does no harm.
            const double allowed = std::max(allowed_for(slope.accounting.size), error / tuning::verdict::retry);
            components.push_back(delivered(space_, slope, allowed, context_));
        }
        return components;
    }

    SpacePtr space_;
    const DielectricProblem& problem_;
    Context& context_;
    Medium medium_;
    Green green_;
    Polarisation iteration_;
    Polarisation::Aim for_result_ = [this](double size) { return share_of_iteration * allowed_error(*space_, size); };
};

}  // namespace

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context) try {
    const auto& [geometry, accuracy] = *space;
    const double tight = order_margin * std::min(accuracy.tolerance, 1e-3);
    const SpacePtr working = with_tolerances(
        with_order(*space, std::max(accuracy.order, default_order(geometry.dimension(), tight))), tight, 0);
    int n_applications = 0;
    const Green vacuum(working, 0, n_applications, context);
    const Applied rough = vacuum.roughly(problem.source, first_tolerance);
    DielectricSolver solver(space, problem, rough, vacuum, n_applications, context);
    DielectricOutcome outcome = solver.is_source_constant() ? solver.zero() : solver.solve();
    outcome.n_applications = n_applications;
    add_warnings(outcome.result.warnings, warnings_about(problem.source, *rough.source.root));
    return outcome;
} catch (const SingularityError& error) {
    if (!problem.boltzmann) throw;
    throw ToleranceError(
        fmt::format("{}. Boltzmann's ions make such a layer if their screening reaches too near the charge; "
                    "give its cavity a larger radius_factor, such as 2.5",
                    error.what()));
}

}  // namespace greenleaf::internal::solver
