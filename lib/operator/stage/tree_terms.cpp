#include "operator/stage/tree_terms.hpp"

#include <cmath>
#include <memory>
#include <utility>

#include "operator/sweep/result_tree.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

void remove_mean(const Geometry& geometry, Family& root) {
    long double mean = 0;
    for (const auto& [family, lane] : leaves_of(root, geometry)) {
        mean += family->block[0].lane[lane] * std::sqrt(geometry.volume_fraction(family->key.level));
    }
    for (Family* family : families_of(root)) {
        const double part = static_cast<double>(mean) * std::sqrt(geometry.volume_fraction(family->key.level));
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (geometry.has_lane(family->key.level, lane)) family->block[0].lane[lane] -= part;
        }
    }
}

/// Each coupling's part of the budget. Like inputs then get like trees, and one that is zero takes little of it. A
/// small input is not held to a relative accuracy, since it may be noise.
std::vector<double> shares_of(std::span<const Coupling> couplings, const Fields& inputs) {
    std::vector<double> shares;
    for (const Coupling& coupling : couplings) {
        const auto& [geometry, accuracy] = *inputs[coupling.input].space;
        shares.push_back(size_of(*inputs[coupling.input].root, geometry, accuracy.order, Norm::l2));
    }
    const double largest = std::ranges::max(shares);
    double total = 0;
    for (double& share : shares) {
        share = largest > 0 ? std::max(share / largest, tuning::minor) : 1;
        total = std::hypot(total, share);
    }
    for (double& share : shares) share /= total;
    return shares;
}

Field convolve(const Workspace& workspace, const Mixture& terms, const Derivatives& derivatives, const Family& source,
               const Goal& goal, Pools& pools, Trial& trial) {
    const SpaceData& space = *workspace.space;
    const bool full = goal.effort == Effort::full;
    const double budget = goal.budget;
    const Pruning passed_over =
        plan_pruning(source, workspace.source_costs, (full ? tuning::share::details : 1) * budget);
    const std::size_t n_families = families_of(source).size() - passed_over.dropped.size();

    const double share = space.policy().share_of_sweeps();
    auto plan = std::make_unique<Plan>(space, terms, derivatives, source, n_families, share * budget);
    const double bound = plan->placement().bound;
    const double useful = useful_budget(budget, bound);
    if (useful > budget) plan = std::make_unique<Plan>(space, terms, derivatives, source, n_families, share * useful);

    ResultTree tree(space, *plan, source, passed_over, rounding_of(bound), pools, goal.context);
    if (full) tree.refine(workspace.result_costs, tuning::share::leaves * useful);

    trial.terms += bound;
    trial.ledger.book(error_part::source, passed_over.cost);
    trial.ledger.book(error_part::homes, plan->placement().error);
    trial.ledger.book(error_part::rounding, rounding_of(bound));
    if (full) tree.book(workspace.result_costs, trial.ledger);

    const std::shared_ptr<Family> root = tree.take_result();
    // The second pass takes out the rounding of the first, which a source's large mean would magnify in an energy.
    for (int pass = 0; pass < 2 && workspace.form.removes_mean; ++pass) remove_mean(space.geometry, *root);
    make_redundant(*root, space.geometry, space.accuracy.order, goal.context);
    return {workspace.space, root, {}};
}

}  // namespace

Stage terms_on_tree(const Workspace& workspace, Mixture terms, const Goal& goal) {
    return [&workspace, mixture = std::move(terms), goal](const Fields& inputs, Trial& trial) {
        Pools pools(workspace.space->geometry.dimension(), workspace.space->accuracy.order);
        Pieces pieces;
        const std::vector<Coupling>& couplings = workspace.form.couplings;
        const std::vector<double> shares = couplings.size() == 1 ? std::vector{1.0} : shares_of(couplings, inputs);
        for (std::size_t n = 0; n < couplings.size(); ++n) {
            const auto& [output, input, derivatives, factor] = couplings[n];
            Goal own = goal;
            own.budget *= shares[n];
            pieces.push_back(
                {output, convolve(workspace, mixture, derivatives, *inputs[input].root, own, pools, trial), factor});
        }
        return pieces;
    };
}

}  // namespace greenleaf::internal::operators
