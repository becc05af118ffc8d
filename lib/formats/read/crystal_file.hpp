#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "formats/read/cube_reader.hpp"
#include "formats/read/lines.hpp"

namespace greenleaf::internal::formats {

/// The grid of a file of VASP's or of XCrySDen's. It runs from its first sample to its last, or over a whole period.
struct CrystalFile {
    Cube cube;
    std::array<bool, 3> repeats{};
    std::vector<std::string> warnings{};
    bool is_part_of_crystal = false;  ///< The file is a crystal's, but its grid spans no whole cells.
};

/// A density is stored times the cell's volume.
enum class VaspKind { density, potential };

// These read decoded text. They throw `InputError`, beginning with `name`.

CrystalFile parse_vasp(std::string_view text, std::string_view name, VaspKind kind, const FileOptions& options,
                       Context& context);
CrystalFile parse_xsf(std::string_view text, std::string_view name, const FileOptions& options, Context& context);

bool looks_like_vasp(std::string_view text);
bool looks_like_xsf(std::string_view text);

// What both readers need.

/// The three numbers from word `first` of the present line on, times `unit`.
Vector vector_in(const Lines& lines, std::size_t first, std::string_view what, double unit = 1);

/// Bohr for each of the file's lengths, which are angstrom unless `options` say otherwise.
double unit_of_length(const FileOptions& options);

/// The numbers in `block`, which begins after the present line of `lines`.
std::vector<double> values_in(std::string_view block, const Lines& lines, Context& context);

/// The first `kept` along each axis of `values`, which have x running fastest, with z running fastest.
std::vector<double> transposed(const std::vector<double>& values, const Counts& counts, const Counts& kept);

/// The index of the grid to take among `n_grids`, which `what` describes.
std::size_t chosen_grid(std::string_view name, std::optional<int> component, std::size_t n_grids,
                        std::string_view what);

std::string describe_crystal(std::string_view format, const CubeHeader& header, const FileOptions& options);

}  // namespace greenleaf::internal::formats
