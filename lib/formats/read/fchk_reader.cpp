// Gaussian's formatted checkpoint: two lines of titles, then records with a label, a type and one value or an array.
// An optimisation may repeat them for each step, and then the last one counts.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "formats/read/dialects.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/read/net_charge.hpp"
#include "formats/text.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// The names of densities, from the least correlated up. Others rank just above the first.
constexpr std::array<std::string_view, 8> theories{"scf", "ci rho(1)", "mp2", "mp3", "mp4", "ci", "qci", "cc"};

/// Returns "mp2" for the label "total mp2 density".
std::optional<std::string> theory_in(std::string_view label) {
    constexpr std::string_view start = "total ";
    constexpr std::string_view end = " density";
    if (!label.starts_with(start) || !label.substr(start.size()).ends_with(end)) return std::nullopt;
    return std::string(label.substr(start.size(), label.size() - start.size() - end.size()));
}

class FchkReader {
public:
    FchkReader(std::string_view text, std::string_view name) : lines_(text, name) {
        while (lines_.advance()) read_record();
    }

    MoleculeData read(const FileOptions& options, Context& context) && {
        read_atoms();
        read_shells();
        const int n_alpha = whole_in(require("Number of alpha electrons", 1), 0);
        const int n_beta = whole_in(require("Number of beta electrons", 1), 0);
        if (find("Beta MO coefficients") != nullptr || find("Beta Orbital Energies") != nullptr) {
            written_.molecule.orbitals = read_orbitals("Alpha", n_alpha, 0);
            written_.molecule.beta_orbitals = read_orbitals("Beta", n_beta, 0);
        } else {
            written_.molecule.orbitals = read_orbitals("Alpha", n_alpha, n_beta);
            // An unrestricted file that is cut short before its beta orbitals would pass for a restricted one.
            if (method_.starts_with('u')) static_cast<void>(require("Beta MO coefficients"));
        }
        const std::string theory = chosen_theory(options.density);
        if (!options.wants_one_orbital) read_density(theory, n_alpha != n_beta);
        MoleculeData molecule = interpret(std::move(written_), WavefunctionFormat::fchk, lines_, context);
        if (options.wants_one_orbital) return molecule;
        check_density(molecule, theory);
        naming(lines_.name(), [&] { count_charges(molecule, options, context); });
        return molecule;
    }

private:
    struct Record {
        std::size_t line;
        std::vector<double> values{};
    };

    /// Titles and the lines of arrays of text are passed over.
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
        records_.insert_or_assign(lower_case(label), std::move(record));
    }

    static bool is_read(std::string_view label) {
        const std::string text = lower_case(label);
        return std::ranges::any_of(
                   std::array{"atomic numbers", "nuclear charges", "current cartesian", "shell t", "number of prim",
                              "primitive exp", "contraction co", "p(s=p) co", "alpha ", "beta ", "total ", "spin "},
                   [&](const char* start) { return text.starts_with(start); }) &&
               (!(text.starts_with("total ") || text.starts_with("spin ")) || text.ends_with(" density"));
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

    /// The lowest orbitals get one electron for each of the two counts, unless they are natural orbitals whose
    /// occupations stand in the place of energies.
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
        const bool are_natural = energies != nullptr && are_occupations(energies->values, n_first + n_second);
        lists_occupations_ = lists_occupations_ || are_natural;
        std::vector<Orbital> orbitals;
        for (int n = 0; n < count; ++n) {
            const double* first = &all.values[n * size];
            const double energy = energies != nullptr && n < std::ssize(energies->values) ? energies->values[n] : 0;
            const double filling = (n < n_first ? 1 : 0) + (n < n_second ? 1 : 0);
            orbitals.push_back({{first, first + size}, are_natural ? energy : filling, are_natural ? 0 : energy});
            lines_.refuse_if(fault_of(orbitals.back(), size), all.line);
            written_.orbital_lines.push_back(all.line);
        }
        return orbitals;
    }

    static bool are_occupations(std::span<const double> values, int n_electrons) {
        return n_electrons > 0 &&
               std::abs(std::accumulate(values.begin(), values.end(), 0.0) - n_electrons) <
                   tuning::formats::same_count &&
               std::ranges::all_of(values,
                                   [](double value) { return std::abs(value - 1) < 1 + tuning::formats::same_count; });
    }

    /// Chooses among the densities of the last geometry, by default the most correlated. The orbitals give "scf".
    [[nodiscard]] std::string chosen_theory(std::string_view wanted) const {
        std::vector<std::string> found{"scf"};
        for (const auto& [label, record] : records_) {
            if (const auto theory = theory_in(label); theory && theory != "scf" && is_current(record))
                found.push_back(*theory);
        }
        std::ranges::stable_sort(found, {}, [](const std::string& theory) {
            const auto* known = std::ranges::find(theories, theory);
            return known == theories.end() ? 1 : 2 * (known - theories.begin());
        });
        if (wanted.empty()) return found.back();
        if (std::ranges::count(found, lower_case(wanted)) > 0) return lower_case(wanted);
        throw InputError(fmt::format(R"({}: density: the file has no {}; give "{}")", lines_.name(), in_quotes(wanted),
                                     fmt::join(found, R"(" or ")")));
    }

    [[nodiscard]] bool is_current(const Record& record) const {
        return record.line >
               std::min(require("Current cartesian coordinates").line, require("Alpha MO coefficients").line);
    }

    /// The relative difference between the lower triangle `packed` and that of the orbitals' own density matrix.
    [[nodiscard]] double distance_from_orbitals(std::vector<double> packed) const {
        const double largest = std::max({1.0, std::ranges::max(packed), -std::ranges::min(packed)});
        for (const auto* orbitals : {&written_.molecule.orbitals, &written_.molecule.beta_orbitals}) {
            for (const auto& [coefficients, occupation, energy] : *orbitals) {
                double* entry = packed.data();
                for (std::size_t i = 0; occupation != 0 && i < coefficients.size(); ++i) {
                    for (std::size_t j = 0; j <= i; ++j) *entry++ -= occupation * coefficients[i] * coefficients[j];
                }
            }
        }
        return std::max(std::ranges::max(packed), -std::ranges::min(packed)) / largest;
    }

    /// Old versions of Gaussian store a wrong SCF density for ROHF, so that always comes from the orbitals.
    void read_density(const std::string& theory, bool is_open_shell) {
        const std::size_t size = n_functions(written_.molecule.shells);
        const std::string label = fmt::format("Total {} Density", theory);
        const bool is_rohf = is_open_shell && written_.molecule.beta_orbitals.empty() && !is_multiconfigurational();
        if (theory == "scf" && (find(label) == nullptr || !is_current(*find(label)) || is_rohf || lists_occupations_))
            return;
        const std::vector<double>& total = require(label, size * (size + 1) / 2).values;
        if (theory == "scf" && distance_from_orbitals(total) <= tuning::formats::calculation_noise) {
            has_own_matrix_ = true;
            return;
        }
        const std::string spin_label = fmt::format("Spin {} Density", theory);
        const double* spin = find(spin_label) == nullptr ? nullptr : require(spin_label, total.size()).values.data();
        for (const double sign : spin == nullptr ? std::vector{0.0} : std::vector{1.0, -1.0}) {
            Rows& matrix = written_.densities.emplace_back(size, std::vector<double>(size));
            for (std::size_t i = 0, n = 0; i < size; ++i) {
                for (std::size_t j = 0; j <= i; ++j, ++n) {
                    matrix[i][j] = matrix[j][i] = spin == nullptr ? total[n] : (total[n] + sign * spin[n]) / 2;
                    if (!(std::abs(matrix[i][j]) < 1e30)) lines_.refuse("a density is out of range", find(label)->line);
                }
            }
        }
    }

    [[nodiscard]] bool is_multiconfigurational() const {
        return std::ranges::any_of(std::array{"cas", "mcscf", "gvb"},
                                   [&](const char* word) { return method_.find(word) != std::string::npos; });
    }

    /// A density matrix with the wrong count of electrons is stale or wrong. A single determinant can do without it.
    void check_density(MoleculeData& molecule, const std::string& theory) const {
        const double held = n_electrons({.orbitals = molecule.natural, .beta_orbitals = molecule.beta_natural});
        if (molecule.natural.empty() ||
            !(std::abs(held - n_electrons(molecule)) < tuning::formats::coarsest_rounding)) {
            if (theory != "scf") {
                lines_.refuse(
                    fmt::format(
                        R"(the {} density holds {:.6g} electrons, not the file's {:g}; choose another "density", such as "scf")",
                        theory, held, n_electrons(molecule)),
                    find("Total " + theory + " Density")->line);
            }
            if (is_multiconfigurational() && !lists_occupations_ && !has_own_matrix_)
                lines_.refuse(
                    "the orbitals are natural ones, but the file has neither their occupations nor their density "
                    "matrix",
                    2);
            molecule.natural = molecule.beta_natural = {};
        }
        std::string name = theory;
        std::ranges::transform(name, name.begin(), [](char c) { return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c; });
        molecule.remarks += theory == "scf" && lists_occupations_ ? "; the density of its natural orbitals"
                                                                  : fmt::format("; the {} density", printable(name));
    }

    /// The file counts its electrons, but some programs give an atom with an effective core its whole charge.
    void count_charges(MoleculeData& molecule, FileOptions options, Context& context) const {
        set_nuclear_charges(molecule.atoms, options.nuclear_charges);
        const double net = nuclear_charge(molecule.atoms) - n_electrons(molecule);
        if (!options.charge && !options.names_nuclei() && find("Charge") != nullptr)
            options.charge = require("Charge", 1).values.front();
        molecule.charge = options.charge.value_or(std::round(net));
        if (options.charge && std::abs(net - *options.charge) > tuning::formats::same_count)
            settle_charge(molecule, options, context);
    }

    Lines lines_;
    std::string method_;
    bool lists_occupations_ = false;
    bool has_own_matrix_ = false;  ///< The file's SCF density is that of its orbitals.
    std::map<std::string, Record> records_;
    WrittenMolecule written_{{.origin = "an fchk file"}};
};

}  // namespace

MoleculeData parse_fchk(std::string_view text, std::string_view name, const FileOptions& options, Context& context) {
    return FchkReader(text, name).read(options, context);
}

}  // namespace greenleaf::internal::formats
