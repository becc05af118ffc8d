#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "tree/geometry.hpp"

namespace greenleaf::internal::formats {

/// The points in a decoded table with one on each row. Throws `InputError`, beginning with `name` and the line, for a
/// row that is not a point in the box.
std::vector<Vector> parse_probe_table(std::string_view text, std::string_view name, const Geometry& geometry);

std::vector<Vector> read_probe_table(const std::filesystem::path& file, const Geometry& geometry);

}  // namespace greenleaf::internal::formats
