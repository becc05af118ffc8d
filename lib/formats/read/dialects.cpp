#include "formats/read/dialects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "molecule/occupations.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// One function of a shell.
struct Component {
    const Shell& shell;
    int m;          ///< Only a spherical function has this.
    Powers powers;  ///< Only a Cartesian one has these.
};

struct Dialect {
    const char* name;
    bool has_bare_primitives;          ///< The contraction's coefficients include the primitives' norms.
    double (*norm)(const Component&);  ///< The norm of the program's function, with its sign.
};

double unit_norm(const Component& /*function*/) {
    return 1;
}

constexpr std::array dialects{
    Dialect{"", false, unit_norm},
    Dialect{" with contractions that are not normalised", false,
            [](const Component& one) { return contraction_norm(one.shell); }},
    Dialect{" in ORCA's dialect", true,
            [](const Component& one) { return std::abs(one.m) == 3 || std::abs(one.m) == 4 ? -1.0 : 1.0; }},
    Dialect{" in the dialect of Psi4 before 1.0", true, unit_norm},
    Dialect{
        " in Turbomole's dialect", false,
        [](const Component& one) { return std::sqrt(odd_factorial(one.powers[0] + one.powers[1] + one.powers[2])); }},
    Dialect{" in CFOUR's dialect", false, [](const Component& one) { return std::sqrt(odd_factorial(one.powers)); }},
    Dialect{" in the dialect of Psi4 up to 1.3.2", false, [](const Component& one) {
                return std::sqrt(odd_factorial(one.powers) /
                                 odd_factorial(one.powers[0] + one.powers[1] + one.powers[2]));
            }}};

/// A Cartesian shell's functions in the file's order.
std::vector<Powers> written_monomials(int momentum, WavefunctionFormat format) {
    constexpr std::array<std::string_view, 3> irregular{
        "xx yy zz xy xz yz ", "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz ",
        "xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz "};
    std::vector<Powers> all = monomials(momentum);
    if (momentum < 2) return all;
    if (momentum > (format == WavefunctionFormat::molden ? 4 : 3)) return {all.rbegin(), all.rend()};
    all.assign(all.size(), {});
    auto next = all.begin();
    for (const char letter : irregular[momentum - 2]) letter == ' ' ? void(++next) : void(++(*next)[letter - 'x']);
    return all;
}

/// Where each of the file's coefficients goes, and its factor.
std::vector<std::pair<std::size_t, double>> conversion_of(std::span<const Shell> shells, WavefunctionFormat format,
                                                          const Dialect& dialect) {
    std::vector<std::pair<std::size_t, double>> moves;
    for (const Shell& shell : shells) {
        const std::size_t first = moves.size();
        const int l = shell.angular_momentum;
        if (shell.spherical && l > 1) {
            for (int n = 0; n <= 2 * l; ++n) {
                const int m = n % 2 == 1 ? (n + 1) / 2 : -n / 2;
                moves.emplace_back(first + l + m, dialect.norm({shell, m, {}}));
            }
            continue;
        }
        const std::vector<Powers> own = monomials(l);
        for (const Powers& powers : written_monomials(l, format))
            moves.emplace_back(first + (std::ranges::find(own, powers) - own.begin()),
                               dialect.norm({shell, 0, powers}));
    }
    return moves;
}

MoleculeData converted(MoleculeData molecule, WavefunctionFormat format, const Dialect& dialect) {
    const auto moves = conversion_of(molecule.shells, format, dialect);
    for (std::vector<Orbital>* orbitals : {&molecule.orbitals, &molecule.beta_orbitals}) {
        for (Orbital& orbital : *orbitals) {
            const std::vector<double> written = orbital.coefficients;
            for (std::size_t n = 0; n < moves.size(); ++n)
                orbital.coefficients[moves[n].first] = moves[n].second * written[n];
        }
    }
    for (Shell& shell : molecule.shells) {
        for (std::size_t p = 0; dialect.has_bare_primitives && p < shell.exponents.size(); ++p)
            shell.coefficients[p] /= primitive_norm(shell.angular_momentum, shell.exponents[p]);
    }
    molecule.origin += dialect.name;
    return molecule;
}

std::vector<Orbital> natural_orbitals_of(const Rows& written, const MoleculeData& molecule, WavefunctionFormat format,
                                         const Dialect& dialect, Context& context) {
    const auto moves = conversion_of(molecule.shells, format, dialect);
    Rows density = written;
    for (std::size_t i = 0; i < moves.size(); ++i) {
        for (std::size_t j = 0; j < moves.size(); ++j)
            density[moves[i].first][moves[j].first] = moves[i].second * moves[j].second * written[i][j];
    }
    std::vector<Orbital> orbitals = natural_orbitals(molecule, density, context);
    if (orbitals.empty()) orbitals.push_back({std::vector<double>(moves.size())});
    return orbitals;
}

std::string why_not_orthonormal(const MoleculeData& molecule, const Deviation& worst) {
    if (molecule.cell) {
        return fmt::format(
            "the calculation is periodic, as [Cell] says, and its orbitals overlap their images, so that alone {}; "
            "write its density as a cube, and give that a periodic boundary",
            describe(worst));
    }
    if (worst.first != worst.second && std::abs(worst.overlap) > 1 - tuning::formats::same_count)
        return fmt::format(
            "{}, so one is listed twice and would add its charge twice; list it once, or give each its Spin=",
            describe(worst));
    return fmt::format(
        "the orbitals are not orthonormal in any known dialect. At best, as {}, {}. The file may be cut short or "
        "edited, or be a periodic calculation's; its program may have dropped the h functions, or may order or scale "
        "its functions in another way",
        molecule.origin, describe(worst));
}

}  // namespace

MoleculeData interpret(WrittenMolecule written, WavefunctionFormat format, const Lines& file, Context& context) {
    const std::span<const Dialect> tried =
        std::span(dialects).first(format == WavefunctionFormat::molden ? dialects.size() : 2);
    std::array<std::optional<Matrix>, 2> overlaps;
    const auto deviation = [&](const MoleculeData& molecule, const Dialect& dialect, std::size_t most) {
        const CartesianBasis basis(molecule.atoms, molecule.shells);
        std::optional<Matrix>& overlap = overlaps[dialect.has_bare_primitives ? 1 : 0];
        if (!overlap) overlap = basis.overlap(context);
        return deviation_of(molecule, basis, *overlap, most, context);
    };
    const Dialect* best = tried.data();
    double least = HUGE_VAL;
    for (const Dialect& dialect : tried) {
        if (least <= tuning::formats::exact_overlap) break;
        const double size =
            deviation(converted(written.molecule, format, dialect), dialect, tuning::formats::n_trial_orbitals).size;
        // A later dialect must be clearly better, or rounding would choose among equals.
        if (tuning::safety * size < least) std::tie(least, best) = std::pair(size, &dialect);
    }
    MoleculeData molecule = converted(std::move(written.molecule), format, *best);
    const Deviation worst = deviation(molecule, *best, most_basis_functions);
    using tuning::formats::rounding_spread;
    // However few the digits are, rounding is not allowed to change the count of electrons.
    if (worst.size > std::clamp(written.rounding, most_overlap_error, tuning::formats::same_count)) {
        file.refuse(why_not_orthonormal(molecule, worst),
                    written.orbital_lines[(worst.beta ? molecule.orbitals.size() : 0) + worst.second]);
    }
    const bool has_few_digits =
        worst.size > most_overlap_error ||
        (written.rounding > tuning::minor * most_overlap_error && worst.size > written.rounding / rounding_spread);
    const bool lost_functions = written.rounding > 0 && worst.size > std::max(tuning::formats::calculation_noise,
                                                                              rounding_spread * written.rounding);
    if (has_few_digits || lost_functions) {
        const double off = orthonormalise(molecule, CartesianBasis(molecule.atoms, molecule.shells),
                                          *overlaps[best->has_bare_primitives ? 1 : 0], context);
        // A lost function changes the density in first order of its coefficient, but the norm only in second order.
        molecule.uncertainty =
            has_few_digits ? std::max(off, tuning::negligible * written.rounding) : tuning::negligible * std::sqrt(off);
        molecule.why_uncertain =
            has_few_digits ? "the file has few digits; write it with more, as CP2K does with NDIGITS 9"
            : molecule.cell
                ? "the orbitals of the periodic calculation touch their images; use a larger cell, or a cube"
                : "the orbitals miss being orthonormal by more than their digits explain, as when h functions "
                  "were dropped; an fchk file or the arrays keep those";
    }
    for (std::size_t spin = 0; spin < written.densities.size(); ++spin) {
        (spin == 0 ? molecule.natural : molecule.beta_natural) =
            natural_orbitals_of(written.densities[spin], molecule, format, *best, context);
    }
    return molecule;
}

}  // namespace greenleaf::internal::formats
