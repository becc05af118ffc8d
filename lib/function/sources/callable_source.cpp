#include "function/sources/callable_source.hpp"

#include <utility>

namespace greenleaf::internal::function {

namespace {

class UsersSource : public SampledSource {
public:
    explicit UsersSource(std::vector<Hint> hints) : hints_(std::move(hints)) {}

    [[nodiscard]] bool is_bounded() const override { return false; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    std::vector<Hint> hints_;
};

class CallableSource final : public UsersSource {
public:
    CallableSource(GridCallable callable, std::vector<Hint> hints)
        : UsersSource(std::move(hints)), callable_(std::move(callable)) {}

    Doubt sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        callable_(grid, values);
        return {};
    }

private:
    GridCallable callable_;
};

class BatchSource final : public UsersSource {
public:
    BatchSource(BatchCallable callable, std::vector<Hint> hints)
        : UsersSource(std::move(hints)), callable_(std::move(callable)) {}

    Doubt sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        std::vector<Vector> points;
        append_points(grid, points);
        callable_(points, values.first(points.size()));
        return {};
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        callable_(points, values);
    }
    [[nodiscard]] bool takes_batches() const override { return true; }

private:
    BatchCallable callable_;
};

}  // namespace

std::shared_ptr<const SampledSource> callable_source(GridCallable callable, std::vector<Hint> hints) {
    return std::make_shared<const CallableSource>(std::move(callable), std::move(hints));
}

std::shared_ptr<const SampledSource> batch_source(BatchCallable callable, std::vector<Hint> hints) {
    return std::make_shared<const BatchSource>(std::move(callable), std::move(hints));
}

}  // namespace greenleaf::internal::function
