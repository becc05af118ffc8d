#pragma once

#include <deque>
#include <span>
#include <vector>

#include "basis/lazy.hpp"
#include "nsform/blocks.hpp"
#include "nsform/resolution.hpp"

namespace greenleaf::detail {

/// The terms that one pass applies on one level.
enum class Band {
    outer,   ///< Those at home there, whose results pass down the tree.
    narrow,  ///< The narrower ones, which only a leaf adds.
    detail,  ///< Both, as they take a family's detail to the coarser leaves around it.
};

/// One band's terms on one level. Narrow terms are compressed into Gauss rules in their width, of which a weak source
/// gets a shorter one. Blocks are made on first use, from any thread.
class ScaleTerms {
public:
    /// No caller will ask for an operator error under `least_error`.
    ScaleTerms(std::span<const PlacedTerm> terms, const Derivatives& derivatives, const SpaceData& space, int level,
               Band band, double least_error);

    /// The fewest terms that are within `error` of the band.
    [[nodiscard]] std::span<const TermBlocks> within(double error) const;

private:
    struct Rung {
        std::vector<PlacedTerm> terms;
        double error = 0;
        Lazy<std::vector<TermBlocks>> blocks;
    };

    void compress(const Mixture& narrow, const std::vector<PlacedTerm>& kept);

    Derivatives derivatives_;
    const SpaceData& space_;
    int level_;
    double least_error_;
    std::deque<Rung> rungs_;  ///< From the shortest to the closest.
};

}  // namespace greenleaf::detail
