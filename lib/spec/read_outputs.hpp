#pragma once

#include <filesystem>

#include "formats/write/output.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

/// Whether the request can be met is left to `plan_saves`.
OutputRequest read_output(const Entry& entry, const std::filesystem::path& folder);

}  // namespace greenleaf::internal::spec
