#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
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

    /// The program without the terms that do not reach `box`, unless that would save little.
    [[nodiscard]] std::optional<Program> within(const Box& box, Tails tails) const;

private:
    struct Term {
        NodeId id;
        Operation operation;  ///< How it joins the terms before it.
        Box support{};        ///< Outside, it is exactly 0 in a sum, and exactly 1 in a product.
        Box core{};           ///< Outside, it adds only to the tails of the whole formula.
    };

    const Program* program_;
    Box region_;
    std::unordered_map<NodeId, std::vector<Term>> chains_;  ///< The key is the last sum or product of the chain.
    std::size_t n_terms_ = 0;
};

}  // namespace greenleaf::internal::formula
