// A periodic source is the sum of the images of one piece: itself, times a soft window around the brick. The kernel's
// narrow terms are swept over that piece between free walls, and the images of the result are folded back into the
// brick. The wide terms are a short sum of waves.

#include "operator/cell/cell_terms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/orders.hpp"
#include "function/refinement/decomposition.hpp"
#include "operator/cell/split.hpp"
#include "operator/drive/operands.hpp"
#include "operator/stage/tree_terms.hpp"
#include "tree/lattice.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

double mean_of(const Field& field) {
    return field.root->block[0].lane[0];
}

double gain_on_mean(const OperatorForm& form) {
    return form.removes_mean || form.order() > 0 ? 0 : form.kernel.symbol(0);
}

/// `images` on `space`, with an error that costs at most `allowed` and is booked as `part`.
Field resolved(const SpacePtr& space, const Images& images, const CostModel& costs, double allowed, ErrorPart part,
               Ledger& ledger, Context& context) {
    const std::unique_ptr<Calculator> calculator = image_calculator(*space, images);
    Decomposition tree(*space, *calculator, context);
    tree.refine(costs, allowed);
    tree.count_hidden_peaks();
    make_redundant(*tree.root(), space->geometry, space->accuracy.order, context);
    ledger.book(tree.error_part() == error_part::source ? part : tree.error_part(), tree.error(costs));
    return {space, tree.root(), {}};
}

/// The translations of the lattice that make `from` overlap `to`.
std::vector<Vector> shifts_between(const Geometry& brick, const Box& from, const Box& to) {
    if (brick.lattice() != nullptr) return brick.lattice()->shifts_between(from, to);
    std::vector<Vector> shifts{{}};
    for (int axis = 0; axis < brick.dimension(); ++axis) {
        for (const Vector& shift : brick.is_cut(axis) ? std::vector(shifts) : std::vector<Vector>()) {
            for (const double side : {-1, 1}) shifts.push_back(moved(shift, side, brick.steps()[axis]));
        }
    }
    return shifts;
}

/// `images`, of function `n` among the parts of `all`. Under Bloch's phases the other part adds to them.
Images of_part(Images images, const Fields& all, std::size_t n, const Geometry& brick) {
    if (!brick.has_phases()) return images;
    const std::size_t count = all.size() / 2;
    images.field = all[n % count];
    images.imaginary = all[count + n % count];
    images.factor = n < count ? 1 : -imaginary_unit;
    images.bloch = brick.short_bloch();
    return images;
}

/// The narrow terms as an operator of their own on `wide`, whose longest side is their unit of length.
Workspace narrow_workspace(const Workspace& whole, Mixture terms, const SpaceData& wide) {
    const double length = whole.space->geometry.length();
    for (auto& [weight, width] : terms) {
        weight *= std::pow(length, whole.form.n_derivatives());
        width *= length / wide.geometry.length();
    }
    OperatorForm form = whole.form;
    form.kernel = RadialKernel::gaussians(std::move(terms));
    form.identity = 0;
    form.removes_mean = false;
    const int order = wide.accuracy.order - (form.after_laplacian ? tuning::stages::spare_order : 0);
    return {std::move(form), std::make_shared<const SpaceData>(with_order(wide, order))};
}

/// Windows the inputs on a box with half a brick more at each sheared face, and sweeps the narrow terms there.
Stage windowed_terms(const Workspace& whole, const KernelSplit& split, const Goal& goal) {
    return [&](const Fields& inputs, Trial& trial) {
        const auto& [brick, accuracy] = *whole.space;
        const auto wide = std::make_shared<const SpaceData>(SpaceData{brick.widened(split.offset), accuracy});
        const Workspace narrow = narrow_workspace(whole, split.narrow, *wide);
        const bool smooth = narrow.form.after_laplacian;

        // When the result is folded back, the errors of its images add as squares.
        const double folding = std::sqrt(wide->geometry.volume() / brick.volume());
        Goal inner = goal;
        inner.budget /= folding;
        Trial own{Ledger(accuracy.norm)};

        const std::vector<Vector> shifts = shifts_between(brick, brick.box(), wide->geometry.box());
        const double negligible = smooth ? 0 : tuning::negligible * tuning::negligible * goal.budget / split.gain;
        const CostModel costs = smooth ? costs_under_laplacian(narrow.form, *wide) : narrow.source_costs;
        const double each = std::min(goal.source_share, tuning::minor) * inner.budget / std::sqrt(inputs.size());
        std::vector<Source> windowed;
        for (std::size_t n = 0; n < inputs.size(); ++n) {
            windowed.emplace_back(resolved(wide,
                                           of_part({inputs[n], shifts, split.window, negligible}, inputs, n, brick),
                                           costs, each, "window", own.ledger, goal.context));
        }
        const std::unique_ptr<Operands> operands = operands_of(narrow, windowed, goal.context);
        operands->resolve(tuning::share::leaves * inner.budget, goal.effort);
        Pieces pieces =
            applied(terms_on_tree(narrow, narrow.form.terms(wide->geometry, 0), inner), *operands, inner, own);

        Ledger spent(accuracy.norm);
        spent.carry(own.ledger, folding);
        trial.ledger.book(spent);
        trial.terms += folding * own.terms;
        return pieces;
    };
}

/// Sums the images of its inputs on the brick. The copy that is not shifted is exact, and the others are smooth over
/// most of its leaves, so they are resolved apart.
Stage fold(const Workspace& whole, const Goal& goal) {
    return [&](const Fields& inputs, Trial& trial) {
        const Geometry& brick = whole.space->geometry;
        std::vector<Vector> shifts = shifts_between(brick, inputs.front().space->geometry.box(), brick.box());
        std::erase(shifts, Vector{});
        const double each = tuning::minor * goal.budget / std::sqrt(inputs.size());
        const double negligible = tuning::negligible * tuning::negligible * goal.budget;
        Pieces pieces;
        for (int n = 0; n < std::ssize(inputs); ++n) {
            for (const Images& images :
                 {Images{inputs[n], {{}}}, of_part({inputs[n], shifts, {}, negligible}, inputs, n, brick)}) {
                pieces.push_back(
                    {n, resolved(whole.space, images, whole.result_costs, each, "window", trial.ledger, goal.context)});
            }
        }
        return pieces;
    };
}

/// A mean that is most of an input is taken out, since under the window it would cost boxes and digits. Its rounding
/// stays behind, and the slowest wave would show that.
Fields without_large_means(const OperatorForm& form, Fields inputs, Trial& trial, Context& context) {
    for (Field& input : inputs) {
        const Geometry& geometry = input.space->geometry;
        const double mean = mean_of(input);
        if (!(2 * mean * mean * geometry.volume() > dot(input, input))) continue;
        const double slowest = 2 * std::numbers::pi;
        trial.terms +=
            std::abs(mean) * form.kernel.envelope(slowest) * std::pow(slowest / geometry.length(), form.order());
        input =
            linear_combination(std::array{1.0, -1.0}, std::array{input, constant(input.space, mean, context)}, context);
    }
    return inputs;
}

}  // namespace

Stage terms_in_cell(const Workspace& workspace, Mixture terms, const Goal& goal) {
    return [&workspace, mixture = std::move(terms), goal](const Fields& inputs, Trial& trial) {
        const OperatorForm& form = workspace.form;
        const Geometry& brick = workspace.space->geometry;
        Trial of_means{Ledger(workspace.space->accuracy.norm)};
        const Fields sources =
            keeps_constants(brick) ? without_large_means(form, inputs, of_means, goal.context) : inputs;

        const KernelSplit split = split_kernel(form, mixture, sources, goal, trial);
        std::vector<Stage> stages;
        if (!split.wide.empty())
            stages.push_back(waves(form, wide_symbol(form, brick, split, goal.context), split.band, goal.context));
        if (!split.narrow.empty())
            stages.push_back(
                product_of_stages({fold(workspace, goal), windowed_terms(workspace, split, goal)}, goal.context));
        Pieces pieces = sum_of_stages(std::move(stages))(sources, trial);

        // Without derivatives, the mean of each result is known exactly.
        std::vector<double> lacking(form.n_outputs);
        if (keeps_constants(brick) && form.n_derivatives() == 0) {
            for (const auto& [output, input, derivatives, factor] : form.couplings) {
                lacking[output] += factor * gain_on_mean(form) * mean_of(inputs[input]);
                of_means.terms += std::abs(gain_on_mean(form)) * inputs[input].root->detail;
            }
            for (const Piece& piece : pieces) lacking[piece.component] -= mean_of(piece.field);
        }
        for (int n = 0; n < form.n_outputs; ++n)
            pieces.push_back({n, constant(workspace.space, lacking[n], goal.context)});
        trial.terms += of_means.terms;
        trial.ledger.book(error_part::rounding, rounding_of(of_means.terms));
        return pieces;
    };
}

double size_of_slow_waves(const Workspace& workspace, const Fields& sources, Context& context) {
    const OperatorForm& form = workspace.form;
    const auto& [brick, accuracy] = *workspace.space;
    if (!keeps_constants(brick) || form.after_laplacian || form.n_inputs > 1) return 0;
    const int order = (accuracy.order + 1) / 2 + 1;
    KernelSplit split{.wide = form.terms(brick, tuning::negligible * tuning::minor),
                      .band = {order / brick.widest(1), 1, order}};
    if (split.wide.empty()) return 0;
    std::ranges::stable_sort(split.wide, {}, &Term::width);
    Trial unused{Ledger(accuracy.norm)};
    double size = std::abs(gain_on_mean(form) * mean_of(sources.front()));
    for (const Piece& slow :
         waves(form, wide_symbol(form, brick, split, context), split.band, context)(sources, unused))
        size = std::hypot(size, size_of(*slow.field.root, brick, accuracy.order, accuracy.norm));
    return size;
}

Stage stage_of_terms(const Workspace& workspace, Mixture terms, const Goal& goal) {
    return (workspace.space->geometry.is_cut() ? terms_in_cell : terms_on_tree)(workspace, std::move(terms), goal);
}

}  // namespace greenleaf::internal::operators
