#include "formats/read/net_charge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/cores.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

using tuning::formats::cation_binding;
using tuning::formats::same_count;

bool is_occupied(const Orbital& orbital) {
    return orbital.occupation > same_count;
}

double largest_occupation(std::span<const Orbital> orbitals) {
    return orbitals.empty() ? 0 : std::ranges::max(orbitals, {}, &Orbital::occupation).occupation;
}

/// One way to understand the occupations and nuclear charges of a file.
struct Interpretation {
    double factor;  ///< The occupations are multiplied by this.
    std::vector<Atom> atoms;
    double net;

    [[nodiscard]] bool has(double charge) const { return std::abs(net - charge) <= same_count; }
};

class ChargeSettler {
public:
    ChargeSettler(MoleculeData& molecule, const FileOptions& options, Context& context)
        : molecule_(molecule), options_(options), electrons_(n_electrons(molecule)) {
        const std::vector<bool> is_given = set_nuclear_charges(molecule.atoms, options.nuclear_charges);
        std::vector<int> unmarked;
        for (int n = 0; n < std::ssize(molecule.atoms); ++n) {
            const Atom& atom = molecule.atoms[n];
            if (!is_given[n] && atom.charge == atom.number && atom.number > 2) unmarked.push_back(n);
        }
        const auto fits_core = [&](int n) { return has_core_function(molecule.shells, n, molecule.atoms[n].number); };
        if (as_written(1).has(0) && std::ranges::all_of(unmarked, fits_core)) return;
        shares_ = shares_of_atoms(molecule, context);
        for (const int n : unmarked) {
            if (shares_[n].has_core) continue;
            coreless_.push_back(n);
            // An atom with no functions at all may be a point charge.
            if (!fits_core(n) && std::ranges::count(molecule.shells, n, &Shell::atom) > 0) ++n_valence_bases_;
        }
    }

    void settle() {
        const Interpretation reading = options_.charge ? with_charge(*options_.charge) : likeliest();
        if (!options_.charge) require_plausible(reading);
        for (std::vector<Orbital>* orbitals : {&molecule_.orbitals, &molecule_.beta_orbitals}) {
            for (Orbital& orbital : *orbitals) orbital.occupation *= reading.factor;
        }
        if (reading.factor != 1)
            molecule_.remarks +=
                reading.factor > 1 ? "; occupations doubled, for a closed shell" : "; occupations halved";
        molecule_.remarks += describe_valence(reading.atoms, molecule_.atoms);
        molecule_.atoms = reading.atoms;
        molecule_.charge = options_.charge.value_or(std::round(reading.net) + 0.0);
        const double missed = std::abs(reading.net - *molecule_.charge);
        if (missed <= most_overlap_error || missed / 2 <= molecule_.uncertainty) return;
        molecule_.uncertainty = missed / 2;  // It is relative to a pair of electrons.
        molecule_.why_uncertain = fmt::format(
            "the occupations miss {:.1g} of an electron; write more of the orbitals, or more digits", missed);
    }

private:
    [[noreturn]] void refuse(const Interpretation& reading, std::string_view cause) const {
        refuse_charge(reading.factor * electrons_, reading.atoms, options_, cause);
    }

    /// An orbital of one spin cannot hold two electrons, and some programs give a closed shell's orbitals one.
    [[nodiscard]] std::vector<double> factors() const {
        if (largest_occupation(molecule_.beta_orbitals) > 1.5) return {0.5};
        if (molecule_.beta_orbitals.empty() && largest_occupation(molecule_.orbitals) < 1 + same_count) return {1, 2};
        return {1};
    }

    [[nodiscard]] Interpretation as_written(double factor) const {
        return {factor, molecule_.atoms, nuclear_charge(molecule_.atoms) - factor * electrons_};
    }

    [[nodiscard]] std::optional<Interpretation> with_cores(double factor) const {
        Interpretation reading = as_written(factor);
        for (const int n : coreless_) {
            Atom& atom = reading.atoms[n];
            const std::optional<double> valence = valence_charge_near(atom.number, factor * shares_[n].population);
            if (!valence) return std::nullopt;
            reading.net -= atom.charge - *valence;
            atom.charge = *valence;
        }
        return reading;
    }

    [[nodiscard]] Interpretation with_charge(double charge) const {
        for (const double factor : factors()) {
            if (const auto reading = with_cores(factor); reading && reading->has(charge)) return *reading;
            if (as_written(factor).has(charge) && (n_valence_bases_ == 0 || charge == 0)) return as_written(factor);
        }
        const double factor = factors().front();
        refuse(with_cores(factor).value_or(as_written(factor)),
               "Orbitals may be missing, or a core be of another size");
    }

    /// Returns nothing if it is unclear whether the atoms have effective cores.
    [[nodiscard]] std::optional<Interpretation> unambiguous(double factor) const {
        const Interpretation written = as_written(factor);
        if (coreless_.empty() || (written.has(0) && n_valence_bases_ == 0)) return written;
        return n_valence_bases_ == coreless_.size() && !written.has(0) ? with_cores(factor) : std::nullopt;
    }

    [[nodiscard]] Interpretation likeliest() const {
        const std::vector<double> all = factors();
        const std::optional<Interpretation> first = unambiguous(all.front());
        if (first && (all.size() == 1 || first->has(0))) return *first;
        const std::optional<Interpretation> last = unambiguous(all.back());
        if (last && last->has(0) && !(first && first->has(1))) return *last;
        if (first) {
            refuse(
                *first,
                fmt::format("No orbital holds two electrons, so this may also be a closed shell with a net charge of "
                            "{:+g}, or a file that is cut short before its beta orbitals",
                            first->net - electrons_));
        }
        const int atom = coreless_.front();
        refuse(as_written(all.front()),
               fmt::format("No orbital holds the core of atom {} ({}), so it has an effective core or is a ghost, or "
                           "orbitals are missing",
                           atom + 1, element_symbol(molecule_.atoms[atom].number)));
    }

    /// A file that ends between two orbitals looks whole, but is a cation.
    [[nodiscard]] bool may_be_cut(double net) const {
        const std::vector<Orbital>& alpha = molecule_.orbitals;
        const std::vector<Orbital>& beta = molecule_.beta_orbitals;
        const std::vector<Orbital>& last = beta.empty() ? alpha : beta;
        std::size_t n_spherical = 0;
        for (const Shell& shell : molecule_.shells) n_spherical += 2 * shell.angular_momentum + 1;
        if (last.size() >= n_spherical) return false;
        if (!is_occupied(last.back()))
            return net > 1 && !(std::ranges::is_sorted(last, {}, &Orbital::energy) &&
                                std::ranges::find_if_not(last, is_occupied)->energy < cation_binding);
        if (net != 1) return net > 1;
        if (!is_occupied(alpha.back())) return true;
        // A cation that lists only occupied orbitals is accepted as a closed shell, or as a doublet whose spins differ.
        const double highest = std::ranges::max(last, {}, &Orbital::energy).energy;
        return (highest > cation_binding && highest != 0) ||
               (!beta.empty() && (alpha.size() != beta.size() + 1 || alpha.front().energy == beta.front().energy));
    }

    void require_plausible(const Interpretation& reading) const {
        const double net = std::round(reading.net);
        if (!reading.has(net)) refuse(reading, "That is not whole, so orbitals with small occupations may be missing");
        if (may_be_cut(net)) refuse(reading, "The file may be cut short between two orbitals");
        if (std::abs(net) > max_unstated_charge) refuse(reading, "So high a charge is more often a miscount");
        for (std::size_t n = 0; net > 0 && n < shares_.size(); ++n) {
            const Atom& atom = reading.atoms[n];
            if (!options_.names_nuclei() && atom.number <= 2 && atom.charge != 0 &&
                std::abs(shares_[n].population) < tuning::negligible)
                refuse(reading, fmt::format("Atom {} has no electrons, so it may be a ghost", n + 1));
        }
    }

    MoleculeData& molecule_;
    const FileOptions& options_;
    double electrons_;  ///< This is the sum of the occupations as they were written.
    std::vector<AtomsShare> shares_;
    std::vector<int> coreless_;        ///< The atoms that have their whole charge, but no core in the orbitals.
    std::size_t n_valence_bases_ = 0;  ///< How many of those have no function for a core either.
};

}  // namespace

std::vector<bool> set_nuclear_charges(std::vector<Atom>& atoms, const NuclearCharges& charges) {
    const std::vector<double>& listed = charges.by_atom;
    if (!listed.empty() && (listed.size() != atoms.size() || !charges.by_element.empty())) {
        throw InputError(
            fmt::format("nuclear_charges: found {}; give one for each of the {} atom(s), or give them by element",
                        listed.size(), atoms.size()));
    }
    std::vector<bool> is_given(atoms.size());
    const auto give = [&](std::size_t n, double charge) {
        if (!(charge >= 0 && (charge <= atoms[n].number || (atoms[n].number == 0 && std::isfinite(charge))))) {
            throw InputError(fmt::format("nuclear_charges: found {} for {}; give from 0 to {}", charge,
                                         element_symbol(atoms[n].number), atoms[n].number));
        }
        atoms[n].charge = charge;
        is_given[n] = true;
    };
    for (std::size_t n = 0; n < listed.size(); ++n) give(n, listed[n]);
    for (const auto& [symbol, charge] : charges.by_element) {
        const std::optional<int> number = atomic_number(symbol);
        if (!number || symbol.find_first_of("0123456789") != std::string::npos)
            throw InputError(
                fmt::format("nuclear_charges: {} is no element; give symbols such as \"O\"", in_quotes(symbol)));
        for (std::size_t n = 0; n < atoms.size(); ++n) {
            if (atoms[n].number == number && atoms[n].charge != 0) give(n, charge);
        }
    }
    return is_given;
}

void settle_charge(MoleculeData& molecule, const FileOptions& options, Context& context) {
    ChargeSettler(molecule, options, context).settle();
}

std::string describe_valence(std::span<const Atom> atoms, std::span<const Atom> written) {
    std::vector<std::string> entries;
    for (std::size_t n = 0; n < atoms.size(); ++n) {
        std::string entry = fmt::format("{} {:g}", element_symbol(atoms[n].number), atoms[n].charge);
        if (atoms[n].charge != written[n].charge && std::ranges::count(entries, entry) == 0)
            entries.push_back(std::move(entry));
    }
    return entries.empty() ? "" : fmt::format("; no cores, so the nuclear charges are {}", fmt::join(entries, ", "));
}

void refuse_charge(double electrons, std::span<const Atom> atoms, const FileOptions& options, std::string_view cause) {
    const double nuclei = nuclear_charge(atoms);
    throw InputError(fmt::format(
        R"(it holds {:.6g} electrons for nuclei of {:g}, a net charge of {:+.6g}{}. {}. Give the molecule's true "charge")"
        R"(, or for cores that are left out its "nuclear_charges", as in {{"O": 6}})",
        electrons, nuclei, nuclei - electrons,
        options.charge ? fmt::format(", which contradicts the stated {:g}", *options.charge) : "", cause));
}

}  // namespace greenleaf::internal::formats
