#include "function/sources/wall_source.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace greenleaf::internal::function {
namespace {

class WallSource final : public SampledSource {
public:
    WallSource(Geometry geometry, std::vector<WallTerm> terms)
        : geometry_(std::move(geometry)), terms_(std::move(terms)) {
        for (const WallTerm& term : terms_)
            hints_.insert(hints_.end(), term.data->hints().begin(), term.data->hints().end());
    }

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        std::fill_n(values.begin(), grid[0].size() * grid[1].size() * grid[2].size(), 0);
        Roughness all{.finite = true};
        for (const WallTerm& term : terms_) {
            const Roughness own = add(term, box, grid, values);
            all = {all.unseen + own.unseen, all.rough || own.rough, all.sharp + own.sharp, all.finite && own.finite};
        }
        return all;
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        std::fill_n(values.begin(), points.size(), 0);
        std::vector<double> own(points.size());
        for (const WallTerm& term : terms_) {
            std::vector<Vector> pinned(points.begin(), points.end());
            std::vector<double> factors(points.size(), term.factor);
            for (int axis = 0; axis < 3; ++axis) {
                for (std::size_t n = 0; term.pins[axis] && n < points.size(); ++n)
                    factors[n] *=
                        fall(*term.pins[axis], axis, std::exchange(pinned[n][axis], place_of(*term.pins[axis], axis)));
            }
            term.data->sample_at(pinned, own);
            for (std::size_t n = 0; n < points.size(); ++n) values[n] += factors[n] * own[n];
        }
    }

    [[nodiscard]] bool is_bounded() const override {
        return std::ranges::all_of(terms_, [](const WallTerm& term) { return term.data->is_bounded(); });
    }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    [[nodiscard]] const double& place_of(WallTerm::Pin pin, int axis) const {
        return (pin.end == 0 ? geometry_.box().lower : geometry_.box().upper)[axis];
    }

    [[nodiscard]] double fall(WallTerm::Pin pin, int axis, double x) const {
        return std::pow(1 - std::abs(x - place_of(pin, axis)) / geometry_.side(axis), pin.power);
    }

    Roughness add(const WallTerm& term, Box box, const Grid& grid, std::span<double> values) const {
        Grid flat = grid;
        std::array<std::vector<double>, 3> factors;
        double largest = std::abs(term.factor);
        for (int axis = 0; axis < 3; ++axis) {
            factors[axis].assign(grid[axis].size(), 1);
            const std::optional<WallTerm::Pin>& pin = term.pins[axis];
            if (!pin) continue;
            std::ranges::transform(grid[axis], factors[axis].begin(), [&](double x) { return fall(*pin, axis, x); });
            largest *= std::max(fall(*pin, axis, box.lower[axis]), fall(*pin, axis, box.upper[axis]));
            flat[axis] = {&place_of(*pin, axis), 1};
            box.lower[axis] = box.upper[axis] = flat[axis].front();
        }
        std::vector<double> own(flat[0].size() * flat[1].size() * flat[2].size());
        const Roughness report = term.data->sample(box, flat, own);
        const auto index = [&](int axis, std::size_t n) { return term.pins[axis] ? 0 : n; };
        double* value = values.data();
        for (std::size_t i = 0; i < grid[0].size(); ++i) {
            for (std::size_t j = 0; j < grid[1].size(); ++j) {
                const double* line = &own[(index(0, i) * flat[1].size() + index(1, j)) * flat[2].size()];
                const double factor = term.factor * factors[0][i] * factors[1][j];
                for (std::size_t k = 0; k < grid[2].size(); ++k) *value++ += factor * factors[2][k] * line[index(2, k)];
            }
        }
        return {largest * report.unseen, report.rough, largest * report.sharp, report.finite};
    }

    Geometry geometry_;
    std::vector<WallTerm> terms_;
    std::vector<Hint> hints_;
};

}  // namespace

std::shared_ptr<const SampledSource> wall_source(const Geometry& geometry, std::vector<WallTerm> terms) {
    return std::make_shared<const WallSource>(geometry, std::move(terms));
}

}  // namespace greenleaf::internal::function
