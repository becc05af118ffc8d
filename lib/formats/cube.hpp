#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

enum class LengthUnit { bohr, angstrom };

struct CubeOptions {
    std::optional<LengthUnit> units;  ///< Of the file's lengths, whatever the signs of its counts say.
    std::optional<int> component;     ///< Which of several values per point to take, counted from 1.
};

struct Atom {
    int number = 0;
    double charge = 0;
    Vector at{};
};

/// Lengths are in bohr.
struct CubeHeader {
    UniformGrid grid;
    std::vector<Atom> atoms;
};

struct Cube {
    CubeHeader header;
    std::vector<double> values;
    std::string description;  ///< One line on the grid, the units and the component taken.
};

/// Reads the decoded text of a Gaussian cube file. Throws `InputError`, beginning with `name` and the line.
Cube parse_cube(std::string_view text, std::string_view name, const CubeOptions& options, Context& context);

class OutputFile;

/// `values` holds one or more components for each point of the header's grid, which run fastest. They are written
/// with the usual six digits, or with more if rounding would come near `tolerance`.
void write_cube(OutputFile& file, const CubeHeader& header, std::span<const double> values, double tolerance,
                Context& context);

}  // namespace greenleaf::internal::formats
