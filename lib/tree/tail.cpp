#include "tree/tail.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "basis/modes.hpp"
#include "tree/block.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Decay slows down as often as it speeds up; this margin covered the tests' cusps and peaks.
constexpr double decay_margin = 1.5;

/// A pair of degrees with this much of its square in one mode varies along one axis only.
constexpr double lone_share = 0.49;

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

LaneValues largest_squares(std::span<const Lanes> entries) {
    LaneValues largest{};
    for (const Lanes& entry : entries) {
        for (int lane = 0; lane < n_lanes; ++lane)
            largest[lane] = std::max(largest[lane], entry.lane[lane] * entry.lane[lane]);
    }
    return largest;
}

}  // namespace

std::array<Tail, n_lanes> tails_of(std::span<const Lanes> block, int dimension, int order, double least_ratio) {
    const LaneValues last = norms_of(pair_of(block, dimension, order, 0));
    const LaneValues second = norms_of(pair_of(block, dimension, order, 1));
    const LaneValues third = norms_of(pair_of(block, dimension, order, 2));
    const LaneValues largest = largest_squares(pair_of(block, dimension, order, 1));
    const auto ratio = [](double upper, double lower) { return upper < lower ? upper / lower : 1.0; };

    std::array<Tail, n_lanes> tails{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        // The last pair can be small by accident if it is only a few numbers; under 3D, caution is also cheap.
        const double expected = order > 6 ? second[lane] * ratio(second[lane], third[lane]) : 0;
        const bool lone = largest[lane] > lone_share * second[lane] * second[lane];
        const bool few = dimension < 3 || lone;
        const double least = order > 6 && dimension < 3 ? 0.1 * second[lane] : 0;
        const double size = few ? 2 * std::max({last[lane], expected, least}) : std::max(last[lane], 0.5 * expected);
        if (size == 0) continue;
        const double decay = ratio(size, second[lane]);
        // The geometric series, up to the sum of a jump's 1 / degree^2.
        const double series = decay / std::sqrt(std::max(1 - decay * decay, decay_margin * decay_margin / order));
        tails[lane] = {size * std::max(least_ratio, decay_margin * series), size * std::sqrt(order), decay, lone};
    }
    return tails;
}

double rounding_noise(double norm, int order) {
    return std::numeric_limits<double>::epsilon() * order * norm;
}

}  // namespace greenleaf::internal::tree
