#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/file_options.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::formats {

struct PointFile {
    int dimension = 3;
    std::vector<double> rows{};  ///< Each has a point's coordinates and then its charge.
    bool is_in_bohr = false;     ///< The file has a unit of length, from which the points were converted.
    std::string description{};
};

/// Reads a NumPy array, a PQR file or a table. Without a `dimension`, the rows' length gives it. Throws `InputError`,
/// beginning with `name`.
PointFile parse_points(std::string bytes, std::string_view name, std::optional<int> dimension,
                       std::optional<LengthUnit> units);

/// A free box that holds any point of a physical problem, for reading points that need not lie in a domain.
Geometry boundless(int dimension);

}  // namespace greenleaf::internal::formats
