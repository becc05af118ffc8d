#pragma once

#include <optional>

#include "facade/spaces.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

/// Reads a job's `domain` and its keys on accuracy. `default_geometry` is that of the source's file, if it has one.
SpacePtr read_space(const Entry& job, const std::optional<Geometry>& default_geometry);

/// The same without the accuracy.
Geometry read_geometry(const Entry& job, const std::optional<Geometry>& default_geometry);

/// Whether the job gives corners or a cell of its own.
bool names_box(const Entry& job);

}  // namespace greenleaf::internal::spec
