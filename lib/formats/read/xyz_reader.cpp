// An XYZ file has the number of atoms, a comment, and a line for each atom. An extended file has
// pairs of key=value in its comment.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/read/elements.hpp"
#include "formats/read/lines.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/read/net_charge.hpp"
#include "formats/text.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// The value of `key` without its quotes. `comment` must be in lower case.
std::optional<std::string_view> value_in_comment(std::string_view comment, std::string_view key) {
    for (std::size_t at = comment.find(key); at != std::string_view::npos; at = comment.find(key, at + 1)) {
        std::string_view rest = trim(comment.substr(at + key.size()));
        if ((at > 0 && comment[at - 1] != ' ' && comment[at - 1] != '\t') || !rest.starts_with('=')) continue;
        rest = trim(rest.substr(1));
        if (rest.starts_with('"')) return rest.substr(1, rest.find('"', 1) - 1);
        return rest.substr(0, rest.find_first_of(" \t,;"));
    }
    return std::nullopt;
}

struct XyzColumns {
    std::size_t element = 0;
    std::size_t place = 1;
};

/// Finds the columns in a list such as "species:s:1:forces:r:3:pos:r:3".
XyzColumns listed_columns(std::string_view properties, const Lines& lines) {
    std::string text(properties);
    std::ranges::replace(text, ':', ' ');
    Lines list(text, "");
    list.advance();
    std::optional<std::size_t> element;
    std::optional<std::size_t> place;
    std::size_t column = 0;
    for (std::size_t n = 0; n + 2 < list.words().size(); n += 3) {
        const std::string_view name = list.words()[n];
        if (name == "species" || (name == "z" && !element)) element = column;
        if (name == "pos" || name == "positions") place = column;
        column += static_cast<std::size_t>(std::clamp(parse_number(list.words()[n + 2]).value_or(0), 0.0, 1e6));
    }
    if (!element || !place) lines.refuse("Properties= must list species or Z, and pos, as in species:S:1:pos:R:3");
    return {*element, *place};
}

/// Extra columns are taken to follow the coordinates, unless they are clearly serial numbers or atomic numbers.
XyzColumns evident_columns(Lines lines, int count) {
    bool all_serial = true;
    bool all_atomic = true;
    bool all_whole = true;
    for (int n = 0; n < count && lines.advance(); ++n) {
        const std::vector<std::string_view>& words = lines.words();
        if (words.size() < 5 || !parse_number(words[4])) return {};
        const std::optional<double> second = parse_number(words[1]);
        all_serial = all_serial && parse_number(words[0]) && !second;
        all_atomic = all_atomic && second && second == read_label(words[0]).number;
        all_whole =
            all_whole && words[1].find('.') == std::string_view::npos && words[2].find('.') != std::string_view::npos;
    }
    if (all_serial) return {1, 2};
    if (all_atomic) return {0, 2};
    if (all_whole)
        lines.refuse(
            "the column after the element may be x or a number of another kind; say which on line 2, as in "
            "Properties=species:S:1:id:I:1:pos:R:3");
    return {};
}

/// Whether `comment` speaks of bohr, other than to quote a distance that two of the `atoms` have as they were read.
bool may_be_in_bohr(std::string_view comment, const std::vector<Atom>& atoms) {
    const std::size_t unit = comment.find("bohr");
    if (unit == std::string_view::npos) return false;
    const std::string_view before = trim(comment.substr(0, unit));
    const std::optional<double> quoted = parse_number(before.substr(before.find_last_not_of("0123456789.") + 1));
    return !quoted || std::ranges::none_of(atoms, [&](const Atom& first) {
        return std::ranges::any_of(atoms, [&](const Atom& second) {
            return std::abs(length_of(moved(first.at, -1, second.at)) - *quoted) < tuning::negligible;
        });
    });
}

}  // namespace

MoleculeData parse_xyz(std::string_view text, std::string_view name, const FileOptions& options) {
    Lines lines(text, name);
    lines.expect("the number of atoms");
    const int count = lines.whole(0, "the number of atoms");
    if (count < 1) lines.refuse("the number of atoms must be at least 1");
    std::string_view rest = lines.rest();
    const std::string comment = lower_case(take_line(rest));
    lines.skip();
    const Lines at_comment = lines;
    if (value_in_comment(comment, "lattice") &&
        value_in_comment(comment, "pbc").value_or("t").find_first_of("t1") != std::string_view::npos)
        lines.refuse(R"(Lattice= makes these atoms a periodic cell; for the molecule alone, write pbc="F F F")");
    const auto properties = value_in_comment(comment, "properties");
    const XyzColumns columns = properties ? listed_columns(*properties, lines) : evident_columns(lines, count);
    const double unit = bohr_per(options.units.value_or(LengthUnit::angstrom));
    MoleculeData molecule{.origin = "an XYZ file",
                          .charge = parse_number(value_in_comment(comment, "charge").value_or(""))};
    if (options.charge && molecule.charge.value_or(*options.charge) != *options.charge)
        lines.refuse(fmt::format(R"(the charge is {}, which contradicts the stated "charge" of {})", *molecule.charge,
                                 *options.charge));
    if (options.charge) molecule.charge = options.charge;
    for (int n = 1; n <= count; ++n) {
        lines.expect(fmt::format("atom {} of {}", n, count));
        const AtomLabel label =
            read_label(columns.element < lines.words().size() ? lines.words()[columns.element] : "");
        const int number = label.number || label.is_ghost
                               ? label.number.value_or(0)
                               : lines.whole(columns.element, "an element's symbol or number");
        Atom& atom = molecule.atoms.emplace_back(Atom{number, label.is_ghost ? 0.0 : number});
        atom.at = lines.vector(columns.place, "a coordinate", unit);
        lines.refuse_if(fault_of(atom));
    }
    if (lines.advance())
        lines.refuse(fmt::format(
            "more follows the {} atom(s) that the file declares; give one geometry, with its count", count));
    if (!options.units && may_be_in_bohr(comment, molecule.atoms))
        at_comment.refuse(
            R"(the comment speaks of bohr, but XYZ files are in ångström; give "units" as "bohr" or "angstrom")");
    naming(name, [&] { return set_nuclear_charges(molecule.atoms, options.nuclear_charges); });
    if (!(n_electrons(molecule) >= 0)) lines.refuse("the charge exceeds that of the nuclei");
    return molecule;
}

}  // namespace greenleaf::internal::formats
