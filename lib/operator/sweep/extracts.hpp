#pragma once

#include <unordered_map>
#include <vector>

#include "basis/lazy.hpp"
#include "function/space.hpp"
#include "tree/junction.hpp"

namespace greenleaf::internal::operators {

/// What several junctions read of one family of the source. Each part is made on first use, from any thread.
class Extract {
public:
    Extract(const SpaceData& space, const Family& family) : space_(space), family_(family) {}

    /// For each degree, each lane's sum of squares of the modes from there on.
    [[nodiscard]] const std::vector<Lanes>& spectrum() const;

    /// In units of `unit`. Apart from its siblings, a box is a sixteenth of the block to read.
    [[nodiscard]] SingleBox box(int lane, double unit) const;

private:
    const SpaceData& space_;
    const Family& family_;
    Lazy<std::vector<Lanes>> spectrum_;
    Lazy<Block> boxes_;  ///< Each over its norm.
};

using Extracts = std::unordered_map<const Family*, Extract>;

/// Empty if the blocks are small.
Extracts extracts_of(const SpaceData& space, const Family& root);

}  // namespace greenleaf::internal::operators
