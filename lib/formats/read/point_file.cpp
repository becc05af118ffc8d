#include "formats/read/point_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/format.hpp"
#include "formats/read/function_file.hpp"
#include "formats/read/grid_file.hpp"
#include "formats/read/lines.hpp"
#include "formats/read/probe_table.hpp"
#include "formats/text.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Half of the longest side that a domain may have.
constexpr double farthest_coordinate = 5e49;

/// Whatever follows the name, so that a damaged record is refused and not skipped.
bool is_atom_record(std::string_view line) {
    const std::string start = lower_case(trim(line).substr(0, 6));
    return start == "hetatm" || start.starts_with("atom");
}

/// A record ends with x, y, z, the charge and the radius, and perhaps the element. The fields before those vary.
PointFile parse_pqr(std::string_view text, std::string_view name, LengthUnit unit) {
    PointFile file{.is_in_bohr = true};
    int n_models = 0;
    for (Lines lines(text, name); lines.advance();) {
        if (lower_case(lines.words().front()) == "model" && ++n_models > 1)
            lines.refuse("a second model begins; give one geometry");
        if (lines.line().find('\x1B') != std::string_view::npos)
            lines.refuse("it has a terminal's colour codes; save the file as plain text");
        if (!is_atom_record(lines.line())) continue;
        const std::vector<std::string_view>& words = lines.words();
        const std::size_t end = words.size() - (starts_with_number(words.back()) ? 0 : 1);
        // The serial number and the residue's are whole, so a field that is missing shows in a coordinate.
        if (end < 8 || std::ranges::any_of(std::span(words).subspan(end - 5, 3), [](std::string_view word) {
                return word.find('.') == std::string_view::npos;
            }))
            lines.refuse(
                "an atom needs x, y, z, its charge and its radius at the end of its line, with blanks between them");
        const Vector at = lines.vector(end - 5, "a coordinate", bohr_per(unit));
        file.rows.insert(file.rows.end(), {at[0], at[1], at[2], lines.real(end - 2, "a charge")});
        if (lines.real(end - 1, "a radius") < 0)
            lines.refuse("the radius is negative; give the charge and then the radius");
    }
    if (file.rows.empty()) refuse(name, "has no line that begins with ATOM or HETATM");
    file.description = describe_lengths(unit);
    return file;
}

PointFile from_array(std::string_view bytes, std::string_view name, std::optional<LengthUnit> units) {
    const FunctionFile array = parse_npy(bytes, name);
    const auto width = static_cast<int>((*array.layout.counts)[1]);
    if (array.imaginary || array.dimension != 2 || width < 2 || width > 4)
        refuse(name, fmt::format("it is an {}; give a row for each point, with 1 to 3 coordinates and the charge",
                                 array.description));
    PointFile file{width - 1,
                   {array.values.begin(), array.values.end()},
                   units.has_value(),
                   units ? describe_lengths(*units) : ""};
    for (std::size_t n = 0; units && n < file.rows.size(); ++n)
        file.rows[n] *= (n + 1) % width == 0 ? 1 : bohr_per(*units);
    return file;
}

PointFile from_table(std::string_view text, std::string_view name, int dimension, std::optional<LengthUnit> units) {
    const ProbeTable table =
        parse_probe_table(text, name, boundless(dimension), {.units = units, .with_charges = true});
    const bool has_unit = units || table.unit != LengthUnit::bohr;
    PointFile file{dimension, {}, has_unit, has_unit ? describe_lengths(table.unit) : ""};
    for (std::size_t n = 0; n < table.points.size(); ++n) {
        file.rows.insert(file.rows.end(), table.points[n].begin(), table.points[n].begin() + dimension);
        file.rows.push_back(table.charges[n]);
    }
    return file;
}

PointFile from_text(std::string_view text, std::string_view name, std::optional<int> dimension,
                    std::optional<LengthUnit> units) {
    if (lower_case(name).ends_with(".pqr") || lower_case(name).ends_with(".pqr.gz"))
        return parse_pqr(text, name, units.value_or(LengthUnit::angstrom));
    if (lower_case(name).ends_with(".pdb"))
        refuse(name, "a PDB file has no charges; give a PQR file, as pdb2pqr writes");
    // A table has as many dimensions as its first row of numbers allows, and a fault further on is one in that reading.
    std::optional<InputError> deepest;
    std::size_t deepest_line = 0;
    for (int tried = dimension.value_or(3); tried >= dimension.value_or(1); --tried) {
        try {
            return from_table(text, name, tried, units);
        } catch (const InputError& error) {
            const std::string_view message = std::string_view(error.what()).substr(name.size());
            const auto line = static_cast<std::size_t>(
                message.starts_with(": line ") ? std::strtoull(message.substr(7).data(), nullptr, 10) : 0);
            if (!deepest || line > deepest_line) std::tie(deepest, deepest_line) = std::pair(error, line);
        }
    }
    throw InputError(deepest->what());
}

}  // namespace

Geometry boundless(int dimension) {
    return {dimension, enlarged({}, farthest_coordinate)};
}

PointFile parse_points(std::string bytes, std::string_view name, std::optional<int> dimension,
                       std::optional<LengthUnit> units) {
    PointFile file = bytes.starts_with(npy_magic)
                         ? from_array(bytes, name, units)
                         : from_text(decode_text(std::move(bytes), name), name, dimension, units);
    if (file.dimension != dimension.value_or(file.dimension))
        refuse(
            name,
            fmt::format("its points are {}D, but the domain is {}D; each row needs the coordinates and then the charge",
                        file.dimension, *dimension));
    file.description = fmt::format("{}: {} point charge(s) in {}D{}{}", name, file.rows.size() / (file.dimension + 1),
                                   file.dimension, file.description.empty() ? "" : ", ", file.description);
    return file;
}

}  // namespace greenleaf::internal::formats
