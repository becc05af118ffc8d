#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// Whether a formula is needed where it is far below the rounding error of its largest value.
enum class Tails : std::uint8_t { kept, cut };

/// The part of `region` outside which `program` has only such tails. The box is inverted if that holds everywhere.
Box core_of(const Program& program, const Box& region);

/// The long sums and products of a program, with the box that each of their terms reaches. A sum of many Gaussians, or
/// a product with a step around each atom, then costs only as much in a small box as the few terms that vary there.
class LocalTerms {
public:
    /// `program` must outlive this.
    LocalTerms(const Program& program, const Box& region);

    /// The numbers of the terms that reach `box`, in ascending order, unless leaving out the others would save little.
    [[nodiscard]] std::optional<std::vector<std::size_t>> reaching(const Box& box, Tails tails) const;

    /// The program without the other terms.
    [[nodiscard]] Program with_only(const std::vector<std::size_t>& numbers) const;

private:
    struct Term {
        NodeId chain;  ///< The last sum or product of its chain.
        NodeId id;
        Operation operation;  ///< How it joins the terms before it.
        Box support{};        ///< Outside, it is exactly 0 in a sum, and exactly 1 in a product.
        Box core{};           ///< Outside, it adds only to the tails of the whole formula.
    };

    const Program* program_;
    Box region_;
    std::vector<Term> terms_;
};

}  // namespace greenleaf::internal::formula
