// A periodic source is the sum of the images of one piece: itself, times a soft window around the brick. The engine
// applies the kernel's narrow terms to that piece between free walls, and the images of its result are summed in the
// brick again. The wide terms are a short sum of waves.

#include "operator/cell/cell_application.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "basis/legendre.hpp"
#include "function/calculus/calculus.hpp"
#include "function/error/judge.hpp"
#include "function/orders.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/smooth_operand.hpp"
#include "operator/cell/waves.hpp"
#include "operator/drive/application.hpp"
#include "operator/drive/convolve.hpp"
#include "tree/lattice.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

double mean_of(const Field& field) {
    return field.root->block[0].lane[0];
}

Field flat_field(const Field& like, double value, Context& context) {
    const auto root = std::make_shared<Family>();
    root->block = Block::zeros(like.root->block.size());
    root->block[0].lane[0] = value;
    make_redundant(*root, like.space->geometry, like.space->accuracy.order, context);
    return {like.space, root, {}};
}

class CellApplicator {
public:
    CellApplicator(const Workspace& workspace, const Source& source, Context& context)
        : workspace_(workspace),
          form_(workspace.form),
          space_(workspace.space),
          geometry_(space_->geometry),
          norm_(space_->accuracy.norm),
          context_(context),
          operands_(form_.after_laplacian ? smooth_operand(workspace, source, context)
                                          : plain_operands(workspace, {&source, 1}, context)),
          expected_(operands_->survey()) {}

    [[nodiscard]] double expected() const { return expected_; }
    [[nodiscard]] double seconds() const { return seconds_; }
    [[nodiscard]] Field source() const { return operands_->sources().front(); }

    [[nodiscard]] const SpacePtr& space() const { return space_; }

    /// A size that the result almost surely has, from its slowest waves or else from a try with one digit.
    double likely_size(const SpaceData& wanted) {
        namespace rehearsal = tuning::rehearsal;
        if (rehearsal::error * expected_ <= allowed_error(wanted, expected_)) return expected_;
        if (n_open_axes(geometry_) == 0 && !form_.after_laplacian) {
            const Field source{space_, operands_->root(0), {}};
            double size = std::abs(gain_on_constant() * mean_of(source));
            for (const Field& slow : apply_wide_terms(form_, slowest_waves_of(form_, *space_), source, context_))
                size = std::hypot(size, size_of(*slow.root, geometry_, space_->accuracy.order, norm_));
            if (size >= tuning::cell::trusted_first_look * expected_) return rehearsal::trusted * size;
        }
        const Trial first = apply(rehearsal::error * expected_, Effort::rough).trial;
        return std::max(first.size - rehearsal::felt * first.ledger.total(), rehearsal::error * first.ledger.total());
    }

    /// The results are not yet pruned. If the engine finds the steps between the leaves that it is handed too high for
    /// a Laplacian, they are made anew.
    Convolved apply(double budget, Effort effort) {
        for (int n_tries = 1;; ++n_tries) {
            budget_ = std::max(budget, tuning::rounding::least_budget * rounding_of(terms_));
            operands_->resolve(smoothing_ * tuning::cell::source * budget_, size_for_messages(), effort);
            try {
                return apply_to_resolved(effort);
            } catch (const ToleranceError&) {
                if (!form_.after_laplacian || n_tries == tuning::cell::most_smoothings) throw;
                smoothing_ *= tuning::cell::under_laplacian;
            }
        }
    }

private:
    Convolved apply_to_resolved(Effort effort) {
        const Clock::time_point start = Clock::now();
        const Field whole{space_, operands_->root(0), {}};

        // A mean that is most of the source stays out of the window, where it would cost boxes and digits.
        const bool repeats = n_open_axes(geometry_) == 0;
        const double lifted =
            repeats && 2 * std::pow(mean_of(whole), 2) * geometry_.volume() > dot(whole, whole) ? mean_of(whole) : 0;
        const Field source = lifted == 0
                                 ? whole
                                 : linear_combination(std::array{1.0, -1.0},
                                                      std::array{whole, flat_field(whole, lifted, context_)}, context_);
        const KernelSplit split = split_kernel(form_, source, budget_, expected_);
        Convolved convolved{{}, {split.ledger}};
        Trial& trial = convolved.trial;
        trial.terms = split.wide_effect + (repeats ? std::abs(gain_on_constant()) * whole.root->detail : 0);

        // What is left of a constant is rounding, which the slowest wave would show.
        const double slowest = 2 * std::numbers::pi;
        const int n_derivatives = form_.after_laplacian ? 2 : total_of(form_.couplings.front().derivatives);
        trial.terms += std::abs(lifted * form_.factor * form_.kernel.symbol(slowest)) *
                       std::pow(slowest / (form_.after_laplacian ? geometry_.length() : 1), n_derivatives);

        std::vector<std::vector<Field>> parts(form_.n_outputs);
        if (!split.narrow.empty()) add_narrow_terms(split, source, parts, trial);
        if (!split.wide.empty()) {
            const std::vector<Field> wide = apply_wide_terms(form_, split, source, context_);
            for (int output = 0; output < form_.n_outputs; ++output) parts[output].push_back(wide[output]);
        }
        for (std::vector<Field>& own : parts) {
            double lacking = repeats ? gain_on_constant() * mean_of(whole) : 0;
            for (const Field& part : own) lacking -= repeats ? mean_of(part) : 0;
            own.push_back(flat_field(whole, lacking, context_));
            const std::shared_ptr<Family> sum = sum_of(std::vector(own.size(), 1.0), own, context_);
            if (effort == Effort::full) operands_->pass_errors_to(*sum);
            trial.size = std::hypot(trial.size, size_of(*sum, geometry_, space_->accuracy.order, norm_));
            convolved.results.push_back(sum);
        }
        terms_ = trial.terms = std::max(trial.terms, trial.size);
        trial.n_scales = tuning::verdict::trusted_scales[geometry_.dimension() - 1];  // the engine has judged that
        trial.ledger.book(ErrorPart::rounding, rounding_of(terms_));
        operands_->book(trial.ledger, trial.size);
        expected_ = std::max(expected_, trial.size);
        seconds_ += seconds_since(start);
        return convolved;
    }

    [[nodiscard]] double size_for_messages() const { return std::min(expected_, budget_ / space_->accuracy.tolerance); }

    [[nodiscard]] double gain_on_constant() const {
        if (form_.removes_mean || form_.after_laplacian || total_of(form_.couplings.front().derivatives) > 0) return 0;
        return form_.factor * form_.kernel.symbol(0);
    }

    /// `images` on `space`, with an error that costs at most `allowed`. `factor` times that cost is booked as `part`.
    Field resolved(const SpacePtr& space, const Images& images, const CostModel& costs, double allowed, ErrorPart part,
                   double factor, Ledger& ledger) const {
        const std::unique_ptr<Calculator> calculator = image_calculator(*space, images);
        Decomposition tree(*space, *calculator, context_);
        tree.refine(costs, allowed / factor, size_for_messages());
        tree.count_hidden_peaks();
        make_redundant(*tree.root(), space->geometry, space->accuracy.order, context_);
        ledger.book(tree.error_part() == ErrorPart::source ? part : tree.error_part(), factor * tree.error(costs));
        return {space, tree.root(), {}};
    }

    /// The form of the narrow terms, whose unit of length is the longest side of `wide`.
    [[nodiscard]] OperatorForm narrow_form(Mixture terms, const Geometry& wide) const {
        const double ratio = geometry_.length() / wide.length();
        for (Term& term : terms) term.width *= ratio;
        OperatorForm form = form_;
        form.kernel = RadialKernel::sum(std::move(terms));
        form.factor = std::pow(ratio, total_of(form.couplings.front().derivatives));
        form.removes_mean = false;
        return form;
    }

    void add_narrow_terms(const KernelSplit& split, const Field& source, std::vector<std::vector<Field>>& parts,
                          Trial& trial) const {
        // The errors of the images add as squares, or where they overlap at a point, two at a time.
        const SpaceData around{geometry_.widened(split.offset), space_->accuracy};
        const double folded =
            norm_ == Norm::max ? tuning::cell::overlap : std::sqrt(around.geometry.volume() / geometry_.volume());
        const double allowed = tuning::cell::near * budget_ / folded;
        const SpacePtr wide = with_tolerances(
            around, expected_ > 0 ? std::min(tuning::rehearsal::error, allowed / (2 * expected_)) : 0, allowed);
        const OperatorForm form = narrow_form(split.narrow, wide->geometry);
        const int order = space_->accuracy.order - (form.after_laplacian ? tuning::cell::spare_order : 0);
        const Workspace workspace(form, std::make_shared<const SpaceData>(with_order(*wide, order)));
        const Lattice& lattice = *geometry_.lattice();
        const double negligible = tuning::cell::negligible * budget_;

        const Images piece{source, lattice.shifts_between(geometry_.box(), wide->geometry.box()), split.window,
                           form.after_laplacian ? 0 : negligible / split.gain};
        const Source spread =
            form.after_laplacian
                ? resolved(wide, piece, cost_under_laplacian(form, *wide), smoothing_ * tuning::cell::spread * budget_,
                           ErrorPart::source, folded, trial.ledger)
                : resolved(wide, piece, workspace.gain.source_cost_model(), tuning::cell::spread * budget_,
                           ErrorPart::source, folded, trial.ledger);
        const std::vector<Field> results = apply_operator(workspace.space, workspace, {&spread, 1}, context_).results;
        Ledger spent(norm_);
        spent.carry(results.front().accounting->ledger, folded);
        trial.ledger.book(spent);
        trial.terms += folded * results.front().accounting->size;

        // The copy that is not shifted is exact, and the others are smooth over most of its leaves.
        std::vector<Vector> shifts = lattice.shifts_between(wide->geometry.box(), geometry_.box());
        std::erase(shifts, Vector{});
        const CostModel& costs = workspace_.gain.result_cost_model();
        const double each = tuning::cell::fold * budget_ / std::sqrt(results.size());
        for (std::size_t n = 0; n < results.size(); ++n) {
            for (const Images& images : {Images{results[n], {{}}}, Images{results[n], shifts, {}, negligible}})
                parts[n].push_back(resolved(space_, images, costs, each, ErrorPart::result, 1, trial.ledger));
        }
    }

    const Workspace& workspace_;
    const OperatorForm& form_;
    const SpacePtr& space_;
    const Geometry& geometry_;
    Norm norm_;
    Context& context_;
    std::unique_ptr<Operands> operands_;
    double expected_;    ///< The size that the result would have if nothing cancelled.
    double budget_ = 0;  ///< Of the present try.
    double terms_ = 0;   ///< As in a `Trial`, once one has shown it.
    double seconds_ = 0;
    double smoothing_ = form_.after_laplacian ? tuning::cell::under_laplacian : 1;  ///< On the source's shares.
};

/// Moves the results to `space`, with as few leaves as what is left of the allowed error buys.
Trial slimmed(Convolved convolved, const SpacePtr& working, const SpacePtr& space, const Judge& judge,
              Context& context) {
    const auto& [geometry, accuracy] = *space;
    Trial trial = std::move(convolved.trial);
    const bool same_order = working->accuracy.order == accuracy.order;
    const double share = !same_order                 ? tuning::share::conversion
                         : accuracy.norm == Norm::l2 ? tuning::share::pruning_of_result
                                                     : tuning::share::pruning;
    const double each = judge.left_for_pruning(trial, share) / std::sqrt(convolved.results.size());
    for (const std::shared_ptr<Family>& root : convolved.results) {
        if (same_order) {
            const Pruning plan = plan_pruning(*root, geometry, accuracy.order, accuracy.norm, each, context);
            trial.ledger.book(ErrorPart::pruning, plan.cost, plan.cost);
            prune(*root, geometry, plan);
            trial.results.push_back({space, root, {}});
        } else if (each > 0 || trial.size == 0) {
            const Field lower = decompose(with_tolerances(*space, 0, each), Field{working, root, {}}, context);
            trial.ledger.book_as(ErrorPart::pruning, lower.accounting->ledger);
            trial.results.push_back(in_space(space, lower));
        } else {
            trial.ledger.book(ErrorPart::pruning, allowed_error(*space, trial.size));  // so that this try cannot stand
        }
    }
    return trial;
}

}  // namespace

Solution apply_in_cell(const SpacePtr& space, const Workspace& workspace, const Source& source, Context& context) {
    const Clock::time_point start = Clock::now();
    std::optional<Workspace> higher;
    std::optional<CellApplicator> applicator;
    const auto work_at = [&](int order) {
        applicator.reset();
        higher.emplace(workspace.form,
                       std::make_shared<const SpaceData>(with_order(*space, std::min(order, max_order))));
        applicator.emplace(*higher, source, context);
    };
    const int spare = workspace.form.after_laplacian ? tuning::cell::spare_order : 0;
    spare > 0 ? work_at(workspace.space->accuracy.order + spare) : void(applicator.emplace(workspace, source, context));

    const double size = applicator->likely_size(*space);

    Solution solution{.mean_removed = workspace.form.removes_mean && !workspace.form.after_laplacian};
    const Judge judge(*space, applicator->space() == space ? share_before_pruning(space->accuracy.norm)
                                                           : tuning::share::before_conversion);
    solution.results = judge.settle(size, [&](double budget) {
        // A result that cancels needs more digits of its terms than the order was chosen for.
        const double precision = std::max(budget / applicator->expected(), tuning::verdict::zero);
        if (precision < 1 && !is_adequate(applicator->space()->accuracy.order, tuning::order::leeway * precision))
            work_at(default_order(space->geometry.dimension(), precision) + spare);
        return slimmed(applicator->apply(budget, Effort::full), applicator->space(), space, judge, context);
    });
    const Field resolved = applicator->source();
    for (Field& result : solution.results) add_warnings(result.warnings, resolved.warnings);
    solution.sources = {resolved.space == space ? resolved : projected_on(solution.results.front(), resolved, context)};
    solution.apply_seconds = applicator->seconds();
    solution.project_seconds = seconds_since(start) - solution.apply_seconds;
    return solution;
}

}  // namespace greenleaf::internal::operators
