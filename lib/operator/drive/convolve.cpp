#include "operator/drive/convolve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "function/calculus/calculus.hpp"
#include "greenleaf/errors.hpp"
#include "operator/sweep/result_tree.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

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

double widened(double share, const SpaceData& space) {
    return has_loose_bounds(space) ? tuning::share::where_bounds_are_loose * share : share;
}

struct Expansion {
    Mixture terms;
    double error;  ///< Relative to the result, if nothing cancels.
};

/// The kernel as Gaussians, to its share of `budget`.
Expansion expand_kernel(const Workspace& workspace, double budget, double expected) {
    const RadialKernel& kernel = workspace.form.kernel;
    const double wanted = expected > 0 ? widened(tuning::share::kernel, *workspace.space) * budget / expected : 1;
    const double precision = std::clamp(wanted, std::numeric_limits<double>::epsilon() / 2, tuning::expansion::loosest);
    Mixture terms = kernel.terms(workspace.space->geometry, precision);
    for (Term& term : terms) term.weight *= workspace.form.factor;
    return {std::move(terms), kernel.is_sum() ? kernel.fit_error() : precision};
}

/// What the couplings of one application share.
struct Convolver {
    const Workspace& workspace;
    const Mixture& terms;
    double budget;  ///< For each coupling.
    Effort effort;
    Pools& pools;
    Context& context;

    /// The result of one coupling, whose errors and terms are added to `trial`.
    std::shared_ptr<Family> operator()(const Family& source, const Derivatives& derivatives, Trial& trial) const {
        const SpaceData& space = *workspace.space;
        const bool full = effort == Effort::full;
        const Pruning passed_over =
            plan_pruning(source, workspace.gain.source_cost_model(), (full ? tuning::share::passed_over : 1) * budget);
        const std::size_t n_families = families_of(source).size() - passed_over.dropped.size();

        const double share = widened(tuning::share::sweeps, space);
        double useful = budget;
        auto plan = std::make_unique<Plan>(space, terms, derivatives, source, n_families, share * useful);
        const double bound = plan->placement().bound;
        const double rounding = rounding_of(bound);
        if (useful < tuning::rounding::least_budget * rounding) {
            useful = tuning::rounding::least_budget * rounding;
            plan = std::make_unique<Plan>(space, terms, derivatives, source, n_families, share * useful);
        }

        ResultTree tree(space, *plan, source, passed_over, rounding, pools, context);
        const CostModel& cost_model = workspace.gain.result_cost_model();
        if (full) tree.refine(cost_model, tuning::share::result * useful);

        trial.terms += bound;
        trial.ledger.book(error_part::source, passed_over.cost);
        trial.ledger.book(error_part::homes, plan->placement().error);
        trial.ledger.book(error_part::rounding, rounding);
        if (full) tree.book(cost_model, trial.ledger);

        std::shared_ptr<Family> root = tree.take_result();
        // The second pass takes out the rounding of the first, which a source's large mean would magnify in an energy.
        for (int pass = 0; pass < 2 && workspace.form.removes_mean; ++pass) remove_mean(space.geometry, *root);
        make_redundant(*root, space.geometry, space.accuracy.order, context);
        return root;
    }
};

/// The sum of `pieces` and of `factor` times `source`, whose own errors are not the operator's.
std::shared_ptr<Family> add_identity(std::vector<Field> pieces, double factor, const Family& source, Context& context) {
    const SpacePtr space = pieces.front().space;
    std::shared_ptr<Family> exact = pruned_copy(source, space->geometry, {});
    for (Family* family : families_of(*exact)) family->errors = {};
    std::vector<double> factors(pieces.size(), 1);
    factors.push_back(factor);
    pieces.push_back({space, std::move(exact), {}});
    return sum_of(factors, pieces, context);
}

}  // namespace

double rounding_of(double terms) {
    return tuning::rounding::operator_ulps * std::numeric_limits<double>::epsilon() * terms;
}

Convolved convolve(const Workspace& workspace, const Operands& operands, double budget, double expected, Effort effort,
                   Context& context) {
    const auto& [geometry, accuracy] = *workspace.space;
    const OperatorForm& form = workspace.form;
    Convolved convolved{{}, {Ledger(accuracy.norm)}};
    Trial& trial = convolved.trial;
    const Expansion expansion = expand_kernel(workspace, budget, expected);
    Pools pools(geometry.dimension(), accuracy.order);
    const Convolver convolver{workspace, expansion.terms, budget / std::sqrt(form.couplings.size()),
                              effort,    pools,           context};

    for (int output = 0; output < form.n_outputs; ++output) {
        std::vector<Field> pieces;
        std::shared_ptr<Family> sum;
        for (const Coupling& coupling : form.couplings) {
            if (coupling.output != output) continue;
            sum = convolver(*operands.root(coupling.input), coupling.derivatives, trial);
            pieces.push_back({workspace.space, sum, {}});
        }
        if (form.identity != 0) sum = add_identity(std::move(pieces), form.identity, *operands.root(output), context);
        trial.size = std::hypot(trial.size, size_of(*sum, geometry, accuracy.order, accuracy.norm));
        if (effort == Effort::full) operands.pass_errors_to(*sum);
        trial.n_scales = std::max(trial.n_scales, n_scales(*sum, geometry));
        convolved.results.push_back(std::move(sum));
    }
    if (!(trial.size < 1e140) || (trial.terms > 0 && trial.terms < 1e-130)) {
        throw InputError("the result is outside the range from 1e-130 to 1e140; choose other units or another scale");
    }
    trial.ledger.book(error_part::kernel, expansion.error * std::max(expected, trial.size));
    if (effort == Effort::full) operands.book(trial.ledger, trial.size);
    return convolved;
}

}  // namespace greenleaf::internal::operators
