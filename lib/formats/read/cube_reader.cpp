// Gaussian's cube: two comments, the number of atoms with the origin, a count and a step for each axis, the atoms, and
// the values with z running fastest. A negative count means angstrom, and a negative number of atoms means orbitals.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/grid_file.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Reads the three lines of axes, which follow the origin's, and returns the grid in bohr with the file's unit.
std::pair<UniformGrid, LengthUnit> read_cube_grid(Lines& lines, const FileOptions& options) {
    const Vector origin = lines.vector(1, "a coordinate of the origin");
    LengthUnit unit = LengthUnit::bohr;
    Counts counts{};
    Frame steps{};
    for (int axis = 0; axis < 3; ++axis) {
        const std::string what = fmt::format("the count and the step vector along {}", axis_name(axis));
        lines.expect(what);
        const int count = lines.whole(0, what);
        if (count < 0) unit = LengthUnit::angstrom;
        counts[axis] = std::abs(count);
        steps[axis] = lines.vector(1, what);
        if (lines.words().size() > 4) lines.refuse(fmt::format("{} has more than {}", in_quotes(lines.line()), what));
    }
    if (!spans_a_volume(steps))
        lines.refuse("the three steps span no volume; none may be zero, or lie in the plane of the others");
    lines.refuse_if(grid_size_fault(counts, 3));
    unit = options.units.value_or(unit);
    for (Vector& step : steps) step = stretched(step, bohr_per(unit));
    constexpr double rounding = 1e-5;  // This is the format's sixth decimal in a step of 0.1.
    return {grid_along(counts, stretched(origin, bohr_per(unit)), steps, 3, rounding), unit};
}

/// All lines must have the columns of the first, or one that had lost a coordinate would pass for one without a charge.
std::vector<Atom> read_cube_atoms(Lines& lines, int n_atoms, double unit) {
    std::vector<Atom> atoms;
    for (std::size_t n_columns = 0; std::ssize(atoms) < n_atoms;) {
        const std::string which = fmt::format("atom {} of {}", atoms.size() + 1, n_atoms);
        lines.expect(which);
        if (atoms.empty()) n_columns = lines.words().size();
        if (lines.words().size() != n_columns || n_columns < 4 || n_columns > 5) {
            const char* charge = atoms.empty() ? "its charge or not, " : n_columns == 5 ? "its charge, " : "";
            lines.refuse(fmt::format("expected {} as its element's number or symbol, {}x, y and z{}, but found {}",
                                     which, charge, atoms.empty() ? "" : ", like atom 1", in_quotes(lines.line())));
        }
        const std::optional<int> named = atomic_number(lines.words().front());
        const int number = named ? *named : lines.whole(0, "the element's number or symbol of " + which);
        atoms.push_back({number, n_columns == 5 ? lines.real(1, "the charge of " + which) : number,
                         lines.vector(n_columns - 3, "a coordinate of " + which, unit)});
    }
    // Many programs write zero for every charge.
    if (std::ranges::all_of(atoms, [](const Atom& atom) { return atom.charge == 0; })) {
        for (Atom& atom : atoms) atom.charge = atom.number;
    }
    return atoms;
}

/// The program Molden writes the orbitals' labels without the negative number of atoms that should announce them.
bool has_unannounced_labels(Lines lines, const Counts& counts, Context& context) {
    if (!lines.advance() || lines.line().find_first_not_of("0123456789 \t") != std::string_view::npos) return false;
    const std::size_t n_labels = lines.words().size() - 1;
    return n_labels > 0 && parse_number(lines.words().front()) == static_cast<double>(n_labels) &&
           lines.numbers_in(lines.rest(), context).size() == n_points(counts) * n_labels;
}

/// The labels follow their count, on as many lines as they need.
std::vector<int> read_orbital_labels(Lines& lines) {
    constexpr std::string_view what = "the number of orbitals and their labels, as the atom count is negative,";
    std::vector<int> numbers;
    while (numbers.empty() || std::ssize(numbers) <= numbers.front()) {
        lines.expect(what);
        for (std::size_t n = 0; n < lines.words().size(); ++n) numbers.push_back(lines.whole(n, what));
    }
    if (numbers.front() < 1 || std::ssize(numbers) - 1 != numbers.front())
        lines.refuse(fmt::format("expected {} but found {}", what, in_quotes(lines.line())));
    return {numbers.begin() + 1, numbers.end()};
}

}  // namespace

bool looks_like_cube(std::string_view text) {
    Lines lines(text, "");
    lines.skip();
    lines.skip();
    const auto is_count_and_vector = [&] {
        if (!lines.advance() || lines.n_numbers() != lines.words().size()) return false;
        return (lines.n_numbers() == 4 || lines.n_numbers() == 5) && std::fmod(lines.real(0, ""), 1) == 0;
    };
    const bool has_origin = is_count_and_vector();
    return has_origin && is_count_and_vector();
}

FunctionFile parse_cube(std::string_view text, std::string_view name, const FileOptions& options, Context& context) {
    constexpr std::string_view heading = "a cube's number of atoms and its origin, after two lines of comments,";
    Lines lines(text, name);
    lines.skip();
    lines.skip();
    lines.expect(heading);
    const int n_atoms = lines.whole(0, heading);
    std::size_t n_per_point = lines.words().size() > 4 ? std::max(0, lines.whole(4, "the values per point")) : 1;
    if (n_per_point == 0 || lines.words().size() > 5)
        lines.refuse("only a fifth field of 1 or more values per point may follow the origin");
    const auto [grid, unit] = read_cube_grid(lines, options);
    std::vector<Atom> atoms = read_cube_atoms(lines, std::abs(n_atoms), bohr_per(unit));
    std::vector<int> labels;
    if (n_atoms < 0 || has_unannounced_labels(lines, grid.counts, context)) {
        labels = read_orbital_labels(lines);
        if (n_per_point != 1 && n_per_point != labels.size())
            lines.refuse(fmt::format("expected {} orbitals, as line 3 has that many values per point", n_per_point));
        n_per_point = labels.size();
    }
    const std::size_t component = chosen_component(
        name, options.component, n_per_point,
        fmt::format("value(s) per point{}{}", labels.empty() ? "" : ", for the orbitals ", fmt::join(labels, ", ")));

    // Memory is taken for the values that the file holds, never for those that its header claims.
    std::vector<double> values = lines.numbers_in(lines.rest(), context);
    require_whole_grid(lines, lines.rest(), values.size(), grid.counts, n_per_point);
    if (n_per_point > 1) {
        for (std::size_t n = 0; n < n_points(grid.counts); ++n) values[n] = values[n * n_per_point + component];
        values.resize(n_points(grid.counts));
        values.shrink_to_fit();
    }
    FunctionFile file = grid_file("cube", unit, grid, std::move(atoms), std::move(values));
    file.is_orbital = !labels.empty();
    if (n_per_point > 1) file.description += fmt::format("; component {} of {}", component + 1, n_per_point);
    if (file.is_orbital) file.description += fmt::format("; orbital {}", labels[component]);
    return file;
}

}  // namespace greenleaf::internal::formats
