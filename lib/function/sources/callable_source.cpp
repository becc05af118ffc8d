#include "function/sources/callable_source.hpp"

#include <utility>

namespace greenleaf::internal::function {

namespace {

/// Holds one of the two kinds of callable, and leaves the other empty.
class CallableSource final : public SampledSource {
public:
    CallableSource(GridCallable on_grid, BatchCallable on_batch, std::vector<Hint> hints)
        : on_grid_(std::move(on_grid)), on_batch_(std::move(on_batch)), hints_(std::move(hints)) {}

    Roughness sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        on_grid_ ? on_grid_(grid, values) : sample_as_points(grid, values);
        return {};
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        on_batch_ ? on_batch_(points, values) : SampledSource::sample_at(points, values);
    }

    [[nodiscard]] bool takes_batches() const override { return !on_grid_; }
    [[nodiscard]] bool is_bounded() const override { return false; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    GridCallable on_grid_;
    BatchCallable on_batch_;
    std::vector<Hint> hints_;
};

}  // namespace

std::shared_ptr<const SampledSource> callable_source(GridCallable callable, std::vector<Hint> hints) {
    return std::make_shared<const CallableSource>(std::move(callable), nullptr, std::move(hints));
}

std::shared_ptr<const SampledSource> batch_source(BatchCallable callable, std::vector<Hint> hints) {
    return std::make_shared<const CallableSource>(nullptr, std::move(callable), std::move(hints));
}

}  // namespace greenleaf::internal::function
