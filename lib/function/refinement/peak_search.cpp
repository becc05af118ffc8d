#include "function/refinement/peak_search.hpp"

#include <algorithm>
#include <cmath>

#include "tasks/graph.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A climb ends where a step falls by under this fraction of the peak's height. For a Gaussian that is 1 - exp(-1/4),
/// at a step of half its width.
constexpr double flat_top = 0.2212;

/// A compass search for the top of one peak.
struct Climber {
    Vector at;
    double sign;  ///< -1 in a dip.
    double height;
    double step = 0.5;      ///< In steps of the scan.
    double prominence = 0;  ///< The most that the function has been seen to fall from here.
    bool arrived = false;
};

class PeakSearch {
public:
    PeakSearch(const SpaceData& space, const BoxSampler& sampler) : geometry_(space.geometry), sampler_(sampler) {
        const Geometry& geometry = space.geometry;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const double full = space.policy().scan_resolution();
            const auto count = static_cast<int>(std::ceil(full * std::max(0.5, geometry.width(0, axis))));
            spacing_[axis] = geometry.side(axis) / count;
            for (int n = 0; n < count; ++n) grid_[axis].push_back((n + 0.45 + 0.1 * off_grid[axis]) / count);
        }
        grid_ = sampler.place(geometry.box(), grid_);
    }

    std::vector<Hint> run(Context& context) const {
        std::vector<Climber> climbers = extrema_of(scan(context));
        std::vector<Hint> hints;
        for (int n = 0; n < deepest_level && !climbers.empty(); ++n) {
            context.check_stop();
            step(climbers);
            for (const Climber& climber : climbers) {
                const double width = 2 * climber.step;
                const bool is_last = climber.arrived || n + 1 == deepest_level;
                // A peak that is a step of the scan wide shows in the tree's first samples. A pole is never flat.
                if (is_last && width < 1) hints.push_back({climber.at, width * std::ranges::max(spacing_)});
            }
            std::erase_if(climbers, std::mem_fn(&Climber::arrived));
        }
        return hints;
    }

private:
    [[nodiscard]] std::vector<double> scan(Context& context) const {
        std::vector<double> values(size_of(grid_));
        const std::size_t plane = values.size() / grid_[0].size();
        const std::size_t n_planes = std::max<std::size_t>(1, tuning::sampling::points_per_batch / plane);
        for_each_index(context, "scan for peaks", (grid_[0].size() - 1) / n_planes + 1, [&](std::size_t slab) {
            const std::span<const double> rest = std::span(grid_[0]).subspan(slab * n_planes);
            const std::span<const double> own = rest.first(std::min(n_planes, rest.size()));
            sampler_.sample_finite(geometry_.box(), {{{own.begin(), own.end()}, grid_[1], grid_[2]}},
                                   std::span(values).subspan(slab * n_planes * plane, own.size() * plane));
        });
        return values;
    }

    [[nodiscard]] std::size_t stride(int axis) const {
        return (axis < 2 ? grid_[2].size() : 1) * (axis < 1 ? grid_[1].size() : 1);
    }

    /// Whether the first step from the extremum `n`, in some direction, is most of the fall over two. From a top that
    /// the scan resolves it is half of that or less.
    [[nodiscard]] bool is_sharp(const std::vector<double>& values, std::size_t n) const {
        const auto is_sudden = [&](std::size_t first, std::size_t second) {
            return 2 * tuning::aim * std::abs(values[first] - values[n]) > std::abs(values[second] - values[n]);
        };
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const std::size_t index = n / stride(axis) % grid_[axis].size();
            if (index >= 2 && is_sudden(n - stride(axis), n - 2 * stride(axis))) return true;
            if (index + 2 < grid_[axis].size() && is_sudden(n + stride(axis), n + 2 * stride(axis))) return true;
        }
        return false;
    }

    /// Of equal neighbours only the last counts, so a peak midway between them is found once, and a plateau never.
    [[nodiscard]] std::vector<Climber> extrema_of(const std::vector<double>& values) const {
        std::vector<Climber> climbers;
        for (std::size_t n = 0; n < values.size(); ++n) {
            const double value = values[n];
            const double sign = value > values[n + 1 < values.size() ? n + 1 : n - 1] ? 1 : -1;
            double fall = 0;
            bool is_top = true;
            for (int axis = geometry_.dimension() - 1; axis >= 0 && is_top; --axis) {
                const std::size_t index = n / stride(axis) % grid_[axis].size();
                const double before = index > 0 ? sign * (value - values[n - stride(axis)]) : 0;
                const bool is_last = index + 1 == grid_[axis].size();
                const double after = is_last ? before : sign * (value - values[n + stride(axis)]);
                is_top = before >= 0 && (after > 0 || (is_last && before == 0));
                fall = std::max({fall, before, after});
            }
            if (is_top && fall > tuning::noise_floor * std::abs(value) && is_sharp(values, n))
                climbers.push_back({point_of(grid_, n), sign, sign * value, 0.5, fall});
        }
        return climbers;
    }

    /// Each climber goes to the best of its neighbours, or else looks closer, until the function is nearly flat around
    /// it.
    void step(std::vector<Climber>& climbers) const {
        const int n_neighbours = 2 * geometry_.dimension();
        std::vector<Vector> points;
        for (const Climber& climber : climbers) {
            for (int n = 0; n < n_neighbours; ++n) {
                const int axis = n / 2;
                const double margin = 1e-9 * spacing_[axis];
                double& x = points.emplace_back(climber.at)[axis];
                x = std::clamp(x + (n % 2 == 0 ? -1 : 1) * climber.step * spacing_[axis],
                               geometry_.box().lower[axis] + margin, geometry_.box().upper[axis] - margin);
            }
        }
        const std::vector<double> values = sampler_.values_at(points);
        std::size_t next = 0;
        for (Climber& climber : climbers) {
            const double height = climber.height;
            double fall = 0;
            for (int n = 0; n < n_neighbours; ++n, ++next) {
                const double value = climber.sign * values[next];
                if (!std::isfinite(value)) continue;
                fall = std::max(fall, height - value);
                if (value > climber.height) std::tie(climber.at, climber.height) = std::pair(points[next], value);
            }
            climber.prominence = std::max(climber.prominence, fall) + (climber.height - height);
            if (climber.height > height) continue;
            climber.arrived = fall <= flat_top * climber.prominence;
            if (!climber.arrived) climber.step /= 2;
        }
    }

    const Geometry& geometry_;
    const BoxSampler& sampler_;
    Coordinates grid_;
    Vector spacing_{};
};

}  // namespace

std::vector<Hint> find_peaks(const SpaceData& space, const BoxSampler& sampler, Context& context) {
    return PeakSearch(space, sampler).run(context);
}

}  // namespace greenleaf::internal::function
