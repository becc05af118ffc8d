#include "spec/read_molecule.hpp"

#include <fmt/format.h>

#include "formats/read/elements.hpp"

namespace greenleaf::internal::spec {
namespace {

Atom read_atom(const Entry& entry) {
    entry.allow_keys({"number", "at", "charge"});
    const Entry element = entry.require("number", "the element's number or symbol");
    const std::optional<int> named = element.is_text() ? atomic_number(element.text()) : std::nullopt;
    const int number = named ? *named : element.count(0);
    const auto charge = entry.find("charge");
    return {number, charge ? charge->number() : number, entry.require("at", "the atom's place, in bohr").point(3)};
}

Shell read_shell(const Entry& entry) {
    entry.allow_keys({"atom", "angular_momentum", "spherical", "exponents", "coefficients"});
    const auto spherical = entry.find("spherical");
    return {entry.require("atom", "its atom, counted from 0").count(0),
            entry.require("angular_momentum", "0 for s, 1 for p and so on").count(0), !spherical || spherical->truth(),
            entry.require("exponents", "a list of numbers").numbers(),
            entry.require("coefficients", "one for each exponent").numbers()};
}

}  // namespace

MoleculeData read_basis(const Entry& entry) {
    entry.allow_keys({"atoms", "shells"});
    MoleculeData molecule;
    for (const Entry& atom : entry.require("atoms", R"(a list of {"number": 8, "at": [0, 0, 0]})").items())
        molecule.atoms.push_back(read_atom(atom));
    if (const auto shells = entry.find("shells")) {
        for (const Entry& shell : shells->items()) molecule.shells.push_back(read_shell(shell));
    }
    return molecule;
}

std::vector<Orbital> orbitals_in_rows(std::span<const double> coefficients, std::span<const double> occupations,
                                      std::span<const double> energies) {
    if (!energies.empty() && energies.size() != occupations.size()) {
        throw InputError(fmt::format("found {} energies and {} occupations; give as many of each", energies.size(),
                                     occupations.size()));
    }
    std::vector<Orbital> orbitals;
    for (std::vector<double>& row : matrix_in_rows(coefficients, occupations.size())) {
        const std::size_t n = orbitals.size();
        orbitals.push_back({std::move(row), occupations[n], energies.empty() ? 0 : energies[n]});
    }
    return orbitals;
}

Rows matrix_in_rows(std::span<const double> entries, std::size_t n_rows) {
    Rows rows(n_rows);
    for (std::size_t i = 0; i < n_rows; ++i) {
        const std::span<const double> row = entries.subspan(i * (entries.size() / n_rows), entries.size() / n_rows);
        rows[i].assign(row.begin(), row.end());
    }
    return rows;
}

}  // namespace greenleaf::internal::spec
