#include "operator/oscillating/outgoing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "function/calculus/calculus.hpp"
#include "function/error/pointwise.hpp"
#include "function/orders.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/cell_terms.hpp"
#include "operator/cell/split.hpp"
#include "operator/oscillating/uniform_waves.hpp"
#include "operator/plan/homes.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The tail of a lower order has too few degrees to be extrapolated.
constexpr int least_order = 8;

/// The share of a budget for the waves, which cost about as much as the Gaussians.
constexpr double share_of_waves = 0.5;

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

}  // namespace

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
