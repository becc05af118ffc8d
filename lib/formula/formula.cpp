#include "formula/formula.hpp"

#include <utility>

#include "basis/lazy.hpp"
#include "formula/bound_checker.hpp"
#include "formula/local_terms.hpp"
#include "formula/sampler.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formula {
namespace {

/// Samples a program, and bounds what the samples miss.
class Evaluator {
public:
    /// `program` must outlive this.
    explicit Evaluator(const Program& program) : checker_(program), sampler_(program, checker_.needs_range()) {}

    Roughness operator()(const Box& box, const Grid& grid, std::span<double> values) const {
        thread_local std::vector<Interval> ranges;
        ranges.resize(checker_.needs_range().size());
        sampler_.sample(grid, values, ranges);
        return values.empty() ? Roughness{} : checker_.check(box, grid, ranges);
    }

private:
    BoundChecker checker_;
    Sampler sampler_;
};

/// What a formula's source shares with its twin without tails.
struct Compiled {
    Compiled(Formula parsed, std::vector<Hint> features, const Box& box)
        : formula(std::move(parsed)),
          hints(std::move(features)),
          region(box),
          whole(formula.program()),
          terms(formula.program(), box) {}

    Formula formula;
    std::vector<Hint> hints;
    Box region;
    Evaluator whole;
    LocalTerms terms;
};

class FormulaSource final : public SampledSource {
public:
    FormulaSource(const std::shared_ptr<const Compiled>& compiled, Tails tails)
        : compiled_(compiled),
          tails_(tails),
          twin_(tails == Tails::kept ? std::make_unique<FormulaSource>(compiled, Tails::cut) : nullptr) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        const std::optional<Program> local = compiled_->terms.within(box, tails_);
        return local ? Evaluator(*local)(box, grid, values) : compiled_->whole(box, grid, values);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        if (points.empty()) return;
        Box around{points[0], points[0]};
        for (const Vector& point : points) around = joined(around, {point, point});
        const std::optional<Program> local = compiled_->terms.within(around, tails_);
        for (std::size_t n = 0; n < points.size(); ++n)
            values[n] = value_at(local ? *local : compiled_->formula.program(), points[n]);
    }

    [[nodiscard]] const SampledSource& without_tails() const override { return twin_ ? *twin_ : *this; }

    [[nodiscard]] bool vanishes_on(const Box& box) const override {
        const auto find = [&] { return core_of(compiled_->formula.program(), compiled_->region); };
        return tails_ == Tails::cut && !meet(core_.get(find), box) && encloses(compiled_->region, box);
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return compiled_->hints; }

private:
    std::shared_ptr<const Compiled> compiled_;
    Tails tails_;
    std::unique_ptr<const FormulaSource> twin_;
    Lazy<Box> core_;
};

}  // namespace

double Formula::operator()(const Vector& point) const {
    return value_at(*program_, point);
}

std::shared_ptr<const SampledSource> formula_source(Formula formula, std::vector<Hint> hints, const Box& region) {
    return std::make_shared<const FormulaSource>(
        std::make_shared<const Compiled>(std::move(formula), std::move(hints), region), Tails::kept);
}

}  // namespace greenleaf::internal::formula
