#pragma once

#include <map>
#include <mutex>

#include "basis/lazy.hpp"
#include "function/space.hpp"
#include "tree/family.hpp"

namespace greenleaf::detail {

/// What the sweeps of one cluster read on one level: the source's projection, or its details, on any family inside
/// the box or beyond its walls. Blocks that the tree lacks are made on first use, from any thread, and kept.
class Inputs {
public:
    struct Place {
        const Family* family = nullptr;  ///< The source's own, or the one with the leaf that covers it.
        Index at{};                      ///< Inside the box.
        unsigned mirrored = 0;           ///< A bit for each axis.
        double norm = 0;                 ///< A bound, until `fetch` has set it and `data`.
        const Lanes* data = nullptr;
    };

    Inputs(const SpaceData& space, const Family& source, int level, bool details);

    [[nodiscard]] Place locate(const Index& at) const;
    void fetch(Place& place) const;

private:
    struct Made {
        Block block;
        double norm;
    };
    [[nodiscard]] Made make(const Place& place) const;

    const SpaceData& space_;
    const Family& source_;
    int level_;
    bool details_;
    mutable std::mutex mutex_;  ///< Guards the map, not its values.
    mutable std::map<std::pair<Index, unsigned>, Lazy<Made>> made_;
};

}  // namespace greenleaf::detail
