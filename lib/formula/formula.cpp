#include "formula/formula.hpp"

#include <utility>

#include "formula/auditor.hpp"
#include "formula/compile.hpp"
#include "formula/sampler.hpp"

namespace greenleaf::internal::formula {
namespace {

class FormulaSource final : public SampledSource {
public:
    FormulaSource(Formula formula, std::vector<Hint> hints)
        : formula_(std::move(formula)),
          hints_(std::move(hints)),
          auditor_(formula_.program()),
          sampler_(formula_.program(), auditor_.watched()) {}

    Doubt sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        thread_local std::vector<Interval> ranges;
        ranges.resize(formula_.program().nodes.size());
        sampler_.sample(grid, values, ranges);
        return values.empty() ? Doubt{} : auditor_.audit(box, grid, ranges);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        for (std::size_t n = 0; n < points.size(); ++n) values[n] = formula_(points[n]);
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    Formula formula_;
    std::vector<Hint> hints_;
    Auditor auditor_;
    Sampler sampler_;
};

}  // namespace

Formula::Formula(std::string_view text, const Definitions& definitions, int dimension, const Frame& frame)
    : program_(std::make_shared<const Program>(compile(text, definitions, dimension, frame))) {}

double Formula::operator()(const Vector& point) const {
    return value_at(*program_, point);
}

std::shared_ptr<const SampledSource> formula_source(Formula formula, std::vector<Hint> hints) {
    return std::make_shared<const FormulaSource>(std::move(formula), std::move(hints));
}

std::function<double(double)> radial_profile(std::string_view text, const Definitions& definitions) {
    return [formula = Formula(text, definitions, radial_only)](double r) { return formula({r, 0, 0}); };
}

}  // namespace greenleaf::internal::formula
