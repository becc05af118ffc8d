#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "formats/file_options.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::formats {

struct TableOptions {
    std::optional<LengthUnit> units{};  ///< This overrides any unit that the table names.
    bool needs_bohr = false;            ///< The domain is a molecule's or a crystal's, so an unknown unit is an error.
    bool with_charges = false;          ///< Each row has a charge after its coordinates, or in a column named for it.
};

struct ProbeTable {
    std::vector<Vector> points;
    LengthUnit unit;  ///< The points were converted from this unit to bohr.
    std::vector<double> charges{};
};

/// The points in a decoded table with one on each row. Throws `InputError`, beginning with `name` and the line, for a
/// row that is not a point in the box, or an ambiguous unit.
ProbeTable parse_probe_table(std::string_view text, std::string_view name, const Geometry& geometry,
                             const TableOptions& options = {});

ProbeTable read_probe_table(const std::filesystem::path& file, const Geometry& geometry, const TableOptions& options);

}  // namespace greenleaf::internal::formats
