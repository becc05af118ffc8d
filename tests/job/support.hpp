#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>
#include "job/run/run.hpp"
#include "spec/override.hpp"

namespace greenleaf::internal::job {

/// The job in `text`, changed as by --set.
inline RunnableJob job_from(std::string_view text, const std::vector<std::string>& assignments = {}) {
    Json json = parse_json(text);
    for (const std::string& assignment : assignments) apply_override(json, assignment);
    return read_job(json, {}, Execution{});
}

}  // namespace greenleaf::internal::job
