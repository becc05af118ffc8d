#include "operator/sweep/tiles.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "invariant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Labels each target with the first one of its connected component, by union-find.
std::vector<std::size_t> components_of(std::span<const Index> targets) {
    std::vector<std::size_t> first(targets.size());
    std::iota(first.begin(), first.end(), 0);
    const auto find = [&](std::size_t n) {
        while (first[n] != n) n = first[n] = first[first[n]];
        return n;
    };
    // The rows of z that come before a target's own and touch it.
    constexpr std::array<std::array<int, 2>, 5> rows = {{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 0}}};
    std::array<std::size_t, rows.size()> cursors{};
    for (std::size_t n = 0; n < targets.size(); ++n) {
        for (std::size_t row = 0; row < rows.size(); ++row) {
            const Index from{targets[n][0] + rows[row][0], targets[n][1] + rows[row][1], targets[n][2] - 1};
            const Index to{from[0], from[1], from[2] + 2};
            while (targets[cursors[row]] < from) ++cursors[row];
            for (std::size_t other = cursors[row]; other < n && targets[other] <= to; ++other) {
                const std::size_t one = find(n);
                const std::size_t two = find(other);
                first[std::max(one, two)] = std::min(one, two);
            }
        }
    }
    for (std::size_t n = 0; n < targets.size(); ++n) first[n] = find(n);
    return first;
}

Cluster tiles_of(std::span<const Index> targets, const std::vector<std::size_t>& members, int dimension) {
    Index lower = targets[members.front()];
    Index upper = lower;
    for (const std::size_t n : members) {
        for (int axis = 0; axis < 3; ++axis) {
            lower[axis] = std::min(lower[axis], targets[n][axis]);
            upper[axis] = std::max(upper[axis], targets[n][axis]);
        }
    }
    using tuning::sweeps::tile_side;
    const int longest = dimension == 3 ? tile_side : tile_side * tile_side;  // a tile in 2D is one row
    std::map<Index, Tile> tiles;
    for (const std::size_t n : members) {
        Index corner = targets[n];
        for (int axis = 1; axis < 3; ++axis) {
            const std::int64_t length = upper[axis] - lower[axis] + 1;
            const std::int64_t n_pieces = (length - 1) / longest + 1;
            corner[axis] = (corner[axis] - lower[axis]) / ((length - 1) / n_pieces + 1);
        }
        tiles[corner].push_back(n);
    }
    Cluster cluster;
    for (auto& [corner, tile] : tiles) cluster.push_back(std::move(tile));
    return cluster;
}

}  // namespace

std::vector<Cluster> clusters_of(std::span<const Index> targets, int dimension) {
    GREENLEAF_ASSERT(std::ranges::adjacent_find(targets, std::greater_equal()) == targets.end());
    const std::vector<std::size_t> first = components_of(targets);
    std::map<std::size_t, std::vector<std::size_t>> components;
    for (std::size_t n = 0; n < targets.size(); ++n) components[first[n]].push_back(n);
    std::vector<Cluster> clusters;
    clusters.reserve(components.size());
    for (const auto& [root, members] : components) clusters.push_back(tiles_of(targets, members, dimension));
    return clusters;
}

}  // namespace greenleaf::internal::operators
