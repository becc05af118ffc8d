// A periodic source is the sum of the images of one piece: itself, times a soft window around the brick. The engine
// applies the kernel's narrow terms to that piece between free walls, and the images of its result are summed in the
// brick again. The wide terms are a short sum of waves.

#include "operator/cell/cell_application.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "function/calculus/calculus.hpp"
#include "function/orders.hpp"
#include "function/refinement/decomposition.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/smooth_operand.hpp"
#include "operator/cell/waves.hpp"
#include "operator/drive/application.hpp"
#include "tree/lattice.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tuning/function.hpp"
#include "tuning/operator.hpp"

namespace greenleaf::internal::operators {
namespace {

double mean_of(const Field& field) {
    return field.root->block[0].lane[0];
}

class CellApplicator final : public Applicator {
public:
    CellApplicator(const Workspace& workspace, const Source& source, Context& context)
        : Applicator(workspace, workspace.form.after_laplacian ? smooth_operand(workspace, source, context)
                                                               : plain_operands(workspace, {&source, 1}, context)),
          form_(workspace.form),
          space_(workspace.space),
          geometry_(space_->geometry),
          norm_(space_->accuracy.norm),
          context_(context) {}

    /// From the slowest waves.
    [[nodiscard]] std::optional<double> first_look() const override {
        if (n_open_axes(geometry_) > 0 || form_.after_laplacian) return std::nullopt;
        const Field source{space_, operands().root(0), {}};
        double size = std::abs(gain_on_constant() * mean_of(source));
        for (const Field& slow : apply_wide_terms(form_, slowest_waves_of(form_, *space_), source, context_))
            size = std::hypot(size, size_of(*slow.root, geometry_, space_->accuracy.order, norm_));
        if (size < tuning::cell::trusted_first_look * expected()) return std::nullopt;
        return tuning::rehearsal::trusted * size;
    }

    /// If the engine finds the steps between the leaves that it is handed too high for a Laplacian, they are made anew.
    Convolved apply(double budget, Effort effort, double& seconds) override {
        for (int n_tries = 1;; ++n_tries) {
            try {
                return Applicator::apply(useful(budget), effort, seconds);
            } catch (const ToleranceError&) {
                if (!form_.after_laplacian || n_tries == tuning::cell::most_smoothings) throw;
                smoothing_ *= tuning::cell::under_laplacian;
            }
        }
    }

private:
    [[nodiscard]] double share_of_source(Effort /*effort*/) const override { return smoothing_ * tuning::cell::source; }

    [[nodiscard]] Convolved convolve_operands(double budget, Effort effort) const override {
        const Field whole{space_, operands().root(0), {}};

        // A mean that is most of the source stays out of the window, where it would cost boxes and digits.
        const bool repeats = n_open_axes(geometry_) == 0;
        const double mean = repeats ? mean_of(whole) : 0;
        const double lifted = 2 * mean * mean * geometry_.volume() > dot(whole, whole) ? mean : 0;
        const Field source = lifted == 0
                                 ? whole
                                 : linear_combination(std::array{1.0, -1.0},
                                                      std::array{whole, constant(space_, lifted, context_)}, context_);
        const KernelSplit split = split_kernel(form_, source, budget, expected());
        Convolved convolved{{}, {split.ledger}};
        Trial& trial = convolved.trial;
        trial.terms = split.wide_effect + (repeats ? std::abs(gain_on_constant()) * whole.root->detail : 0);

        // What is left of a constant is rounding, which the slowest wave would show.
        const double slowest = 2 * std::numbers::pi;
        const int n_derivatives = form_.after_laplacian ? 2 : total_of(form_.couplings.front().derivatives);
        trial.terms += std::abs(lifted * form_.factor * form_.kernel.symbol(slowest)) *
                       std::pow(slowest / (form_.after_laplacian ? geometry_.length() : 1), n_derivatives);

        std::vector<std::vector<Field>> parts(form_.n_outputs);
        if (!split.narrow.empty()) add_narrow_terms(split, source, budget, parts, trial);
        if (!split.wide.empty()) {
            const std::vector<Field> wide = apply_wide_terms(form_, split, source, context_);
            for (int output = 0; output < form_.n_outputs; ++output) parts[output].push_back(wide[output]);
        }
        for (std::vector<Field>& own : parts) {
            double lacking = repeats ? gain_on_constant() * mean : 0;
            for (const Field& part : own) lacking -= repeats ? mean_of(part) : 0;
            own.push_back(constant(space_, lacking, context_));
            const std::shared_ptr<Family> sum = sum_of(std::vector(own.size(), 1.0), own, context_);
            if (effort == Effort::full) operands().pass_errors_to(*sum);
            trial.size = std::hypot(trial.size, size_of(*sum, geometry_, space_->accuracy.order, norm_));
            convolved.results.push_back(sum);
        }
        trial.terms = std::max(trial.terms, trial.size);
        trial.n_scales = tuning::verdict::trusted_scales[geometry_.dimension() - 1];  // the engine has judged that
        trial.ledger.book(error_part::rounding, rounding_of(trial.terms));
        operands().book(trial.ledger, trial.size);
        return convolved;
    }

    [[nodiscard]] double gain_on_constant() const {
        if (form_.removes_mean || form_.after_laplacian || total_of(form_.couplings.front().derivatives) > 0) return 0;
        return form_.factor * form_.kernel.symbol(0);
    }

    /// `images` on `space`, with an error that costs at most `allowed`. `factor` times that cost is booked as `part`.
    Field resolved(const SpacePtr& space, const Images& images, const CostModel& costs, double allowed, ErrorPart part,
                   double factor, Ledger& ledger) const {
        const std::unique_ptr<Calculator> calculator = image_calculator(*space, images);
        Decomposition tree(*space, *calculator, context_);
        tree.refine(costs, allowed / factor);
        tree.count_hidden_peaks();
        make_redundant(*tree.root(), space->geometry, space->accuracy.order, context_);
        ledger.book(tree.error_part() == error_part::source ? part : tree.error_part(), factor * tree.error(costs));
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

    void add_narrow_terms(const KernelSplit& split, const Field& source, double budget,
                          std::vector<std::vector<Field>>& parts, Trial& trial) const {
        // The errors of the images add as squares, or where they overlap at a point, two at a time.
        const SpaceData around{geometry_.widened(split.offset), space_->accuracy};
        const double folded =
            norm_ == Norm::max ? tuning::cell::overlap : std::sqrt(around.geometry.volume() / geometry_.volume());
        const double allowed = tuning::cell::near * budget / folded;
        const SpacePtr wide = with_tolerances(
            around, expected() > 0 ? std::min(tuning::rehearsal::error, allowed / (2 * expected())) : 0, allowed);
        const OperatorForm form = narrow_form(split.narrow, wide->geometry);
        const int order = space_->accuracy.order - (form.after_laplacian ? tuning::cell::spare_order : 0);
        const Workspace inner(form, std::make_shared<const SpaceData>(with_order(*wide, order)));
        const Lattice& lattice = *geometry_.lattice();
        const double negligible = tuning::cell::negligible * budget;

        const Images piece{source, lattice.shifts_between(geometry_.box(), wide->geometry.box()), split.window,
                           form.after_laplacian ? 0 : negligible / split.gain};
        const Source spread =
            form.after_laplacian
                ? resolved(wide, piece, cost_under_laplacian(form, *wide), smoothing_ * tuning::cell::spread * budget,
                           error_part::source, folded, trial.ledger)
                : resolved(wide, piece, inner.gain.source_cost_model(), tuning::cell::spread * budget,
                           error_part::source, folded, trial.ledger);
        const std::vector<Field> results =
            apply_operator(inner.space, inner, {&spread, 1}, box_method(), context_).results;
        Ledger spent(norm_);
        spent.carry(results.front().accounting->ledger, folded);
        trial.ledger.book(spent);
        trial.terms += folded * results.front().accounting->size;

        // The copy that is not shifted is exact, and the others are smooth over most of its leaves.
        std::vector<Vector> shifts = lattice.shifts_between(wide->geometry.box(), geometry_.box());
        std::erase(shifts, Vector{});
        const CostModel& costs = workspace().gain.result_cost_model();
        const double each = tuning::cell::fold * budget / std::sqrt(results.size());
        for (std::size_t n = 0; n < results.size(); ++n) {
            for (const Images& images : {Images{results[n], {{}}}, Images{results[n], shifts, {}, negligible}})
                parts[n].push_back(resolved(space_, images, costs, each, error_part::result, 1, trial.ledger));
        }
    }

    const OperatorForm& form_;
    const SpacePtr& space_;
    const Geometry& geometry_;
    Norm norm_;
    Context& context_;
    double smoothing_ = form_.after_laplacian ? tuning::cell::under_laplacian : 1;  ///< On the source's shares.
};

}  // namespace

Method cell_method(const OperatorForm& form) {
    return {[](const Workspace& workspace, std::span<const Source> sources,
               Context& context) -> std::unique_ptr<Applicator> {
                return std::make_unique<CellApplicator>(workspace, sources.front(), context);
            },
            form.after_laplacian ? tuning::cell::spare_order : 0};
}

}  // namespace greenleaf::internal::operators
