#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/cube.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

struct Cube {
    CubeHeader header;
    std::vector<double> values;
    std::string description;  ///< One line on the grid, the units and the component taken.
    bool is_orbital = false;
};

/// Reads the decoded text of a Gaussian cube file. Throws `InputError`, beginning with `name` and the line.
Cube parse_cube(std::string_view text, std::string_view name, const FileOptions& options, Context& context);

/// Whether the lines of decoded `text` that follow two of comments begin as those of a cube do.
bool looks_like_cube(std::string_view text);

}  // namespace greenleaf::internal::formats
