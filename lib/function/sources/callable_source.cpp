#include "function/sources/callable_source.hpp"

#include <utility>

namespace greenleaf::internal::function {

namespace {

class CallableSource : public SampledSource {
public:
    CallableSource(GridCallable callable, std::vector<Hint> hints)
        : callable_(std::move(callable)), hints_(std::move(hints)) {}

    Doubt sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        callable_(grid, values);
        return {};
    }

    [[nodiscard]] bool is_bounded() const override { return false; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    GridCallable callable_;
    std::vector<Hint> hints_;
};

}  // namespace

std::shared_ptr<const SampledSource> callable_source(GridCallable callable, std::vector<Hint> hints) {
    return std::make_shared<const CallableSource>(std::move(callable), std::move(hints));
}

std::shared_ptr<const SampledSource> batch_source(BatchCallable callable, std::vector<Hint> hints) {
    const auto on_grid = [fill = std::move(callable)](const Grid& grid, std::span<double> values) {
        std::vector<Vector> points;
        for (const double x : grid[0]) {
            for (const double y : grid[1]) {
                for (const double z : grid[2]) points.push_back({x, y, z});
            }
        }
        fill(points, values.first(points.size()));
    };
    return callable_source(on_grid, std::move(hints));
}

}  // namespace greenleaf::internal::function
