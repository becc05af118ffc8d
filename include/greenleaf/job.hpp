#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "greenleaf/export.hpp"
#include "greenleaf/options.hpp"

namespace greenleaf {

/// Solves the job in the JSON text `job` and writes its outputs, as `greenleaf run --json` does. Returns the report as
/// JSON text. Paths in the job are relative to `folder`, by default the working directory.
GREENLEAF_API std::string run_job(std::string_view job, const std::filesystem::path& folder = {},
                                  const Execution& execution = {});

}  // namespace greenleaf
