#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::formula {

using Names = std::vector<std::string_view>;

/// Gives `did you mean "x"?` if a typing error could explain how `word` differs from one of the `candidates`. If not,
/// it gives `otherwise` or, without that, lists them all.
std::string suggest(std::string_view word, const Names& candidates, std::string_view otherwise = {});

}  // namespace greenleaf::internal::formula
