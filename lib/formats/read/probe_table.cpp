#include "formats/read/probe_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

using Cells = std::vector<std::string_view>;

/// The separator that stands for any run of spaces and tabs.
constexpr char any_blanks = ' ';

std::string_view unquote(std::string_view cell) {
    cell = trim(cell);
    const bool quoted = cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'');
    return quoted ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

/// Empty cells at the end are dropped: spreadsheets pad rows with them.
Cells split(std::string_view row, char separator) {
    Cells cells;
    bool quoted = false;
    for (std::size_t start = 0, at = 0; at <= row.size(); ++at) {
        if (at < row.size()) {
            if (row[at] == '"') quoted = !quoted;
            if (quoted || (row[at] != separator && (separator != any_blanks || row[at] != '\t'))) continue;
        }
        if (separator != any_blanks || at > start) cells.push_back(unquote(row.substr(start, at - start)));
        start = at + 1;
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

bool has(std::string_view row, char character) {
    return row.find(character) != std::string_view::npos;
}

/// Commas separate cells, unless reading them as decimal commas gives just the `dimension` cells of a point.
Cells split_point(std::string_view row, std::size_t dimension) {
    if (has(row, ';')) return split(row, ';');
    if (has(row, '|')) return split(row, '|');
    Cells cells = split(row, any_blanks);
    const auto hangs = [](std::string_view cell) { return cell.starts_with(',') || cell.ends_with(','); };
    const bool decimal_commas = cells.size() == dimension && std::ranges::none_of(cells, hangs);
    return decimal_commas || !has(row, ',') ? cells : split(row, ',');
}

/// Whether `cell` is what a spreadsheet or a program writes in the place of a missing number.
bool is_missing_value(std::string_view cell) {
    constexpr std::array marks{"#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?"};
    const std::string lower = lower_case(cell.substr(0, 8));
    return lower == "nan" || lower == "inf" || lower == "-inf" || lower == "na" ||
           std::ranges::any_of(marks, [&](const char* mark) { return lower.starts_with(mark); });
}

bool is_comment(std::string_view row) {
    return (row.starts_with('#') && !is_missing_value(row)) || row.starts_with('%') || row.starts_with("//");
}

/// True for a mistyped number too, so that a faulty first point is refused, not skipped as a title.
bool resembles_number(std::string_view cell) {
    const std::size_t point = cell.find('.');
    const bool has_decimals =
        point != std::string_view::npos && !has(cell, ' ') && starts_with_number(cell.substr(point));
    return has_decimals || is_missing_value(cell) || starts_with_number(cell.starts_with('(') ? cell.substr(1) : cell);
}

/// Whether the comma in `cell` could as well set off thousands, as in 1,250.
bool could_be_thousands(std::string_view cell) {
    if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
    const std::size_t comma = cell.find_first_not_of("0123456789");
    return comma >= 1 && comma <= 3 && cell[0] != '0' && cell.size() == comma + 4 &&
           cell.find_first_not_of("0123456789", comma + 1) == std::string_view::npos;
}

bool names_a_total(std::string_view cell) {
    const std::string name = lower_case(cell);
    return name == "total" || name == "grand total" || name == "sum";
}

/// The words of a heading such as "x/Å" or "units: [nm]".
Cells words_of_heading(std::string_view text) {
    constexpr std::string_view marks = " \t,;|:=/_#\"'()[]{}";
    Cells words;
    for (std::size_t start = 0, at = 0; at <= text.size(); ++at) {
        const std::string_view rest = text.substr(at);
        const bool is_wide = rest.starts_with("（") || rest.starts_with("）");
        if (!rest.empty() && !is_wide && marks.find(rest.front()) == std::string_view::npos) continue;
        if (at > start) words.push_back(text.substr(start, at - start));
        start = at + (is_wide ? std::string_view("（").size() : 1);
    }
    return words;
}

/// Short forms such as "A" and "au" are not taken for units `in_prose`.
std::optional<LengthUnit> unit_named(std::string_view word, bool in_prose = false) {
    const std::string name = lower_case(word.substr(0, word.find_last_not_of('.') + 1));
    const auto is_among = [&](std::initializer_list<std::string_view> names) {
        return std::ranges::find(names, name) != names.end();
    };
    if (name.starts_with("bohr") || (!in_prose && is_among({"au", "a.u", "a0", "a₀"}))) return LengthUnit::bohr;
    if (name == "nm" || name.starts_with("nanomet")) return LengthUnit::nm;
    // Å has three forms in Unicode, and in Windows-1252 it is decoded as the replacement character.
    if (is_among({"\u00C5", "\u00E5", "\u212B", "a\u030A"}) || name.find("ngstr") <= replacement_character.size() ||
        (!in_prose && (word == "A" || is_among({"ang", "angs", "aa", "\\aa", replacement_character}))))
        return LengthUnit::angstrom;
    return std::nullopt;
}

/// The axis that a cell such as "X", "y (bohr)" or "z_nm" names.
std::optional<int> axis_named(std::string_view cell) {
    const bool has_unit = cell.size() > 2 && cell[1] == '_' && unit_named(cell.substr(2));
    const std::string name = lower_case(cell.substr(0, has_unit ? 1 : cell.find_first_of(" ([/")));
    if (name.size() != 1 || name[0] < 'x' || name[0] > 'z') return std::nullopt;
    return name[0] - 'x';
}

/// A row that names each axis once. Its other columns are ignored.
struct Header {
    char separator = any_blanks;
    std::size_t n_columns = 0;
    std::array<std::size_t, 3> columns{0, 1, 2};
    std::optional<std::size_t> charge{};
    int n_axes = 0;
    Cells cells{};
};

std::optional<Header> header_in(std::string_view row) {
    Header header;
    for (const char separator : {',', '|', '\t', ';'}) {
        if (has(row, separator) && (separator != '\t' || !has(row, ','))) header.separator = separator;
    }
    Cells& cells = header.cells;
    for (const std::string_view cell : split(row, header.separator)) {
        // Between blanks, "x (Å)" is one heading.
        if (header.separator == any_blanks && !cells.empty() && cell.find_first_of("([") == 0) {
            cells.back() = {cells.back().data(), cell.data() + cell.size()};
        } else {
            cells.push_back(cell);
        }
    }
    header.n_columns = cells.size();
    std::array<int, 3> n_mentions{};
    for (std::size_t column = 0; column < cells.size(); ++column) {
        const std::string name = lower_case(cells[column].substr(0, cells[column].find_first_of(" ([/")));
        if (name == "q" || name == "charge" || (!header.charge && (name == "m" || name == "mass" || name == "weight")))
            header.charge = column;
        if (const auto axis = axis_named(cells[column])) {
            header.columns[*axis] = column;
            ++n_mentions[*axis];
        }
    }
    while (header.n_axes < 3 && n_mentions[header.n_axes] == 1) ++header.n_axes;
    return header.n_axes > 0 ? std::optional(header) : std::nullopt;
}

class TableReader {
public:
    TableReader(std::string_view name, const Geometry& geometry, const TableOptions& options)
        : name_(name),
          geometry_(&geometry),
          options_(options),
          dimension_(geometry.dimension()),
          width_(dimension_ + (options.with_charges ? 1 : 0)) {}

    ProbeTable read(std::string_view text) {
        std::vector<Vector> points;
        while (!text.empty()) {
            const std::string_view row = take_row(text);
            const std::string_view content = trim(row);
            if (content.find_first_not_of(",;|\"\t ") == std::string_view::npos) continue;
            if (is_comment(content)) {
                if (points.empty()) note_header(trim(content.substr(1)));
            } else if (points.empty() && is_title(row)) {
                note_header(row);
            } else {
                if (points.empty()) {
                    by_header_ = follows_header(row);
                    unit_ = options_.units ? *options_.units : declared_unit();
                }
                points.push_back(point_in(row));
            }
        }
        if (points.empty()) throw InputError(fmt::format("{}: has no points; {}", name_, expectation()));
        if (!comma_cell_.empty() && !comma_is_decimal_) {
            line_ = comma_line_;
            fail(
                fmt::format("{} is ambiguous, as its comma may set off decimals or thousands; use decimal points, and "
                            "no thousands separators",
                            in_quotes(comma_cell_)));
        }
        return {std::move(points), unit_, std::move(charges_)};
    }

private:
    [[noreturn]] void fail(std::string_view message) const {
        throw InputError(fmt::format("{}: line {}: {}", name_, line_, message));
    }

    /// A row is one line, unless a cell in quotes has line breaks.
    std::string_view take_row(std::string_view& text) {
        const char* start = text.data();
        line_ = ++n_lines_;
        std::string_view row = take_line(text);
        if (!header_ || header_->n_columns <= width_ || is_comment(trim(row))) return row;
        if (std::ranges::count(row, '"') % 2 == 0) return row;
        const auto is_edge = [&](char character) { return character == header_->separator || character == '\n'; };
        const bool opens_cell =
            row.starts_with('"') || row.find(std::string{header_->separator, '"'}) != std::string_view::npos;
        std::size_t closing = text.find('"');
        while (closing != std::string_view::npos && text.substr(closing).starts_with("\"\""))
            closing = text.find('"', closing + 2);
        if (!opens_cell || closing == std::string_view::npos ||
            (closing + 1 < text.size() && !is_edge(text[closing + 1]))) {
            fail(fmt::format("{} has a quote that is not closed", in_quotes(trim(row))));
        }
        n_lines_ += 1 + std::ranges::count(text.substr(0, closing), '\n');
        text.remove_prefix(closing);
        row = take_line(text);
        return {start, row.data() + row.size()};
    }

    [[nodiscard]] std::string expectation() const {
        return fmt::format("a row needs {} number{}, or a header that names the column{} {}{}", width_,
                           width_ > 1 ? "s" : "", width_ > 1 ? "s" : "",
                           std::string_view("x, y, z").substr(0, 3 * dimension_ - 2),
                           options_.with_charges ? ", q" : "");
    }

    void note_header(std::string_view row) {
        const auto header = header_in(row);
        if (header && static_cast<std::size_t>(header->n_axes) >= dimension_) header_ = header;
        titles_.emplace_back(line_, row);
    }

    [[noreturn]] void refuse_unit(std::size_t line, std::string_view text) {
        line_ = line;
        fail(fmt::format(R"({} leaves the unit of the points in doubt; give "units" as "bohr", "angstrom" or "nm")",
                         in_quotes(trim(text))));
    }

    /// The unit in the headings of the axes, or in a row of units, or else in a title.
    LengthUnit declared_unit() {
        std::optional<LengthUnit> found;
        const auto take = [&](std::optional<LengthUnit> unit, std::size_t line, std::string_view row) {
            if (unit && found.value_or(*unit) != *unit) refuse_unit(line, row);
            if (unit) found = unit;
            return unit.has_value();
        };
        for (const auto& [line, row] : titles_) {
            const std::optional<Header> header = header_in(row);
            for (std::size_t axis = 0;
                 header && std::cmp_greater_equal(header->n_axes, dimension_) && axis < dimension_; ++axis) {
                const std::string_view cell = header->cells[header->columns[axis]];
                bool is_known = !options_.needs_bohr || cell.find_first_of("([/") == std::string_view::npos;
                for (const std::string_view word : words_of_heading(cell))
                    is_known |= take(unit_named(word), line, row);
                if (!is_known) refuse_unit(line, cell);
            }
            const Cells words = words_of_heading(row);
            if (words.size() >= dimension_ &&
                std::ranges::all_of(words, [](std::string_view word) { return unit_named(word).has_value(); }))
                take(unit_named(words.front()), line, row);
        }
        if (found || !options_.needs_bohr) return found.value_or(LengthUnit::bohr);
        for (const auto& [line, row] : titles_) {
            const Cells words = words_of_heading(row);
            for (std::size_t n = 0; n < words.size(); ++n) {
                // A measure, as in "2 Å from the surface", or another column's unit need not be that of the points.
                const bool is_aside = (n > 0 && parse_number(words[n - 1])) ||
                                      (header_ && row.find(header_->cells.back()) != std::string_view::npos &&
                                       header_->n_columns > width_);
                if (take(unit_named(words[n], true), line, row) && is_aside && found != LengthUnit::bohr)
                    refuse_unit(line, row);
            }
        }
        return found.value_or(LengthUnit::bohr);
    }

    [[nodiscard]] bool follows_header(std::string_view row) const {
        if (!header_) return false;
        if (header_->separator == any_blanks) return split(row, any_blanks).size() == header_->n_columns;
        return header_->n_columns > width_ && has(row, header_->separator);
    }

    [[nodiscard]] bool is_title(std::string_view row) const {
        if (follows_header(row)) return std::ranges::none_of(split(row, header_->separator), resembles_number);
        const Cells cells = split_point(trim(row), width_);
        const auto n_numbers = static_cast<std::size_t>(std::ranges::count_if(cells, resembles_number));
        if (n_numbers == cells.size()) return false;
        return n_numbers < std::min(width_, (cells.size() + 1) / 2) || cells.size() < width_;
    }

    double number_in(std::string_view cell, std::size_t axis) {
        std::string spelling(cell);
        std::ranges::replace(spelling, ',', '.');
        const auto number = parse_number(spelling);
        if (!number) fail(fmt::format("{} is not a finite number such as 0.5 or 1e-3", in_quotes(cell)));
        has_decimal_comma_ |= has(cell, ',');
        has_decimal_point_ |= has(cell, '.');
        if (has_decimal_comma_ && has_decimal_point_) {
            fail(
                fmt::format("{} is ambiguous, as the table has both decimal commas and points; use one of them, and "
                            "no thousands separators",
                            in_quotes(cell)));
        }
        const double unit = axis < dimension_ ? bohr_per(unit_) : 1;
        if (has(cell, ',')) note_comma(cell, 1000 * unit * *number, axis);
        return unit * *number;
    }

    /// One comma that cannot be a thousands separator shows that all the commas of the table are decimal.
    void note_comma(std::string_view cell, double as_thousands, std::size_t axis) {
        const Box& box = geometry_->box();
        comma_is_decimal_ |= !could_be_thousands(cell) ||
                             (axis < dimension_ && (as_thousands < box.lower[axis] || as_thousands > box.upper[axis]));
        comma_cell_ = cell;
        comma_line_ = line_;
    }

    Vector point_in(std::string_view row) {
        const bool has_columns = header_ && (by_header_ || header_->n_columns == width_);
        const Header layout = has_columns ? *header_ : Header{.n_columns = width_, .charge = dimension_};
        if (static_cast<std::size_t>(layout.n_axes) > dimension_) {
            fail(fmt::format("the header names {} axes, but the domain has {}", layout.n_axes, dimension_));
        }
        const bool has_extras = layout.n_columns > width_;
        Cells cells = has_extras ? split(row, layout.separator) : split_point(trim(row), width_);
        if (has_extras && layout.separator != any_blanks) cells.resize(std::max(cells.size(), layout.n_columns));
        if (cells.size() != layout.n_columns) {
            fail(fmt::format("{} has {} cell{}; {}", in_quotes(trim(row)), cells.size(), cells.size() == 1 ? "" : "s",
                             has_extras ? fmt::format("the header has {}", layout.n_columns) : expectation()));
        }
        if (std::ranges::any_of(cells, names_a_total)) {
            fail(fmt::format("{} looks like a row of totals, not a point; remove or rename it", in_quotes(trim(row))));
        }
        Vector point{};
        for (std::size_t axis = 0; axis < dimension_; ++axis)
            point[axis] = number_in(cells[layout.columns[axis]], axis);
        if (options_.with_charges && !layout.charge)
            fail("the header names no column of charges; call it q, charge or mass");
        if (options_.with_charges) charges_.push_back(number_in(cells[*layout.charge], dimension_));
        if (!geometry_->holds(point)) {
            fail(fmt::format("{} lies outside the domain, which {}", geometry_->describe_given(point),
                             geometry_->describe_extent()));
        }
        return point;
    }

    std::string_view name_;
    const Geometry* geometry_;
    TableOptions options_;
    std::size_t dimension_;
    std::size_t width_;  ///< The numbers that a row needs.
    std::vector<double> charges_;
    /// The rows before the first point, with their line numbers.
    std::vector<std::pair<std::size_t, std::string_view>> titles_;
    LengthUnit unit_ = LengthUnit::bohr;
    std::size_t n_lines_ = 0;
    std::size_t line_ = 0;  ///< The present row begins on this line.
    std::optional<Header> header_;
    bool by_header_ = false;  ///< The first point has the header's columns, so that is not just a title with an x.
    bool has_decimal_comma_ = false;
    bool has_decimal_point_ = false;
    bool comma_is_decimal_ = false;
    std::string_view comma_cell_;  ///< The last number that had a comma.
    std::size_t comma_line_ = 0;
};

}  // namespace

ProbeTable parse_probe_table(std::string_view text, std::string_view name, const Geometry& geometry,
                             const TableOptions& options) {
    return TableReader(name, geometry, options).read(text);
}

ProbeTable read_probe_table(const std::filesystem::path& file, const Geometry& geometry, const TableOptions& options) {
    return parse_probe_table(read_text_file(file), file.string(), geometry, options);
}

}  // namespace greenleaf::internal::formats
