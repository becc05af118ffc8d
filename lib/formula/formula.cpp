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

class FormulaSource final : public SampledSource {
public:
    FormulaSource(Formula formula, std::vector<Hint> hints, const Box& region)
        : formula_(std::move(formula)),
          hints_(std::move(hints)),
          region_(region),
          whole_(formula_.program()),
          terms_(formula_.program(), region) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        const std::optional<Program> local = terms_.within(box);
        return local ? Evaluator(*local)(box, grid, values) : whole_(box, grid, values);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        if (points.empty()) return;
        Box around{points[0], points[0]};
        for (const Vector& point : points) around = joined(around, {point, point});
        const std::optional<Program> local = terms_.within(around);
        for (std::size_t n = 0; n < points.size(); ++n)
            values[n] = value_at(local ? *local : formula_.program(), points[n]);
    }

    [[nodiscard]] bool vanishes_on(const Box& box) const override {
        const Program& program = formula_.program();
        const auto find = [&] {
            return support_of(program, static_cast<NodeId>(program.nodes.size() - 1), 0, region_);
        };
        return !meet(support_.get(find), box) && encloses(region_, box);
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    Formula formula_;
    std::vector<Hint> hints_;
    Box region_;
    Evaluator whole_;
    LocalTerms terms_;
    Lazy<Box> support_;
};

}  // namespace

double Formula::operator()(const Vector& point) const {
    return value_at(*program_, point);
}

std::shared_ptr<const SampledSource> formula_source(Formula formula, std::vector<Hint> hints, const Box& region) {
    return std::make_shared<const FormulaSource>(std::move(formula), std::move(hints), region);
}

}  // namespace greenleaf::internal::formula
