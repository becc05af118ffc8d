#include "formula/formula.hpp"

#include <map>
#include <mutex>
#include <shared_mutex>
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

/// A formula with only some of its terms.
struct Shortened {
    explicit Shortened(Program rest) : program(std::move(rest)), evaluator(program) {}

    Program program;
    Evaluator evaluator;
};

/// What a formula's source shares with its twin without tails.
class Compiled {
public:
    Compiled(Formula formula, std::vector<Hint> hints, const Box& region)
        : formula_(std::move(formula)),
          hints_(std::move(hints)),
          region_(region),
          whole_(formula_.program()),
          terms_(formula_.program(), region) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values, Tails tails) const {
        const std::shared_ptr<const Shortened> local = shortened_for(box, tails);
        return (local ? local->evaluator : whole_)(box, grid, values);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values, Tails tails) const {
        if (points.empty()) return;
        Box around{points[0], points[0]};
        for (const Vector& point : points) around = joined(around, {point, point});
        const std::shared_ptr<const Shortened> local = shortened_for(around, tails);
        for (std::size_t n = 0; n < points.size(); ++n)
            values[n] = value_at(local ? local->program : formula_.program(), points[n]);
    }

    [[nodiscard]] bool has_only_tails_on(const Box& box) const {
        return !meet(core_.get([&] { return core_of(formula_.program(), region_); }), box) && encloses(region_, box);
    }

    [[nodiscard]] std::span<const Hint> hints() const { return hints_; }

private:
    /// An evaluator takes longer to make than to use, and the boxes around one feature need the same one.
    [[nodiscard]] std::shared_ptr<const Shortened> shortened_for(const Box& box, Tails tails) const {
        const std::optional<std::vector<std::size_t>> numbers = terms_.reaching(box, tails);
        if (!numbers) return nullptr;
        {
            const std::shared_lock lock(mutex_);
            if (const auto found = recent_.find(*numbers); found != recent_.end()) return found->second;
        }
        auto made = std::make_shared<const Shortened>(terms_.with_only(*numbers));
        const std::scoped_lock lock(mutex_);
        if (recent_.size() >= n_recent) recent_.clear();
        recent_.emplace(*numbers, made);
        return made;
    }

    /// Enough for the features that many threads refine at one time.
    static constexpr std::size_t n_recent = 256;

    Formula formula_;
    std::vector<Hint> hints_;
    Box region_;
    Evaluator whole_;
    LocalTerms terms_;
    Lazy<Box> core_;
    mutable std::shared_mutex mutex_;
    mutable std::map<std::vector<std::size_t>, std::shared_ptr<const Shortened>> recent_;
};

class FormulaSource final : public SampledSource {
public:
    FormulaSource(const std::shared_ptr<const Compiled>& compiled, Tails tails)
        : compiled_(compiled),
          tails_(tails),
          twin_(tails == Tails::kept ? std::make_unique<FormulaSource>(compiled, Tails::cut) : nullptr) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        return compiled_->sample(box, grid, values, tails_);
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        compiled_->sample_at(points, values, tails_);
    }

    [[nodiscard]] const SampledSource& without_tails() const override { return twin_ ? *twin_ : *this; }

    [[nodiscard]] bool vanishes_on(const Box& box) const override {
        return tails_ == Tails::cut && compiled_->has_only_tails_on(box);
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return compiled_->hints(); }

private:
    std::shared_ptr<const Compiled> compiled_;
    Tails tails_;
    std::unique_ptr<const FormulaSource> twin_;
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
