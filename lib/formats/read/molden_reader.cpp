// A Molden file has sections such as [Atoms], [GTO] and [MO], in any order.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formats/read/dialects.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/read/net_charge.hpp"
#include "formats/text.hpp"
#include "molecule/cores.hpp"
#include "tree/lattice.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// An orbital as the file lists it, which may leave zeros out.
struct ListedOrbital {
    std::size_t first_line = 0;
    std::size_t last_line = 0;
    std::optional<double> occupation{};
    double energy = 0;
    bool beta = false;
    std::vector<std::pair<int, double>> entries{};
};

/// Finds the precision of numbers of one kind. The longest counts, since a program may drop trailing zeros.
class Decimals {
public:
    void note(std::string_view word) {
        const std::size_t point = word.find('.');
        if (point != std::string_view::npos)
            most_ = std::max(most_, std::min(word.find_first_of("eEdD"), word.size()) - point - 1);
    }

    /// One unit in the last place, or 0 for numbers so short that they must be exact.
    [[nodiscard]] double unit() const {
        const double last_place = 1 / std::pow(10.0, static_cast<double>(most_));
        return last_place > tuning::formats::coarsest_rounding ? 0 : last_place;
    }

private:
    std::size_t most_ = 0;
};

class MoldenReader {
public:
    MoldenReader(std::string_view text, std::string_view name) : file_(text, name) {
        while (!file_.rest().empty()) {
            std::string_view rest = file_.rest();
            const std::string_view line = trim(take_line(rest));
            if (line.starts_with('[') && !sections_.empty()) sections_.back().body.remove_suffix(file_.rest().size());
            file_.skip();
            if (!line.starts_with('[')) continue;
            const std::size_t end = std::min(line.find(']'), line.size() - 1);
            sections_.push_back(
                {lower_case(trim(line.substr(1, end - 1))), lower_case(line.substr(end + 1)), rest, file_.number()});
        }
    }

    MoleculeData read(const FileOptions& options, Context& context) && {
        if (const Section* slater = find("sto"))
            file_.refuse("Slater functions are not known; give Gaussians, in [GTO]", slater->line);
        read_atoms(require("atoms", "[Atoms]"));
        if (const Section* cell = find("cell")) read_cell(*cell);
        read_shells(require("gto", "[GTO]"));
        choose_elements();
        read_cores();
        require("mo", "[MO]");
        for (const Section& section : sections_) {
            if (section.name == "mo") read_orbitals(section);
        }
        choose_spherical_shells();
        MoleculeData molecule = interpret(written_molecule(), WavefunctionFormat::molden, file_, context);
        if (!options.wants_one_orbital) naming(file_.name(), [&] { settle_charge(molecule, options, context); });
        return molecule;
    }

private:
    struct Section {
        std::string name;  ///< In lower case, as is `remark`.
        std::string remark;
        std::string_view body;
        std::size_t line;
    };

    [[nodiscard]] const Section* find(std::string_view name) const {
        const auto found = std::ranges::find(sections_, name, &Section::name);
        return found == sections_.end() ? nullptr : &*found;
    }

    const Section& require(std::string_view name, std::string_view spelt) const {  // NOLINT(*-nodiscard)
        if (const Section* section = find(name)) return *section;
        file_.refuse(
            fmt::format("the file ends without the section {}; a wavefunction needs [Atoms], [GTO] and [MO]", spelt));
    }

    [[nodiscard]] Lines lines_of(const Section& section) const { return {section.body, file_.name(), section.line}; }

    void read_atoms(const Section& section) {
        Lines lines = lines_of(section);
        const bool in_angstrom = section.remark.find("ang") != std::string::npos;
        if (!in_angstrom && !says_bohr(section))
            lines.refuse("[Atoms] names no unit of length; write AU or Angs after it");
        while (lines.advance()) {
            const double charge = lines.real(2, "the atomic number");
            const AtomLabel& label = atom_labels_.emplace_back(read_label(lines.words().front()));
            Atom& atom = molecule_.atoms.emplace_back(
                Atom{static_cast<int>(std::clamp(charge, -1.0, 1e3)), label.is_ghost ? 0 : charge});
            for (const std::string_view word : lines.words()) place_decimals_.note(word);
            atom.at = lines.vector(3, "a coordinate", in_angstrom ? bohr_per_angstrom : 1);
            lines.refuse_if(fault_of(atom));
            labels_.emplace(lines.whole(1, "the atom's serial number"), molecule_.atoms.size() - 1);
        }
        if (molecule_.atoms.empty()) lines.refuse("[Atoms] is empty; list at least one");
        if (labels_.size() == molecule_.atoms.size()) return;
        labels_.clear();
        for (int n = 0; n < std::ssize(molecule_.atoms); ++n) labels_.emplace(n + 1, n);
    }

    /// The number beside a label is usually the atomic number, as in "HO 1". It may also be the charge that a ghost or
    /// an effective core leaves to the label's element. Where both fit, as in "OS 8", the basis decides.
    void choose_elements() {
        for (int n = 0; n < std::ssize(molecule_.atoms); ++n) {
            Atom& atom = molecule_.atoms[n];
            const int named = atom_labels_[n].number.value_or(0);
            const bool could_be_both = element_symbol(named).starts_with(element_symbol(atom.number));
            if (atom.number == 0 || (is_valence_charge(named, atom.number) &&
                                     !(could_be_both && has_core_function(molecule_.shells, n, atom.number))))
                atom.number = named;
        }
    }

    void read_cell(const Section& section) {
        Lines lines = lines_of(section);
        const double unit = says_bohr(section) ? 1 : bohr_per_angstrom;
        Frame& cell = molecule_.cell.emplace();
        for (Vector& vector : cell) {
            if (!lines.advance() || lines.words().size() != 3) break;
            vector = lines.vector(0, "a periodic cell's vector", unit);
        }
        if (!spans_a_volume(cell))
            lines.refuse(
                "[Cell] makes the calculation periodic, and must hold three lattice vectors, one on each line");
    }

    static bool says_bohr(const Section& section) {
        return std::ranges::any_of(std::array{"au", "a.u", "bohr"},
                                   [&](const char* word) { return section.remark.find(word) != std::string::npos; });
    }

    [[nodiscard]] int atom_named(const Lines& lines, int label) const {
        const auto found = labels_.find(label);
        if (found == labels_.end()) lines.refuse(fmt::format("atom {} is not in [Atoms]", label));
        return found->second;
    }

    /// [Core] has the electrons that are left out, and [Pseudo] and [Nval] the charge that remains.
    void read_cores() {
        for (const Section& section : sections_) {
            const bool is_core = section.name == "core";
            if (!is_core && section.name != "pseudo" && section.name != "nval") continue;
            std::string body(section.body);
            std::ranges::replace(body, ':', ' ');
            for (Lines lines(body, file_.name(), section.line); lines.advance();) {
                const std::size_t place = section.name == "pseudo" ? 1 : 0;
                const double count = lines.real(place + 1, "a number of electrons");
                const std::optional<int> element = atomic_number(lines.words()[place]);
                const int chosen = element ? -1 : atom_named(lines, lines.whole(place, "an atom's number or symbol"));
                for (int n = 0; n < std::ssize(molecule_.atoms); ++n) {
                    Atom& atom = molecule_.atoms[n];
                    if (atom.charge == 0 || (n != chosen && element != atom.number)) continue;
                    atom.charge = is_core ? atom.number - count : count;
                    if (count < 0 || count > atom.number)
                        lines.refuse(fmt::format("found {} electrons; give from 0 to {}", count, atom.number));
                }
            }
        }
    }

    void read_shells(const Section& section) {
        Lines lines = lines_of(section);
        int atom = -1;
        while (lines.advance()) {
            if (parse_number(lines.words().front())) {
                atom = atom_named(lines, lines.whole(0, "an atom's number or a shell's letter"));
            } else {
                read_shell(lines, atom);
            }
        }
        if (molecule_.shells.empty()) lines.refuse("[GTO] is empty; list the shells of each atom");
    }

    void read_shell(Lines& lines, int atom) {
        const std::string letters = lower_case(lines.words().front());
        const std::size_t momentum = letters == "sp"       ? 0
                                     : letters.size() == 1 ? std::string_view("spdfgh").find(letters)
                                                           : std::string::npos;
        if (momentum == std::string::npos)
            lines.refuse(fmt::format("the shell {} is not known; s, p, sp, d, f, g and h are",
                                     in_quotes(lines.words().front())));
        const std::size_t first_line = lines.number();
        const int count = lines.whole(1, "the number of primitives");
        const double scale = lines.words().size() > 2 ? lines.real(2, "the exponents' scale") : 0;
        std::vector<Shell> shells{{atom, static_cast<int>(momentum)}};
        if (letters == "sp") shells.push_back({atom, 1});
        for (int p = 0; p < count; ++p) {
            lines.expect("a primitive");
            for (const std::string_view word : lines.words()) basis_decimals_.note(word);
            for (std::size_t n = 0; n < shells.size(); ++n) {
                shells[n].exponents.push_back(lines.real(0, "an exponent") * (scale == 0 ? 1 : scale * scale));
                shells[n].coefficients.push_back(lines.real(n + 1, "a coefficient"));
            }
        }
        for (Shell& shell : shells) {
            lines.refuse_if(fault_of(shell, molecule_.atoms.size()), first_line);
            molecule_.shells.push_back(std::move(shell));
        }
    }

    void read_orbitals(const Section& section) {
        Lines lines = lines_of(section);
        while (lines.advance()) {
            const std::size_t equals = lines.line().find('=');
            if (equals != std::string_view::npos) {
                if (listed_.empty() || !listed_.back().entries.empty()) listed_.push_back({lines.number()});
                read_property(lines, lower_case(trim(lines.line().substr(0, equals))),
                              trim(lines.line().substr(equals + 1)));
            } else if (listed_.empty()) {
                lines.refuse("an orbital must begin with its Ene=, Spin= and Occup=");
            } else {
                std::vector<std::pair<int, double>>& entries = listed_.back().entries;
                const int number = lines.whole(0, "a function's number");
                if (number <= (entries.empty() ? 0 : entries.back().first))
                    lines.refuse("the functions' numbers must ascend from 1");
                entries.emplace_back(number, lines.real(1, "a coefficient"));
                if (listed_.size() == 1) orbital_decimals_.note(lines.words()[1]);
                n_listed_ = std::max<std::size_t>(n_listed_, number);
            }
            listed_.back().last_line = lines.number();
        }
        if (listed_.empty()) lines.refuse("[MO] is empty; list the orbitals");
    }

    void read_property(const Lines& lines, std::string_view key, std::string_view value) {
        ListedOrbital& orbital = listed_.back();
        if (key.starts_with("ene"))
            orbital.energy = parse_number(value).value_or(0);  // Fortran prints stars if it is too large.
        if (key.starts_with("occ")) orbital.occupation = parse_number(value);
        if (key.starts_with("occ") && !orbital.occupation)
            lines.refuse(fmt::format("found {} where the occupation should be", in_quotes(value)));
        if (key != "spin") return;
        orbital.beta = lower_case(value) == "beta";
        if (!orbital.beta && lower_case(value) != "alpha")
            lines.refuse(fmt::format("the spin is {}; give Alpha or Beta", in_quotes(value)));
    }

    /// Follows the flags [5D], [7F] and [9G], unless the orbitals' lengths show that those are missing or wrong.
    void choose_spherical_shells() {
        const auto flagged = [&](std::string_view flag) {
            return std::ranges::any_of(sections_, [&](const Section& section) {
                return section.name.size() <= 8 && section.name.find(flag) != std::string::npos;
            });
        };
        const bool d = flagged("5d");
        const bool f = flagged("7f") || (d && !flagged("10f"));
        const bool g = flagged("9g");
        using Choice = std::array<bool, 3>;
        for (const Choice& choice : {Choice{d, f, g}, Choice{true, true, true}, Choice{}, Choice{d, f, g}}) {
            for (Shell& shell : molecule_.shells)
                shell.spherical = choice[std::clamp(shell.angular_momentum - 2, 0, 2)];
            if (n_functions(molecule_.shells) == n_listed_) return;
        }
    }

    /// How far the file's rounding may change an overlap. Of the exponents, the smallest suffers most from it.
    [[nodiscard]] double rounding() const {
        double smallest = 1;
        for (const Shell& shell : molecule_.shells) smallest = std::min(smallest, std::ranges::min(shell.exponents));
        return std::max({basis_decimals_.unit() / smallest,
                         tuning::formats::overlap_per_digit * orbital_decimals_.unit(), place_decimals_.unit()});
    }

    WrittenMolecule written_molecule() {
        const std::size_t size = n_functions(molecule_.shells);
        if (size > most_basis_functions)
            file_.refuse(fmt::format("the basis has {} functions; at most {} are taken", size, most_basis_functions),
                         find("gto")->line);
        const auto is_whole = [&](const ListedOrbital& orbital) { return orbital.entries.size() == size; };
        const bool lists_zeros = listed_.size() > 1 && std::all_of(listed_.begin(), listed_.end() - 1, is_whole);
        WrittenMolecule written{.molecule = molecule_, .rounding = rounding()};
        std::ranges::stable_partition(listed_, [](const ListedOrbital& orbital) { return !orbital.beta; });
        if (listed_.front().beta)
            file_.refuse("all orbitals have the spin Beta; give the Alpha ones too", listed_.front().first_line);
        for (const ListedOrbital& listed : listed_) {
            if (listed.entries.empty() ||
                (lists_zeros && !is_whole(listed) &&
                 listed.entries.size() == static_cast<std::size_t>(listed.entries.back().first))) {
                file_.refuse(
                    fmt::format("the orbital ends after {} of its {} coefficients, so the file seems to be cut short",
                                listed.entries.size(), size),
                    listed.last_line);
            }
            if (static_cast<std::size_t>(listed.entries.back().first) > size)
                file_.refuse(fmt::format("there is no function {}; [GTO] has {}", listed.entries.back().first, size),
                             listed.last_line);
            if (!listed.occupation) file_.refuse("the orbital lacks its Occup=", listed.first_line);
            std::vector<Orbital>& orbitals = listed.beta ? written.molecule.beta_orbitals : written.molecule.orbitals;
            if (orbitals.size() == size)
                file_.refuse(
                    fmt::format(
                        "there are more orbitals of one spin than the {} functions, so the program has dropped the "
                        "h functions, as PySCF does, or lists its orbitals and their charge twice; give an fchk file "
                        "or the arrays",
                        size),
                    listed.first_line);
            Orbital& orbital =
                orbitals.emplace_back(Orbital{std::vector<double>(size), *listed.occupation, listed.energy});
            for (const auto& [number, value] : listed.entries) orbital.coefficients[number - 1] = value;
            file_.refuse_if(fault_of(orbital, size), listed.first_line);
            written.orbital_lines.push_back(listed.first_line);
        }
        return written;
    }

    Lines file_;  ///< This stands at the last line.
    std::vector<Section> sections_;
    MoleculeData molecule_{.origin = "a Molden file"};
    std::map<int, int> labels_;  ///< This maps the atoms' serial numbers to their indices.
    std::vector<AtomLabel> atom_labels_;
    Decimals place_decimals_;
    Decimals basis_decimals_;
    Decimals orbital_decimals_;
    std::vector<ListedOrbital> listed_;
    std::size_t n_listed_ = 0;  ///< The highest function's number.
};

}  // namespace

MoleculeData parse_molden(std::string_view text, std::string_view name, const FileOptions& options, Context& context) {
    return MoldenReader(text, name).read(options, context);
}

}  // namespace greenleaf::internal::formats
