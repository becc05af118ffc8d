#pragma once

#include <filesystem>
#include <vector>

#include "io/output.hpp"
#include "job/entry.hpp"

namespace greenleaf::detail {

/// Whether the requests can be met is left to `check_outputs`.
std::vector<OutputRequest> read_outputs(const Entry& list, const std::filesystem::path& folder);

/// The requests for one of several results: state.cube becomes state_2.cube.
std::vector<OutputRequest> numbered(std::vector<OutputRequest> requests, int number);

}  // namespace greenleaf::detail
