#include "molecule/free_atoms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "greenleaf/errors.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::molecule {
namespace {

struct Subshell {
    int n;
    int l;
    int n_electrons = 0;
};

/// In the order in which they fill. The p shell beside an outer s shell comes too, since bonds mix it in.
std::vector<Subshell> subshells_of(int number) {
    constexpr std::array<Subshell, 12> order{
        {{1, 0}, {2, 0}, {2, 1}, {3, 0}, {3, 1}, {4, 0}, {3, 2}, {4, 1}, {5, 0}, {4, 2}, {5, 1}, {6, 0}}};
    std::vector<Subshell> filled;
    int left = number;
    for (Subshell subshell : order) {
        if (left == 0) break;
        subshell.n_electrons = std::min(left, 4 * subshell.l + 2);
        left -= subshell.n_electrons;
        filled.push_back(subshell);
    }
    if (left > 0)
        throw InputError(
            fmt::format("element {} is too heavy to guess orbitals for; start from a Molden or an fchk file", number));
    if (!filled.empty() && filled.back().l == 0 && filled.back().n > 1) filled.push_back({filled.back().n, 1});
    return filled;
}

/// The part of a charge by which an electron in `other` shields one in `own`.
double shielding(const Subshell& own, const Subshell& other) {
    if (other.n > own.n || (other.n == own.n && other.l == 2 && own.l < 2)) return 0;
    if (other.n == own.n && (other.l == 2) == (own.l == 2)) return own.n == 1 ? 0.3 : 0.35;
    return other.n == own.n - 1 && own.l < 2 ? 0.85 : 1;
}

double slater_exponent(int number, const Subshell& own, std::span<const Subshell> all) {
    double charge = number + shielding(own, own);
    for (const Subshell& other : all) charge -= other.n_electrons * shielding(own, other);
    return charge / own.n;
}

std::vector<std::string> angular_parts(const Atom& atom, int l) {
    const std::string x = fmt::format("(x - ({}))", atom.at[0]);
    const std::string y = fmt::format("(y - ({}))", atom.at[1]);
    const std::string z = fmt::format("(z - ({}))", atom.at[2]);
    if (l == 0) return {"1"};
    if (l == 1) return {x, y, z};
    return {x + "*" + y, y + "*" + z, x + "*" + z, fmt::format("({}^2 - {}^2)", x, y),
            fmt::format("(2*{}^2 - {}^2 - {}^2)", z, x, y)};
}

}  // namespace

std::vector<std::string> slater_functions(std::span<const Atom> atoms) {
    std::vector<std::string> functions;
    for (const Atom& atom : atoms) {
        if (atom.charge == 0) continue;
        const std::string r = distance_formula(atom);
        const std::vector<Subshell> subshells = subshells_of(atom.number);
        for (const Subshell& own : subshells) {
            const double exponent = slater_exponent(atom.number, own, subshells);
            // The factor gives all functions about the same norm.
            const double factor = std::sqrt(std::pow(2 * exponent, 2 * own.n + 1) / std::tgamma(2 * own.n + 1));
            for (const std::string& angular : angular_parts(atom, own.l))
                functions.push_back(
                    fmt::format("{}*{}*{}^{}*exp(-{}*{})", factor, angular, r, own.n - own.l - 1, exponent, r));
        }
    }
    return functions;
}

std::string screened_potential(std::span<const Atom> atoms) {
    // Molière's fit to the Thomas-Fermi atom, for all electrons but one. That one's hole fades in a molecule.
    constexpr double thomas_fermi_length = 0.8853;
    std::string text = "0";
    for (const Atom& atom : atoms) {
        if (atom.charge <= 0) continue;
        const double unit = std::cbrt(atom.charge) / thomas_fermi_length;
        text +=
            fmt::format(" - (({1})*(0.35*exp(-{2}*{0}) + 0.55*exp(-{3}*{0}) + 0.1*exp(-{4}*{0})) + exp(-0.4*{0}))/{0}",
                        distance_formula(atom), atom.charge - 1, 0.3 * unit, 1.2 * unit, 6 * unit);
    }
    return text;
}

}  // namespace greenleaf::internal::molecule
