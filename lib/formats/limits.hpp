#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

// Each limit is far above real use, and docs/file-formats.md lists it.

/// A job or a probe table: a few million points.
inline constexpr std::size_t max_text_bytes = std::size_t{256} << 20;

/// A .cube, .npy or .glf file that is read: room for a cube of 1024^3 values.
inline constexpr std::size_t max_data_bytes = std::size_t{16} << 30;

/// A grid that is read or written: 1024^3, which takes 8 GiB.
inline constexpr std::size_t max_grid_points = std::size_t{1} << 30;

/// One axis of such a grid. Projecting a box takes several hundred bytes for each sample along its side.
inline constexpr std::size_t max_axis_points = std::size_t{1} << 22;

/// The rows of a .csv that is written: 256^3, about a gigabyte.
inline constexpr std::size_t max_table_rows = std::size_t{1} << 24;

/// The points along one side of a picture.
inline constexpr std::size_t max_picture_points = 8192;

/// What is wrong with holding `n_bytes` on this machine, to follow the name of what needs them, or nothing.
std::optional<std::string> memory_fault(std::size_t n_bytes);

/// What is wrong with a grid of these counts, to follow a colon in a message, or nothing if it is within the limits.
std::optional<std::string> grid_size_fault(const Counts& counts, int dimension);

}  // namespace greenleaf::internal::formats
