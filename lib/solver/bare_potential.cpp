#include "solver/bare_potential.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A product of this and a function is zero, but makes a sum's tree include that function's.
class ZeroSource final : public SampledSource {
public:
    Roughness sample(const Box& /*box*/, const Grid& /*grid*/, std::span<double> values) const override {
        std::ranges::fill(values, 0);
        return {};
    }
    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] bool knows_its_peaks() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }
};

}  // namespace

BarePotential::BarePotential(const Source& source, double scale, const Applied& pilot, double tolerance,
                             const Medium& medium, const Green& green, const Green& vacuum, Context& context)
    : source_(source),
      scale_(scale),
      medium_(medium),
      green_(green),
      vacuum_green_(vacuum),
      context_(context),
      inverse_root_(evaluate(medium.inverse_root(), extremes_of(pilot.source).farthest_at())),
      pilot_size_(size_in(Norm::l2, pilot.source)),
      resolved_(pilot) {
    resolve_source(std::max(tolerance * pilot.size, pilot.least_error()));
}

/// The tree has the medium's leaves too, so that what it misses of f stays orthogonal to polynomials when s divides it.
void BarePotential::resolve_source(double allowed) {
    SumSource sum{{{1, ProductSource{std::make_shared<const ZeroSource>(), medium_.inverse_root()}}}};
    add_term(sum, 1, source_);
    // An error of f matters as much in a gap in the screening as in a vacuum. But a vacuum between closed walls ignores
    // the mean, which weak screening magnifies.
    const double length = medium_.inverse_root().space->geometry.length();
    const Green& green = medium_.mu() * length < std::numbers::pi ? green_ : vacuum_green_;
    resolved_ =
        green(std::make_shared<const SumSource>(std::move(sum)), norm_, allowed, size_in(norm_, resolved_.result));
    uniform_ = &green == &green_ ? resolved_ : green_.roughly(resolved_.source);
    if (norm_ != Norm::l2 && &green != &green_) uniform_.error = HUGE_VAL;
    if (norm_ == Norm::l2 && medium_.mu() > 0)
        vacuum_ = &green == &green_ ? vacuum_green_.roughly(resolved_.source) : resolved_;
    forget_medium();
}

void BarePotential::set_norm(Norm norm) {
    norm_ = norm;
    uniform_.error = HUGE_VAL;
    resolved_.source_error = size_in(norm, resolved_.result);
    resolved_.rounding = 0;
    forget_medium();
}

bool BarePotential::refine_source(double allowed) {
    allowed = std::max(allowed / std::abs(scale_), resolved_.least_error());
    if (resolved_.source_error <= allowed) return false;
    // The engine keeps the source's error under its share of the whole.
    resolve_source(allowed / tuning::share::leaves);
    if (resolved_.source_error > allowed) resolve_source(allowed);
    return true;
}

bool BarePotential::improve(Applied& applied, const Green& green, double allowed) const {
    allowed = std::max(allowed, applied.least_error());
    if (applied.error <= allowed) return false;
    applied = green(resolved_.source, norm_, allowed, size_in(norm_, applied.result));
    return true;
}

/// The mean that G removes from the source, if any.
double BarePotential::mean_of_source() const {
    return uniform_.mean_removed ? integral(resolved_.source) / resolved_.source.space->geometry.volume() : 0;
}

SumSource BarePotential::source_to(double tolerance) const {
    const Field& factor = medium_.inverse_root();
    const SpacePtr space = with_tolerances(*factor.space, tolerance, 0);
    SumSource whole;
    add_term(whole, scale_, source_);
    SumSource product{{{-scale_ * mean_of_source(), factor}}};
    for (const auto& [weight, term] : whole.terms) add_term(product, weight, product_of(space, term, factor, context_));
    whole.terms.clear();
    if (!whole.products.empty())
        add_term(product, 1, product_of(space, std::make_shared<const SumSource>(whole), factor, context_));
    return product;
}

void BarePotential::refine(double allowed) {
    if (!is_over(allowed)) return;
    const double gain = std::abs(scale_) * inverse_root_;
    const double each = allowed / std::numbers::sqrt2;
    improve(uniform_, green_, each / gain);
    // The source's self-energy may have asked for more leaves than the iteration needs, so those are pruned.
    const double spare =
        uniform_.error < tuning::negligible * each / gain && gain > 0 ? each / gain / tuning::safety : 0;
    const auto total = [&] { return std::hypot(gain * (uniform_.error + spare), rest_.error); };
    const double for_rest = std::max({each, rest_.least_error(), gain * uniform_.least_error()});
    if (rest_.error <= for_rest && total() >= error_) return;
    if (rest_.error > for_rest) {
        const auto multiply = [&, mean = mean_of_source()](auto values) {
            for (std::size_t n = 0; n < values[0].size(); ++n)
                values[0][n] = scale_ * (values[0][n] - mean) * (values[1][n] - inverse_root_);
        };
        rest_ = green_(at_nodes(std::array{resolved_.source, medium_.inverse_root()}, multiply, context_), norm_,
                       for_rest, std::max(rest_.size, gain * uniform_.size));
    }
    const SpacePtr& space = uniform_.result.space;
    const Field first = pruned_by(in_space(space_for(*space, norm_, 0, 0), uniform_.result), spare, context_);
    potential_ = plus(rest_.result, scale_ * inverse_root_, in_space(space, first), context_);
    error_ = total();
}

Field BarePotential::beyond_vacuum(Norm norm, double allowed) const {
    Field unscreened = plus(rest_.result, scale_ * (inverse_root_ - 1), uniform_.result, context_);
    if (medium_.mu() == 0) return unscreened;
    // The difference of the two Green's functions is -μ² times their product.
    const std::vector<KernelSpec> factors{{"helmholtz", {{"mu", medium_.mu()}}}, {"poisson"}};
    const SpacePtr& space = unscreened.space;
    const Convolution difference(space_for(*space, norm, space->accuracy.tolerance, allowed),
                                 {"product", {{"factors", factors}}, -scale_ * medium_.mu() * medium_.mu()});
    const Source source = resolved_.source;
    return plus(unscreened, 1, in_space(space, difference.solve({&source, 1}, context_, Role::term).results.front()),
                context_);
}

/// A pole has no L2 norm. What lies far beyond the norm that the pilot run saw is too narrow to meet the errors of a
/// potential.
double BarePotential::size_of_source() const {
    return std::min(size_in(Norm::l2, resolved_.source), pilot_size_ / tuning::negligible);
}

/// The factor on ⟨f, G f⟩ in the reaction energy.
double BarePotential::weight_of_self() const {
    return scale_ * scale_ * (inverse_root_ * inverse_root_ - (vacuum_ ? 0 : 1));
}

double BarePotential::self_energy() const {
    const Applied& own = vacuum_ ? *vacuum_ : uniform_;
    return scale_ * scale_ * std::max(1.0, inverse_root_ * inverse_root_) *
           std::abs(mean_of_product(own.source, own.result));
}

double BarePotential::uniform_charge() const {
    const double square = inverse_root_ * inverse_root_;
    return std::abs(scale_) *
           (std::abs(square - 1) * size_of_source() + square * medium_.mu() * medium_.mu() * uniform_.size);
}

double BarePotential::energy() const {
    return weight_of_self() * mean_of_product(uniform_.source, uniform_.result) -
           (vacuum_ ? scale_ * scale_ * mean_of_product(vacuum_->source, vacuum_->result) : 0) +
           2 * scale_ * inverse_root_ * mean_of_product(rest_.source, uniform_.result) +
           mean_of_product(rest_.source, rest_.result);
}

double BarePotential::energy_error() const {
    return size_of_source() *
           (std::abs(weight_of_self()) * uniform_.error + (vacuum_ ? scale_ * scale_ * vacuum_->error : 0));
}

bool BarePotential::refine_energy(double allowed) {
    const double each = allowed / size_of_source() / (vacuum_ ? 2 : 1);
    const bool has_changed = vacuum_ && improve(*vacuum_, vacuum_green_, each / (scale_ * scale_));
    return improve(uniform_, green_, each / std::abs(weight_of_self())) || has_changed;
}

}  // namespace greenleaf::internal::solver
