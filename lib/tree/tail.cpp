#include "tree/tail.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "basis/modes.hpp"
#include "tree/block.hpp"

namespace greenleaf::detail {
namespace {

/// Decay slows down as often as it speeds up; this margin covered the tests' cusps and peaks.
constexpr double decay_margin = 1.5;

/// The norms of the modes whose degrees are at least `from` and under `to`.
LaneValues shell(std::span<const Lanes> block, int dimension, int from, int to) {
    const auto count = [&](int order) { return order > 0 ? n_modes(dimension, order) : 0; };
    LaneValues norms = squared_norms(block.subspan(count(from), count(to) - count(from)));
    for (double& norm : norms) norm = std::sqrt(norm);
    return norms;
}

}  // namespace

std::array<Tail, n_lanes> tails_of(std::span<const Lanes> block, int dimension, int order, double least_ratio) {
    // Degrees go in pairs, because a symmetric function lacks every second one. The constant says nothing of decay.
    const auto pair = [&](int n) {
        return shell(block, dimension, std::max(1, order - 2 * n - 2), std::max(1, order - 2 * n));
    };
    const LaneValues last = pair(0);
    const LaneValues second = pair(1);
    const LaneValues third = pair(2);
    const auto ratio = [](double upper, double lower) { return upper < lower ? upper / lower : 1.0; };

    std::array<Tail, n_lanes> tails{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        // The last pair can be small by accident, above all in 1D, where it is two numbers and caution is cheap.
        const double expected = order > 6 ? second[lane] * ratio(second[lane], third[lane]) : 0;
        const double size = dimension == 1 ? 2 * std::max({last[lane], expected, order > 6 ? 0.1 * second[lane] : 0})
                                           : std::max(last[lane], 0.5 * expected);
        if (size == 0) continue;
        const double decay = ratio(size, second[lane]);
        // The geometric series, up to the sum of a jump's 1 / degree^2.
        const double series = decay / std::sqrt(std::max(1 - decay * decay, decay_margin * decay_margin / order));
        tails[lane] = {size * std::max(least_ratio, decay_margin * series), size * std::sqrt(order), decay};
    }
    return tails;
}

double rounding_noise(double norm, int order) {
    return std::numeric_limits<double>::epsilon() * order * norm;
}

}  // namespace greenleaf::detail
