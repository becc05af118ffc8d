#include "basis/modes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"

namespace greenleaf::internal::basis {
namespace {

std::vector<Mode> list_modes(int dimension, int order) {
    std::vector<std::vector<Mode>> shells(order);
    for (int i = 0; i < order; ++i) {
        for (int j = 0; j < (dimension > 1 ? order : 1); ++j) {
            for (int k = 0; k < (dimension > 2 ? order : 1); ++k) {
                const Mode mode{static_cast<std::uint8_t>(i), static_cast<std::uint8_t>(j),
                                static_cast<std::uint8_t>(k)};
                if (const int degree = degree_of(mode); degree < order) shells[degree].push_back(mode);
            }
        }
    }
    std::vector<Mode> all;
    for (const std::vector<Mode>& shell : shells) all.insert(all.end(), shell.begin(), shell.end());
    return all;
}

}  // namespace

int degree_of(Mode mode) {
    // No integer's root is near a half-integer, so the rounding mode cannot matter.
    return static_cast<int>(std::lround(std::sqrt(mode[0] * mode[0] + mode[1] * mode[1] + mode[2] * mode[2])));
}

std::span<const Mode> modes(int dimension, int order) {
    static const std::array<std::array<Lazy<std::vector<Mode>>, max_order + 1>, 3> lists;
    return lists[dimension - 1][order].get([&] { return list_modes(dimension, order); });
}

std::span<const std::size_t> degree_starts(int dimension, int order) {
    static const std::array<std::array<Lazy<std::vector<std::size_t>>, max_order + 1>, 3> lists;
    return lists[dimension - 1][order].get([&] {
        std::vector<std::size_t> starts(order + 1);
        for (const Mode mode : modes(dimension, order)) ++starts[degree_of(mode) + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        return starts;
    });
}

}  // namespace greenleaf::internal::basis
