#include "formula/formula.hpp"

#include <utility>

#include "formula/bound_checker.hpp"
#include "formula/sampler.hpp"

namespace greenleaf::internal::formula {
namespace {

class FormulaSource final : public SampledSource {
public:
    FormulaSource(Formula formula, std::vector<Hint> hints)
        : formula_(std::move(formula)),
          hints_(std::move(hints)),
          checker_(formula_.program()),
          sampler_(formula_.program(), checker_.needs_range()) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        thread_local std::vector<Interval> ranges;
        ranges.resize(formula_.program().nodes.size());
        sampler_.sample(grid, values, ranges);
        return values.empty() ? Roughness{} : checker_.check(box, grid, ranges);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        for (std::size_t n = 0; n < points.size(); ++n) values[n] = formula_(points[n]);
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    Formula formula_;
    std::vector<Hint> hints_;
    BoundChecker checker_;
    Sampler sampler_;
};

}  // namespace

double Formula::operator()(const Vector& point) const {
    return value_at(*program_, point);
}

std::shared_ptr<const SampledSource> formula_source(Formula formula, std::vector<Hint> hints) {
    return std::make_shared<const FormulaSource>(std::move(formula), std::move(hints));
}

}  // namespace greenleaf::internal::formula
