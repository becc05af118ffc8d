#pragma once

#include <optional>

#include "facade/spaces.hpp"
#include "job/json/entry.hpp"

namespace greenleaf::internal::job {

/// From a job's `domain` and its keys on accuracy. `default_geometry` is that of the source's file, if it has one.
SpacePtr read_space(const Entry& job, const std::optional<Geometry>& default_geometry);

}  // namespace greenleaf::internal::job
