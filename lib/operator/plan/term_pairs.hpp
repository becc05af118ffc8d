#pragma once

#include <span>
#include <vector>

#include "basis/lazy.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

/// One or two terms that a sweep can apply at once, each in one of the two floats that fill a double.
class TermPair {
public:
    explicit TermPair(std::span<const TermMatrices> terms) : terms_(terms) {}

    [[nodiscard]] std::span<const TermMatrices> apart() const { return terms_; }

    /// Made on first use, from any thread. Its matrices' norms are at most 1, so that nothing overflows.
    [[nodiscard]] const TermMatrices& together() const;

    [[nodiscard]] double gain() const;

    static bool can_join(const TermMatrices& first, const TermMatrices& second);

private:
    std::span<const TermMatrices> terms_;
    Lazy<TermMatrices> together_;
};

}  // namespace greenleaf::internal::operators
