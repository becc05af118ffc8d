#include "tree/tail.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "basis/modes.hpp"
#include "invariant.hpp"
#include "tree/cost_model.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Pair `n` of degrees from the top. They go in pairs because a symmetric function lacks every second one, and without
/// the constant, which says nothing of decay.
std::span<const Lanes> pair_of(std::span<const Lanes> block, int dimension, int order, int n) {
    const std::size_t first = n_modes(dimension, std::max(1, order - 2 * n - 2));
    return block.subspan(first, n_modes(dimension, std::max(1, order - 2 * n)) - first);
}

LaneValues norms_of(std::span<const Lanes> entries) {
    LaneValues norms = squared_norms(entries);
    for (double& norm : norms) norm = std::sqrt(norm);
    return norms;
}

}  // namespace

std::array<Tail, n_lanes> tails_of(std::span<const Lanes> block, int dimension, int order, double least_ratio) {
    GREENLEAF_ASSERT(block.size() == n_modes(dimension, order));
    const LaneValues last = norms_of(pair_of(block, dimension, order, 0));
    const LaneValues second = norms_of(pair_of(block, dimension, order, 1));
    const LaneValues third = norms_of(pair_of(block, dimension, order, 2));
    const LaneValues largest = heights_of(pair_of(block, dimension, order, 1));
    const auto ratio = [](double upper, double lower) { return upper < lower ? upper / lower : 1.0; };

    const bool has_trend = order >= tuning::tail::order_with_trend;
    std::array<Tail, n_lanes> tails{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const double expected = has_trend ? second[lane] * ratio(second[lane], third[lane]) : 0;
        const bool lone = largest[lane] * largest[lane] > tuning::tail::lone_mode * second[lane] * second[lane];
        const bool few = dimension < 3 || lone;
        const double least = has_trend && dimension < 3 ? tuning::tail::least_decay * second[lane] : 0;
        const double size = few ? tuning::tail::few_modes_margin * std::max({last[lane], expected, least})
                                : std::max(last[lane], tuning::tail::trend * expected);
        if (size == 0) continue;
        const double decay = ratio(size, second[lane]);
        // The geometric series, up to the sum of a jump's 1 / degree^2.
        const double series =
            decay /
            std::sqrt(std::max(1 - decay * decay, tuning::tail::decay_margin * tuning::tail::decay_margin / order));
        tails[lane] = {size * std::max(least_ratio, tuning::tail::decay_margin * series), size * std::sqrt(order),
                       decay, lone};
    }
    return tails;
}

LaneValues parts_on_axes(std::span<const Lanes> block, int dimension, int order) {
    LaneValues parts{};
    parts.fill(1);
    if (dimension < 3) return parts;
    const std::span<const Mode> all = modes(dimension, order);
    const std::size_t first = n_modes(dimension, std::max(1, order - 2));
    LaneValues on_axes{};
    for (std::size_t m = first; m < all.size(); ++m) {
        const auto [x, y, z] = all[m];
        if (x * y + y * z + z * x != 0) continue;
        for (int lane = 0; lane < n_lanes; ++lane) on_axes[lane] += block[m].lane[lane] * block[m].lane[lane];
    }
    const LaneValues squares = squared_norms(block.subspan(first));
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!(squares[lane] > 0)) continue;
        const double seen = std::sqrt(on_axes[lane] / squares[lane]);
        parts[lane] = std::min(1.0, std::max(seen, tuning::sampling::least_on_axes / order));
    }
    return parts;
}

LaneValues peakedness_of(std::span<const Lanes> block, int dimension, int order, int degree) {
    const std::span<const Mode> all = modes(dimension, order);
    const std::size_t first = n_modes(dimension, std::max(1, degree));
    LaneValues peaks{};
    for (std::size_t m = first; m < all.size(); ++m) {
        const double at_corner = std::sqrt((2 * all[m][0] + 1) * (2 * all[m][1] + 1) * (2 * all[m][2] + 1));
        for (int lane = 0; lane < n_lanes; ++lane) peaks[lane] += at_corner * std::abs(block[m].lane[lane]);
    }
    const LaneValues norms = norms_of(block.subspan(first));
    const double unit = tuning::tail::peak_margin / tail_peak(dimension, order);
    for (int lane = 0; lane < n_lanes; ++lane)
        peaks[lane] = norms[lane] > 0 ? std::min(1.0, unit * peaks[lane] / norms[lane]) : 1;
    return peaks;
}

double concentration(double decay, std::size_t n_modes) {
    using tuning::pointwise::spread_decay;
    if (decay <= spread_decay) return 1;
    return std::pow(n_modes,
                    0.5 * std::min(1.0, (decay - spread_decay) / (tuning::pointwise::spot_decay - spread_decay)));
}

double stacked(double detail, double below, std::size_t n_modes) {
    return below + std::clamp(tuning::pointwise::growth * below, detail, detail * std::sqrt(n_modes));
}

double rounding_noise(double norm, int order) {
    return std::numeric_limits<double>::epsilon() * order * norm;
}

}  // namespace greenleaf::internal::tree
