#include "scf/greens.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "function/refinement/calculator.hpp"
#include "function/refinement/decomposition.hpp"
#include "operator/stage/tree_terms.hpp"
#include "solver/nodes.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// The sweeps' errors have random signs and lie mostly away from the density, so their integral with it is this many
/// times under the bound of Cauchy and Schwarz.
constexpr double averaging = 20;

/// `allowed` is in the units of the workspace's cost models, and `precision` is that of the kernel.
std::pair<Field, double> applied_once(const Workspace& workspace, const Field& source, double allowed, double precision,
                                      Context& context) {
    const SpaceData& space = *workspace.space;
    const Mixture terms = workspace.form.terms(
        space.geometry, std::clamp(precision, tuning::noise_floor, tuning::molecule::rough_tolerance));
    Trial trial{Ledger(space.accuracy.norm)};
    const Pieces pieces = terms_on_tree(workspace, terms, {allowed, 0, Effort::full, 1, context})({source}, trial);
    return {in_space(source.space, pieces.front().field), trial.ledger.total()};
}

}  // namespace

Coulomb::Coulomb(const SpacePtr& space)
    : workspace_(screened_form(space->geometry, 4 * std::numbers::pi, 0, "1/r"), space) {}

/// What the leaves miss is orthogonal to the potential's polynomials, so it changes the energy only by its own Coulomb
/// energy. These costs add up to 1 where that is the budget.
CostModel Coulomb::costs_in_density(double budget) const {
    CostModel costs;
    for (int level = 0; level <= deepest_level; ++level)
        costs.tail[level] = std::sqrt(workspace_.gain_on_tails[level] * workspace_.space->geometry.volume() / budget);
    return costs;
}

Field Coulomb::pair_density(const Field& first, const Field& second, double budget, Context& context) const {
    const SpaceData& space = *workspace_.space;
    const std::array products{SumSource::Product{1, first, second}};
    const auto calculator = product_calculator(space, products, space.accuracy.order, Details::screened);
    Decomposition tree(space, *calculator, context);
    CostModel costs = costs_in_density(budget);
    tree.refine(costs, 1);

    // An error in a box's charge meets the whole potential, whose height is about the density's norm.
    const double volume = space.geometry.volume();
    for (int level = 0; level <= deepest_level; ++level)
        costs.moment[level] = tree.size() * volume * std::sqrt(volume * space.geometry.volume_fraction(level)) / budget;
    tree.refine(costs, 1);
    make_redundant(*tree.root(), space.geometry, space.accuracy.order, context);
    return {workspace_.space, tree.root(), {}};
}

Field Coulomb::operator()(const Field& density, double budget, Context& context, double finer) const {
    const double size = norm(density);
    const double loose = std::sqrt(finer * budget) / tuning::minor;
    const double tight = std::min(averaging * budget / size, loose);
    const double allowed = tight / norm_unit(*workspace_.space);
    Workspace weighted = workspace_;
    weighted.source_costs = costs_in_density(finer * budget / (allowed * allowed));
    for (double& cost : weighted.result_costs.tail) cost *= tight / loose;
    const double charge = mean_size(density) * workspace_.space->geometry.volume();
    return applied_once(weighted, density, allowed, budget / (tuning::minor * charge * size), context).first;
}

SpacePtr kinetic_space(const SpaceData& space, double budget) {
    return space_for(space, Norm::h1, 0, std::sqrt(2 * budget / space.geometry.volume()) * space.geometry.length());
}

double kinetic_energy(const Field& field) {
    return std::pow(norm(field, Norm::h1) / field.space->geometry.length(), 2) / 2;
}

Helmholtz::Helmholtz(const SpaceData& space, double shift, double budget)
    : workspace_(screened_form(space.geometry, -2, std::sqrt(-2 * shift), "the Helmholtz kernel"),
                 kinetic_space(space, budget)),
      budget_(budget) {}

Helmholtz::Result Helmholtz::operator()(const Field& source, Context& context) const {
    const double precision =
        tuning::minor * tuning::negligible * std::sqrt(budget_) / std::max(1.0, *workspace_.form.mu);
    const auto [field, error] = applied_once(workspace_, source, allowed(), precision, context);
    return {field, budget_ * std::pow(error / allowed(), 2)};
}

}  // namespace greenleaf::internal::scf
