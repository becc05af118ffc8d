#include "formats/read/molecule_file.hpp"

#include <fmt/format.h>

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "formats/read/cube_reader.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/lines.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Enough for the first sections' names, after any title.
constexpr std::size_t length_of_head = 2000;

bool is_xyz(std::string_view head) {
    Lines lines(head, "");
    if (!lines.advance() || lines.words().size() != 1 || !parse_number(lines.line())) return false;
    lines.skip();
    return lines.advance() && lines.words().size() >= 4 && atomic_number(lines.words().front());
}

}  // namespace

MoleculeData parse_xyz(std::string_view text, std::string_view name) {
    Lines lines(text, name);
    lines.expect("the number of atoms");
    const int count = lines.whole(0, "the number of atoms");
    if (count < 1) lines.refuse("the number of atoms must be at least 1");
    lines.skip();
    MoleculeData molecule{.origin = "an XYZ file"};
    for (int n = 1; n <= count; ++n) {
        lines.expect(fmt::format("atom {} of {}", n, count));
        const std::optional<int> symbol = atomic_number(lines.words().front());
        const int number = symbol ? *symbol : lines.whole(0, "an element's symbol or number");
        Atom& atom = molecule.atoms.emplace_back(Atom{number, static_cast<double>(number)});
        for (int axis = 0; axis < 3; ++axis)
            atom.at[axis] = lines.real(axis + 1, "a coordinate in ångström") * bohr_per_angstrom;
        lines.refuse_if(fault_of(atom));
    }
    if (lines.advance())
        lines.refuse(fmt::format(
            "more follows the {} atom(s) that the file declares; give one geometry, with its count", count));
    return molecule;
}

std::optional<MoleculeData> parse_molecule(std::string_view text, std::string_view name, Context& context) {
    const std::string head = lower_case(text.substr(0, length_of_head));
    const std::string whole = lower_case(name);
    const std::string file = whole.substr(0, whole.size() - (whole.ends_with(".gz") ? 3 : 0));
    const auto has = [&](std::string_view words) { return head.find(words) != std::string::npos; };
    if (trim(head).starts_with('[') && (has("[molden") || has("[atoms]"))) return parse_molden(text, name, context);
    if (has("\nnumber of alpha electrons  ")) return parse_fchk(text, name, context);
    if (file.ends_with(".molden") || file.ends_with(".molden.input")) return parse_molden(text, name, context);
    if (file.ends_with(".fchk") || file.ends_with(".fch")) return parse_fchk(text, name, context);
    if (file.ends_with(".xyz") || (is_xyz(head) && !looks_like_cube(text))) return parse_xyz(text, name);
    return std::nullopt;
}

MoleculeData read_molecule_file(const std::filesystem::path& file, Context& context) {
    const std::string name = file.string();
    std::optional<MoleculeData> molecule =
        parse_molecule(decode_text(read_file(file, max_data_bytes), name), name, context);
    if (!molecule)
        throw InputError(name + ": a molecule is read from a Molden, an fchk or an XYZ file, and this is none of them");
    return *std::move(molecule);
}

}  // namespace greenleaf::internal::formats
