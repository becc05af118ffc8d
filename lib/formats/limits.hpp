#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

// The limits on input and output, which docs/file-formats.md lists.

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

/// The dictionary at the start of a .npy file.
inline constexpr std::size_t max_npy_header_bytes = 1 << 16;

/// The beginning of a molecule's file, in which its format is looked for.
inline constexpr std::size_t max_head_bytes = 2000;

/// A wavefunction with a higher net charge is more often miscounted than an ion, so the user must state the charge.
inline constexpr double max_unstated_charge = 4;

/// If this machine cannot hold `n_bytes`, the rest of a sentence that begins with what needs them.
std::optional<std::string> memory_fault(std::size_t n_bytes);

/// If a grid of these counts is empty or exceeds a limit, a message that says so.
std::optional<std::string> grid_size_fault(const Counts& counts, int dimension);

}  // namespace greenleaf::internal::formats
