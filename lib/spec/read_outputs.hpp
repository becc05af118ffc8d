#pragma once

#include <filesystem>
#include <vector>

#include "formats/write/output.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

/// Whether the requests can be met is left to `plan_saves`.
OutputRequest read_output(const Entry& entry, const std::filesystem::path& folder);
std::vector<OutputRequest> read_outputs(const Entry& list, const std::filesystem::path& folder);

/// The requests for one of several results: state.cube becomes state_2.cube.
std::vector<OutputRequest> numbered(std::vector<OutputRequest> requests, int number);

}  // namespace greenleaf::internal::spec
