#pragma once

#include <deque>
#include <span>
#include <vector>

#include "basis/lazy.hpp"
#include "operator/plan/homes.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

/// The terms that one pass applies on one level.
enum class TermGroup {
    home,    ///< Those at home there, whose results pass down the tree.
    narrow,  ///< The narrower ones, which only a leaf adds.
    both,    ///< Both, as they take a family's detail to the coarser leaves around it.
};

/// Whether a sweep of `group` on `level` applies `term`.
inline bool belongs(const PlacedTerm& term, TermGroup group, int level) {
    return term.home == level ? group != TermGroup::narrow && term.order > 0
                              : term.home > level && group != TermGroup::home;
}

/// One group's terms on one level. Narrow terms are compressed into Gauss rules in their width, of which a weak source
/// gets a shorter one. Matrices are made on first use, from any thread.
class LevelTerms {
public:
    /// No caller will ask for an operator error under `least_error`.
    LevelTerms(std::span<const PlacedTerm> terms, const Derivatives& derivatives, const SpaceData& space, int level,
               TermGroup group, double least_error);

    struct Selection {
        std::span<const TermMatrices> terms;  ///< From the narrowest on.
        double error;                         ///< Against the whole group, in the operator norm.
    };

    /// The fewest terms that are within `error` of the group.
    [[nodiscard]] Selection within(double error) const;

private:
    struct Rung {
        std::vector<PlacedTerm> terms;
        double error = 0;
        Lazy<std::vector<TermMatrices>> matrices;
    };

    void compress(const Mixture& narrow, const std::vector<PlacedTerm>& kept);

    Derivatives derivatives_;
    const SpaceData& space_;
    int level_;
    double least_error_;
    std::deque<Rung> rungs_;  ///< From the shortest to the closest.
};

}  // namespace greenleaf::internal::operators
