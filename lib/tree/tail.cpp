#include "tree/tail.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "basis/modes.hpp"
#include "error_policy.hpp"
#include "invariant.hpp"
#include "tree/cost_model.hpp"
#include "tuning.hpp"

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

    // A trend takes the constant and three pairs of degrees.
    const bool has_trend = order >= 7;
    const bool has_many_modes = ErrorPolicy{dimension, Norm::l2, order}.has_many_modes();
    std::array<Tail, n_lanes> tails{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const double expected = has_trend ? second[lane] * ratio(second[lane], third[lane]) : 0;
        const bool lone = tuning::margin * largest[lane] > (1 - tuning::noise_floor) * second[lane];
        // The last pair can be small by accident, the more so if it is only a few numbers.
        const bool few = !has_many_modes || lone;
        const double least = has_trend && !has_many_modes ? tuning::negligible * second[lane] : 0;
        const double size = few ? tuning::safety * std::max({last[lane], expected, least})
                                : std::max(last[lane], expected / tuning::safety);
        if (size == 0) continue;
        const double decay = ratio(size, second[lane]);
        // The tail is the geometric series with a margin, since decay may slow down, and at most that of a jump.
        const double series = std::min(tuning::margin / std::sqrt(1 - decay * decay), std::sqrt(order)) * decay;
        tails[lane] = {size * std::max(least_ratio, series), size * std::sqrt(order), decay, lone};
    }
    return tails;
}

LaneValues parts_on_axes(std::span<const Lanes> block, int dimension, int order) {
    LaneValues parts{};
    parts.fill(1);
    if (!ErrorPolicy{dimension, Norm::l2, order}.has_many_modes()) return parts;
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
        // They are few, and count as at least half of the sqrt(2) / order that an even spread gives them.
        parts[lane] = std::min(1.0, std::max(seen, std::numbers::sqrt2 / order / tuning::safety));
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
    const double unit = tuning::margin / tail_peak(dimension, order);
    for (int lane = 0; lane < n_lanes; ++lane)
        peaks[lane] = norms[lane] > 0 ? std::min(1.0, unit * peaks[lane] / norms[lane]) : 1;
    return peaks;
}

double concentration(double decay, std::size_t n_modes) {
    constexpr double spread_decay = tuning::negligible;
    if (decay <= spread_decay) return 1;
    return std::pow(n_modes,
                    0.5 * std::min(1.0, (decay - spread_decay) / (tuning::tail::decay_of_a_spot - spread_decay)));
}

double stacked(double detail, double below, std::size_t n_modes) {
    return below + std::clamp(tuning::tail::growth_above_a_spot * below, detail, detail * std::sqrt(n_modes));
}

double rounding_noise(double norm, int order) {
    return std::numeric_limits<double>::epsilon() * order * norm;
}

}  // namespace greenleaf::internal::tree
