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
    home,    ///< The terms at home there, whose results pass down the tree.
    narrow,  ///< The narrower terms, which only a leaf adds.
    both,    ///< Both groups, applied to a family's detail to correct the coarser leaves around it.
};

/// Whether a sweep of `group` on `level` applies `term`.
inline bool belongs(const PlacedTerm& term, TermGroup group, int level) {
    return term.home == level ? group != TermGroup::narrow && term.order > 0
                              : term.home > level && group != TermGroup::home;
}

/// One group's terms on one level. The narrow terms are compressed into Gauss rules in their width, of several lengths,
/// so that a weak source can take a short one. Home terms are not, since a short rule for them misses slow waves and
/// saves little. Matrices are made on first use, from any thread.
class LevelTerms {
public:
    /// No caller will ask for an operator error under `least_error`.
    LevelTerms(std::span<const PlacedTerm> terms, const Derivatives& derivatives, const SpaceData& space, int level,
               TermGroup group, double least_error);

    struct Selection {
        std::span<const TermMatrices> terms;  ///< From the narrowest on.
        double error;                         ///< The distance from the whole group, in the operator norm.
    };

    /// The fewest terms that are within `error` of the group.
    [[nodiscard]] Selection within(double error) const;

private:
    struct Candidate {
        std::vector<PlacedTerm> terms;
        double error = 0;
        Lazy<std::vector<TermMatrices>> matrices;
    };

    void compress(const Mixture& narrow, const std::vector<PlacedTerm>& kept);

    Derivatives derivatives_;
    const SpaceData& space_;
    int level_;
    double least_error_;
    std::deque<Candidate> candidates_;  ///< From the shortest to the most accurate.
};

}  // namespace greenleaf::internal::operators
