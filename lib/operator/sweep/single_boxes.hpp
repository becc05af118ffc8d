#pragma once

#include <mutex>
#include <unordered_map>

#include "basis/lazy.hpp"
#include "tree/junction.hpp"

namespace greenleaf::internal::operators {

/// The source's boxes in single precision, each apart from its siblings, so that a junction reads a sixteenth of a
/// block for it. They are made on first use, from any thread.
class SingleBoxes {
public:
    /// In units of `unit`.
    [[nodiscard]] SingleBox at(const BoxRef& box, double unit);

private:
    std::mutex mutex_;                                         ///< Guards the map, not its blocks.
    std::unordered_map<const Family*, Lazy<Block>> families_;  ///< Each box over its norm.
};

}  // namespace greenleaf::internal::operators
