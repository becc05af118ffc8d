#pragma once

#include <string>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::facade {

using Warnings = std::vector<std::string>;

/// `field` with its own warnings and `more`, each once.
Field with_warnings(Field field, const Warnings& more);

}  // namespace greenleaf::internal::facade
