#include "formats/read/molecule_file.hpp"

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/grid_file.hpp"
#include "formats/text.hpp"

namespace greenleaf::internal::formats {
namespace {

bool is_xyz(std::string_view head) {
    Lines lines(head, "");
    if (!lines.advance() || lines.words().size() != 1 || !parse_number(lines.line())) return false;
    lines.skip();
    if (head.find("properties=") != std::string_view::npos) return true;
    return lines.advance() && lines.words().size() >= 4 && atomic_number(lines.words().front());
}

enum class MoleculeFormat { molden, fchk, xyz };

std::optional<MoleculeFormat> molecule_format(std::string_view text, std::string_view name) {
    using enum MoleculeFormat;
    const std::string head = lower_case(text.substr(0, max_head_bytes));
    const std::string whole = lower_case(name);
    const std::string file = whole.substr(0, whole.size() - (whole.ends_with(".gz") ? 3 : 0));
    const auto has = [&](std::string_view words) { return head.find(words) != std::string::npos; };
    if (trim(head).starts_with('[') && (has("[molden") || has("[atoms]"))) return molden;
    if (has("\nnumber of alpha electrons  ")) return fchk;
    if (file.ends_with(".molden") || file.ends_with(".molden.input")) return molden;
    if (file.ends_with(".fchk") || file.ends_with(".fch")) return fchk;
    if (file.ends_with(".xyz") || (is_xyz(head) && !looks_like_cube(text))) return xyz;
    return std::nullopt;
}

}  // namespace

std::optional<MoleculeData> parse_molecule(std::string_view text, std::string_view name, const FileOptions& options,
                                           Context& context) {
    using enum MoleculeFormat;
    const std::optional<MoleculeFormat> format = molecule_format(text, name);
    if (!format) return std::nullopt;
    if (options.component || (options.units && format != xyz))
        refuse(name, R"(a wavefunction's file takes "orbital" and "spin", not "units" or "component")");
    if (!options.density.empty() && format != fchk)
        refuse(name, R"("density" is only for fchk files, which may hold several)");
    if (format == xyz) return parse_xyz(text, name, options);
    return format == molden ? parse_molden(text, name, options, context) : parse_fchk(text, name, options, context);
}

MoleculeData read_molecule_file(const std::filesystem::path& file, const FileOptions& options, Context& context) {
    const std::string name = file.string();
    std::optional<MoleculeData> molecule =
        parse_molecule(decode_text(read_file(file, max_data_bytes), name), name, options, context);
    if (!molecule) refuse(name, "a molecule is read from a Molden, an fchk or an XYZ file, and this is none of them");
    return *std::move(molecule);
}

}  // namespace greenleaf::internal::formats
