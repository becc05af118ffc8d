// Gaussian's formatted checkpoint: two lines of titles, then records with a label, a type and one value or an array.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formats/read/dialects.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/text.hpp"

namespace greenleaf::internal::formats {
namespace {

class FchkReader {
public:
    FchkReader(std::string_view text, std::string_view name) : lines_(text, name) {
        while (lines_.advance()) read_record();
    }

    MoleculeData read(Context& context) && {
        read_atoms();
        read_shells();
        const int n_alpha = whole_in(require("Number of alpha electrons", 1), 0);
        const int n_beta = whole_in(require("Number of beta electrons", 1), 0);
        if (find("Beta MO coefficients") != nullptr || find("Beta Orbital Energies") != nullptr) {
            written_.molecule.orbitals = read_orbitals("Alpha", n_alpha, 0);
            written_.molecule.beta_orbitals = read_orbitals("Beta", n_beta, 0);
        } else {
            written_.molecule.orbitals = read_orbitals("Alpha", n_alpha, n_beta);
            require_restricted();
        }
        return interpret(std::move(written_), WavefunctionFormat::fchk, lines_, context);
    }

private:
    struct Record {
        std::size_t line;
        std::vector<double> values{};
    };

    /// Titles and the lines of arrays of text are passed over. Densities are, too: they may be another theory's.
    void read_record() {
        const std::vector<std::string_view>& words = lines_.words();
        if (lines_.number() == 2) method_ = words.size() > 1 ? lower_case(words[1]) : "";
        const std::size_t mark = lines_.line().rfind("N=");
        const std::string_view head = trim(lines_.line().substr(
            0, mark != std::string_view::npos ? mark : lines_.line().size() - words.back().size()));
        if (lines_.number() <= 2 || !(head.ends_with(" I") || head.ends_with(" R"))) return;
        const std::string label(trim(head.substr(0, head.size() - 1)));
        Record record{lines_.number()};
        if (mark == std::string_view::npos) {
            if (const auto value = parse_number(words.back())) record.values = {*value};
        } else {
            const double count = parse_number(lines_.line().substr(mark + 2)).value_or(-1);
            if (count < 0) lines_.refuse(fmt::format("{} lacks its count after N=", in_quotes(label)));
            const std::string wanted = fmt::format("a number of {}", in_quotes(label));
            const bool is_needed = is_read(label);
            for (std::size_t n_found = 0; static_cast<double>(n_found) < count; n_found += words.size()) {
                lines_.expect(wanted);
                for (std::size_t n = 0; is_needed && n < words.size(); ++n)
                    record.values.push_back(lines_.real(n, wanted));
                // Other arrays' numbers may touch or overflow, so they just end where the next label begins.
                if (!is_needed && lines_.rest().find_first_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 0) break;
            }
        }
        records_.try_emplace(lower_case(label), std::move(record));
    }

    static bool is_read(std::string_view label) {
        const std::string text = lower_case(label);
        return std::ranges::any_of(
            std::array{"atomic numbers", "nuclear charges", "current cartesian", "shell t", "number of prim",
                       "primitive exp", "contraction co", "p(s=p) co", "alpha ", "beta "},
            [&](const char* start) { return text.starts_with(start); });
    }

    [[nodiscard]] const Record* find(std::string_view label) const {
        const auto found = records_.find(lower_case(label));
        return found == records_.end() ? nullptr : &found->second;
    }

    [[nodiscard]] const Record& require(std::string_view label, std::optional<std::size_t> count = {}) const {
        const Record* record = find(label);
        if (record == nullptr)
            lines_.refuse(fmt::format("the file ends without the section \"{}\", which a wavefunction needs", label));
        if (record->values.size() == count.value_or(std::max<std::size_t>(1, record->values.size()))) return *record;
        lines_.refuse(
            fmt::format("\"{}\" has {} number(s), but should have {}", label, record->values.size(), count.value_or(1)),
            record->line);
    }

    [[nodiscard]] int whole_in(const Record& record, std::size_t n) const {
        const double value = record.values[n];
        if (value == std::round(value) && std::abs(value) < 1e9) return static_cast<int>(value);
        lines_.refuse(fmt::format("found {} in this section, where a whole number should be", value), record.line);
    }

    void read_atoms() {
        const Record& numbers = require("Atomic numbers");
        const std::size_t count = numbers.values.size();
        const Record& charges = require("Nuclear charges", count);
        const std::vector<double>& places = require("Current cartesian coordinates", 3 * count).values;
        for (std::size_t n = 0; n < count; ++n) {
            const Atom atom{
                whole_in(numbers, n), charges.values[n], {places[3 * n], places[3 * n + 1], places[3 * n + 2]}};
            lines_.refuse_if(fault_of(atom), numbers.line);
            written_.molecule.atoms.push_back(atom);
        }
    }

    /// A type is the angular momentum, negated for a spherical shell, and -1 is an s and a p shell together.
    void read_shells() {
        const Record& types = require("Shell types");
        const Record& lengths = require("Number of primitives per shell", types.values.size());
        const Record& atoms = require("Shell to atom map", types.values.size());
        const Record& exponents = require("Primitive exponents");
        std::size_t first = 0;
        for (std::size_t n = 0; n < types.values.size(); ++n) {
            const int type = whole_in(types, n);
            const int length = whole_in(lengths, n);
            if (length < 1 || first + length > exponents.values.size())
                lines_.refuse("the shells' numbers of primitives do not add up to the exponents'", lengths.line);
            const auto add = [&](int momentum, std::string_view label) {
                const auto part = [&](const Record& all) {
                    return std::vector(&all.values[first], &all.values[first] + length);
                };
                Shell shell{whole_in(atoms, n) - 1, momentum, type < -1, part(exponents),
                            part(require(label, exponents.values.size()))};
                lines_.refuse_if(fault_of(shell, written_.molecule.atoms.size()), types.line);
                written_.molecule.shells.push_back(std::move(shell));
            };
            add(type == -1 ? 0 : std::abs(type), "Contraction coefficients");
            if (type == -1) add(1, "P(S=P) Contraction coefficients");
            first += length;
        }
        if (n_functions(written_.molecule.shells) > most_basis_functions)
            lines_.refuse(fmt::format("the basis is too large; at most {} functions are taken", most_basis_functions),
                          types.line);
    }

    /// The lowest orbitals get one electron for each of the two counts.
    std::vector<Orbital> read_orbitals(const std::string& spin, int n_first, int n_second) {
        const std::size_t size = n_functions(written_.molecule.shells);
        const Record& all = require(spin + " MO coefficients");
        const auto count = static_cast<int>(all.values.size() / size);
        if (all.values.size() % size != 0 || static_cast<std::size_t>(count) > size ||
            std::max(n_first, n_second) > count || std::min(n_first, n_second) < 0) {
            lines_.refuse(
                fmt::format("found {} coefficients, which are not real orbitals of {} functions for {} electrons",
                            all.values.size(), size, n_first + n_second),
                all.line);
        }
        const Record* energies = find(spin + " Orbital Energies");
        std::vector<Orbital> orbitals;
        for (int n = 0; n < count; ++n) {
            const double* first = &all.values[n * size];
            const double energy = energies != nullptr && n < std::ssize(energies->values) ? energies->values[n] : 0;
            orbitals.push_back({{first, first + size}, (n < n_first ? 1.0 : 0) + (n < n_second ? 1 : 0), energy});
            lines_.refuse_if(fault_of(orbitals.back(), size), all.line);
            written_.orbital_lines.push_back(all.line);
        }
        return orbitals;
    }

    /// An unrestricted file that is cut short before its beta orbitals would pass for a restricted one.
    void require_restricted() const {
        if (method_.starts_with('u')) static_cast<void>(require("Beta MO coefficients"));
    }

    Lines lines_;
    std::string method_;
    std::map<std::string, Record> records_;
    WrittenMolecule written_{{.origin = "an fchk file"}};
};

}  // namespace

MoleculeData parse_fchk(std::string_view text, std::string_view name, Context& context) {
    return FchkReader(text, name).read(context);
}

}  // namespace greenleaf::internal::formats
