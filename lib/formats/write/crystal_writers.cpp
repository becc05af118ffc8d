#include <fmt/format.h>

#include <algorithm>

#include "formats/read/elements.hpp"
#include "formats/write/writers.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

std::string line_of(const Vector& vector, double unit = bohr_per_angstrom) {
    return fmt::format(" {:22.16f} {:22.16f} {:22.16f}\n", vector[0] / unit, vector[1] / unit, vector[2] / unit);
}

std::string lines_of(const Frame& vectors) {
    return line_of(vectors[0]) + line_of(vectors[1]) + line_of(vectors[2]);
}

/// The vectors that span `n_steps` minus `fewer` steps of the grid.
Frame spans_of(const UniformGrid& grid, const Counts& n_steps, std::size_t fewer) {
    Frame spans = steps_of(grid, 3);
    for (int axis = 0; axis < 3; ++axis)
        spans[axis] = stretched(spans[axis], static_cast<double>(n_steps[axis] - fewer));
    return spans;
}

/// Writes one component with x running fastest. Where `written` exceeds `counts`, the grid repeats.
void write_columns(OutputFile& file, std::span<const double> values, const Counts& counts, const Counts& written,
                   std::size_t component, int n_decimals, Context& context) {
    constexpr std::size_t values_per_line = 5;
    const std::size_t n_components = values.size() / n_points(counts);
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string text((end - begin) * room_for_value(n_decimals), ' ');
        char* to = text.data();
        for (std::size_t n = begin; n < end; ++n) {
            const Counts at{n % written[0] % counts[0], n / written[0] % written[1] % counts[1],
                            n / written[0] / written[1] % counts[2]};
            to = write_value(to, values[((at[0] * counts[1] + at[1]) * counts[2] + at[2]) * n_components + component],
                             n_decimals);
            if ((n + 1) % values_per_line == 0 || n + 1 == n_points(written)) *to++ = '\n';
        }
        text.resize(to - text.data());
        return text;
    };
    file.write_in_pieces(n_points(written), encode, context);
}

}  // namespace

void write_locpot(OutputFile& file, const GridHeader& header, std::span<const double> values, double tolerance,
                  Context& context) {
    constexpr int vasps_decimals = 10;
    const Counts& counts = header.grid.counts;
    if (values.size() != n_points(counts))
        throw InputError("a LOCPOT holds one function, and this is a vector field; write .xsf or .cube");
    // Readers need an atom, so a dummy stands in for none.
    const std::vector<Atom> atoms = header.atoms.empty() ? std::vector{Atom{.at = header.grid.first}} : header.atoms;
    const Frame cell = spans_of(header.grid, counts, 0);
    std::string symbols;
    std::string numbers;
    for (auto run = atoms.begin(); run != atoms.end();) {
        const auto end = std::find_if(run, atoms.end(), [&](const Atom& atom) { return atom.number != run->number; });
        symbols += fmt::format(" {:>5}", element_symbol(run->number));
        numbers += fmt::format(" {:5}", end - run);
        run = end;
    }
    std::string text =
        fmt::format("Written by Greenleaf\n   1.0\n{}{}\n{}\nDirect\n", lines_of(cell), symbols, numbers);
    for (const Atom& atom : atoms)
        text += line_of(components_in(dual_of(cell), moved(atom.at, -1, header.grid.first)), 1);
    file.write(fmt::format("{}\n {:4} {:4} {:4}\n", text, counts[0], counts[1], counts[2]));
    write_columns(file, values, counts, counts, 0, std::max(vasps_decimals, decimals_for(tolerance)), context);
}

void write_xsf(OutputFile& file, const GridHeader& header, const std::array<bool, 3>& repeats,
               std::span<const double> values, double tolerance, Context& context) {
    const Counts& counts = header.grid.counts;
    Counts written = counts;
    for (int axis = 0; axis < 3; ++axis) written[axis] += repeats[axis] ? 1 : 0;
    const Frame spans = spans_of(header.grid, written, 1);
    const auto n_periodic = std::ranges::count(repeats, true);
    std::string text = "# Written by Greenleaf; lengths in angstrom\n";
    if (n_periodic > 0) {
        text += fmt::format("{}\nPRIMVEC\n", std::array{"POLYMER", "SLAB", "CRYSTAL"}[n_periodic - 1]);
        for (const bool periodic : {true, false}) {
            for (int axis = 0; axis < 3; ++axis) text += repeats[axis] == periodic ? line_of(spans[axis]) : "";
        }
    }
    if (!header.atoms.empty())
        text += n_periodic > 0 ? fmt::format("PRIMCOORD\n {} 1\n", header.atoms.size()) : "ATOMS\n";
    for (const Atom& atom : header.atoms) text += fmt::format(" {:3}{}", atom.number, line_of(atom.at));
    file.write(text + "BEGIN_BLOCK_DATAGRID_3D\n greenleaf\n");
    for (std::size_t n = 0; n < values.size() / n_points(counts); ++n) {
        file.write(fmt::format("BEGIN_DATAGRID_3D_value_{}\n {} {} {}\n{}{}", n + 1, written[0], written[1], written[2],
                               line_of(header.grid.first), lines_of(spans)));
        write_columns(file, values, counts, written, n, decimals_for(tolerance), context);
        file.write("END_DATAGRID_3D\n");
    }
    file.write("END_BLOCK_DATAGRID_3D\n");
}

}  // namespace greenleaf::internal::formats
