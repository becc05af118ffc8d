#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "formats/read/function_file.hpp"
#include "formats/read/lines.hpp"

namespace greenleaf::internal::formats {

// The readers of sampled functions. They leave the file's domain unset, and throw `InputError` beginning with `name`.

/// VASP stores a density times the cell's volume, and a potential as it is.
enum class VaspKind { density, potential };

FunctionFile parse_cube(std::string_view text, std::string_view name, const FileOptions& options, Context& context);
FunctionFile parse_xsf(std::string_view text, std::string_view name, const FileOptions& options, Context& context);
FunctionFile parse_vasp(std::string_view text, std::string_view name, VaspKind kind, const FileOptions& options,
                        Context& context);
FunctionFile parse_npy(std::string_view bytes, std::string_view name);

// These look at just enough to tell the format, and leave any fault for the reader to report with its line.

bool looks_like_cube(std::string_view text);
bool looks_like_xsf(std::string_view text);
bool looks_like_vasp(std::string_view text);

// What the readers share.

/// `format` and `unit` are for the description. The lengths must be in bohr already.
FunctionFile grid_file(std::string_view format, LengthUnit unit, const UniformGrid& grid, std::vector<Atom> atoms,
                       std::vector<double> values);

/// Refuses a `block` of text in which `n_found` values were read, unless they are all that the grid needs.
void require_whole_grid(const Lines& heading, std::string_view block, std::size_t n_found, const Counts& counts,
                        std::size_t n_per_point = 1);

/// Turns values with x running fastest into values with z running fastest. It keeps the first `kept` along each axis.
std::vector<double> transposed(const std::vector<double>& values, const Counts& counts, const Counts& kept);

/// The index of the user's `component`, which counts from 1, among a file's `count` of `what`.
std::size_t chosen_component(std::string_view name, std::optional<int> component, std::size_t count,
                             std::string_view what);

}  // namespace greenleaf::internal::formats
