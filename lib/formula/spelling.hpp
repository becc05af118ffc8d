#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formula {

/// The first of the `candidates` that differ least from `word`, if a slip of the hand or of case could explain it.
std::optional<std::string_view> nearest_spelling(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace greenleaf::internal::formula
