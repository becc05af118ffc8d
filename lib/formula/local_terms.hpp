#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// The part of `region` outside which node `id` is `constant`, to far below the rounding error of its largest value.
/// The box is inverted if that holds everywhere.
Box support_of(const Program& program, NodeId id, double constant, const Box& region);

/// The long sums and products of a program, with the box that each of their terms reaches. A sum of many Gaussians, or
/// a product with a step around each atom, then costs only as much in a small box as the few terms that vary there.
class LocalTerms {
public:
    /// `program` must outlive this.
    LocalTerms(const Program& program, const Box& region);

    /// The program without the terms that do not reach `box`, unless that would save little.
    [[nodiscard]] std::optional<Program> within(const Box& box) const;

private:
    struct Term {
        NodeId id;
        Operation operation;  ///< How it joins the terms before it.
        Box support;
    };

    const Program* program_;
    Box region_;
    std::unordered_map<NodeId, std::vector<Term>> chains_;  ///< The key is the last sum or product of the chain.
    std::size_t n_terms_ = 0;
};

}  // namespace greenleaf::internal::formula
