// In XCrySDen's files a grid includes both ends of each axis, so a crystal's first plane is also its last.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/grid_file.hpp"
#include "function/sources/grid_source.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// The counts, the origin and the three vectors come before a grid's values.
constexpr std::size_t n_heading_numbers = 15;

class XsfReader {
public:
    XsfReader(std::string_view text, std::string_view name, LengthUnit unit) : lines_(text, name), unit_(unit) {}

    FunctionFile read(std::optional<int> component, Context& context) {
        while (next()) read_keyword();
        if (grids_.empty())
            lines_.refuse("the file has no DATAGRID_3D; a structure alone, or a grid in 2D, is no source");
        const std::size_t chosen = chosen_component(lines_.name(), component, grids_.size(), "grid(s)");
        FunctionFile file = read_grid(grids_[chosen], context);
        if (grids_.size() > 1) file.description += fmt::format("; grid {} of {}", chosen + 1, grids_.size());
        return file;
    }

private:
    /// The text of one grid's numbers, and a reader at the line before them.
    struct Part {
        Lines heading;
        std::string_view text;
    };

    bool next() {
        while (lines_.advance()) {
            if (!lines_.line().starts_with('#')) return true;
        }
        return false;
    }

    void expect(std::string_view wanted) {
        if (!next()) lines_.expect(wanted);
    }

    void read_keyword() {
        const std::string key = lower_case(lines_.words().front());
        constexpr std::array<std::string_view, 4> by_periods{"molecule", "polymer", "slab", "crystal"};
        if (const auto* found = std::ranges::find(by_periods, key); found != by_periods.end()) {
            n_periodic_ = static_cast<int>(found - by_periods.begin());
        } else if (key == "dim-group") {
            expect("the number of periodic axes");
            n_periodic_ = std::clamp(lines_.whole(0, "the number of periodic axes"), 0, 3);
        } else if (key == "animsteps") {
            lines_.refuse("this is an animation; save one of its steps");
        } else if (key == "primvec") {
            for (Vector& vector : lattice_.emplace()) {
                expect("a lattice vector");
                vector = lines_.vector(0, "a lattice vector's component", bohr_per(unit_));
            }
            if (!spans_a_volume(*lattice_)) lines_.refuse("the vectors of PRIMVEC span no volume");
        } else if (key == "primcoord" || key == "atoms") {
            read_atoms(key == "primcoord");
        } else if (key.starts_with("begin_block")) {
            expect("the block's name");
            if (lower_case(lines_.line()).starts_with("begin_datagrid_3d")) pass_grid();
        } else if (key.starts_with("begin_datagrid_3d") || key.starts_with("datagrid_3d")) {
            pass_grid();
        }
    }

    /// Some files list the atoms twice, and then the first list counts.
    void read_atoms(bool is_counted) {
        if (is_counted) expect("the number of atoms");
        const int count = is_counted ? lines_.whole(0, "the number of atoms") : 0;
        std::vector<Atom> atoms;
        while (!is_counted || std::ssize(atoms) < count) {
            const Lines before = lines_;
            const bool has_line = next();
            if (!is_counted && (!has_line || lines_.words().size() < 4)) {
                lines_ = before;
                break;
            }
            if (!has_line) lines_.expect("an atom");
            const std::string_view label = lines_.words().front();
            const int number =
                parse_number(label) ? lines_.whole(0, "an atomic number") : atomic_number(label).value_or(0);
            atoms.push_back({number, 1.0 * number, lines_.vector(1, "an atom's coordinate", bohr_per(unit_))});
        }
        if (atoms_.empty()) atoms_ = std::move(atoms);
    }

    void pass_grid() {
        const std::string_view all = lines_.rest();
        const std::size_t mark = all.find('_');  // No number has an underscore.
        const std::size_t end = mark == std::string_view::npos || mark < 3 ? 0 : mark - 3;
        if (lower_case(all.substr(end, 12)) != "end_datagrid")
            lines_.refuse("no END_DATAGRID_3D closes this grid, so the file seems to be cut short");
        grids_.push_back({lines_, all.substr(0, end)});
        lines_ = Lines(all.substr(end), lines_.name(), lines_.number() + std::ranges::count(all.substr(0, end), '\n'));
    }

    /// The lattice vector that equals `span` up to rounding, if there is one. `span` covers `n_steps` of the grid.
    [[nodiscard]] std::optional<Vector> period_near(const Vector& span, double n_steps) const {
        if (!lattice_) return span;
        Vector multiples = components_in(dual_of(*lattice_), span);
        for (int n = 0; n < 3; ++n) multiples[n] = n < n_periodic_ ? std::round(multiples[n]) : 0;
        const Vector period = combined(*lattice_, multiples);
        const bool is_near = length_of(moved(span, -1, period)) <= rounding_in_steps * length_of(span) / n_steps;
        return is_near ? std::optional(period) : std::nullopt;
    }

    static bool repeats_first_plane(const std::vector<double>& values, const Counts& counts, int axis) {
        const std::size_t stride = axis == 0 ? 1 : axis == 1 ? counts[0] : counts[0] * counts[1];
        double largest = 0;
        double difference = 0;
        for (std::size_t n = 0; n < values.size(); ++n) {
            largest = std::max(largest, std::abs(values[n]));
            if (n / stride % counts[axis] == 0)
                difference = std::max(difference, std::abs(values[n] - values[n + (counts[axis] - 1) * stride]));
        }
        return difference <= tuning::formats::coarsest_rounding * largest;
    }

    [[nodiscard]] static Counts counts_of(const Lines& heading, const std::vector<double>& numbers) {
        if (numbers.size() < n_heading_numbers)
            heading.refuse("a grid begins with three counts, its origin and three vectors");
        Counts counts{};
        for (int axis = 0; axis < 3; ++axis) {
            if (!(numbers[axis] >= 2 && numbers[axis] < 2e9 && numbers[axis] == std::round(numbers[axis])))
                heading.refuse(
                    fmt::format("a count of this grid is {}, but must be a whole number of at least 2", numbers[axis]));
            counts[axis] = static_cast<std::size_t>(numbers[axis]);
        }
        heading.refuse_if(grid_size_fault(counts, 3));
        require_whole_grid(heading, "", numbers.size() - n_heading_numbers, counts);
        return counts;
    }

    /// ASE writes the n samples of a cell with spans of (n + 1) / n cells, and moves the origin by a step along the
    /// axes that do not repeat. Returns the cell from the first sample to the last, if the grid is one of those.
    [[nodiscard]] std::optional<UnitCell> cell_of_ase(UnitCell cell, const Counts& counts,
                                                      std::string_view name) const {
        Vector shift{};
        double slack = HUGE_VAL;
        for (int axis = 0; axis < 3; ++axis) {
            const auto count = static_cast<double>(counts[axis]);
            const Vector step = stretched(cell.vectors[axis], 1 / (count + 1));
            slack = std::min(slack, rounding_in_steps * length_of(step));
            if (lattice_ && length_of(moved((*lattice_)[axis], -count, step)) > rounding_in_steps * length_of(step))
                return std::nullopt;
            if (axis >= n_periodic_) shift = moved(shift, 1, step);
            cell.vectors[axis] = stretched(step, count - 1);
        }
        const bool is_shifted = length_of(moved(cell.origin, -1, shift)) <= slack;
        if (!lattice_ && !(is_shifted && name.ends_with("grid#1"))) return std::nullopt;
        if (is_shifted) cell.origin = {};
        return cell;
    }

    [[nodiscard]] FunctionFile read_grid(const Part& part, Context& context) const {
        std::vector<double> values = part.heading.numbers_in(part.text, context);
        const Counts counts = counts_of(part.heading, values);
        const auto vector_at = [&](std::size_t n) {
            return stretched({values[n], values[n + 1], values[n + 2]}, bohr_per(unit_));
        };
        UnitCell cell{{vector_at(6), vector_at(9), vector_at(12)}, vector_at(3)};
        if (!spans_a_volume(cell.vectors)) part.heading.refuse("the vectors of this grid span no volume");
        values.erase(values.begin(), values.begin() + n_heading_numbers);
        const std::optional<UnitCell> ases_cell = cell_of_ase(cell, counts, part.heading.line());
        cell = ases_cell.value_or(cell);

        // Some programs stop one step short of a period, and say so in their vectors.
        Counts kept = counts;
        UnitCell periods = cell;
        Walls walls{};
        int n_periods = 0;
        bool lacks_plane = false;
        for (int axis = 0; axis < 3 && n_periods < n_periodic_; ++axis) {
            const auto count = static_cast<double>(counts[axis]);
            const std::optional<Vector> whole = period_near(cell.vectors[axis], count - 1);
            const std::optional<Vector> period =
                whole ? whole : period_near(stretched(cell.vectors[axis], count / (count - 1)), count);
            if (!period) continue;
            periods.vectors[axis] = *period;
            walls[axis] = Boundary::periodic;
            ++n_periods;
            if (whole) --kept[axis];
            lacks_plane = lacks_plane || (whole && !repeats_first_plane(values, counts, axis));
        }
        const bool is_partial = n_periods < n_periodic_;
        if (is_partial) walls = {};
        if (is_partial || lacks_plane) kept = counts;

        FunctionFile file = grid_file("XSF grid", unit_, grid_spanning(is_partial ? cell : periods, walls, kept, 3),
                                      atoms_, transposed(values, counts, kept));
        file.description += "; values as in the file";
        if (ases_cell) file.description += "; ASE's layout, which starts at the cell's corner";
        for (int axis = 0; axis < 3; ++axis) file.is_crystal[axis] = walls[axis] == Boundary::periodic;
        if (is_partial) {
            file.why_periodic = "the file is a periodic structure's, but its grid does not span whole cells";
            file.warnings.emplace_back(
                "its grid does not span whole cells, so it stands alone in free space; for a crystal, write the grid "
                "of one cell");
        } else if (lacks_plane) {
            file.warnings.emplace_back(
                "its grid's last planes do not repeat the first, as XSF demands of a crystal; they are taken to lie "
                "one step before the cell's end");
        }
        return file;
    }

    Lines lines_;
    LengthUnit unit_;
    int n_periodic_ = 0;
    std::optional<Frame> lattice_;
    std::vector<Atom> atoms_;
    std::vector<Part> grids_;
};

}  // namespace

bool looks_like_xsf(std::string_view text) {
    return text.find("DATAGRID_3D") != std::string_view::npos;
}

FunctionFile parse_xsf(std::string_view text, std::string_view name, const FileOptions& options, Context& context) {
    return XsfReader(text, name, options.units.value_or(LengthUnit::angstrom)).read(options.component, context);
}

}  // namespace greenleaf::internal::formats
