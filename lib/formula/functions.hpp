#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "formula/builder.hpp"

namespace greenleaf::internal::formula {

/// A function that a formula may call.
struct NamedFunction {
    std::string_view name;
    NodeId (*expand)(Builder& builder, NodeId first, NodeId second) = nullptr;  ///< Null for an elementary function.
    std::size_t n_arguments = 1;
    bool takes_more = false;  ///< It is then applied from left to right.

    NodeId build(Builder& builder, std::span<const NodeId> arguments) const;
};

/// In alphabetical order.
const std::vector<NamedFunction>& named_functions();

}  // namespace greenleaf::internal::formula
