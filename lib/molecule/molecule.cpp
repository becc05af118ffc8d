#include "molecule/molecule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/eigenpairs.hpp"
#include "function/cells/frames.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
namespace {

// These limits on input are far outside real use, and keep every square finite.

constexpr double least_exponent = 1e-8;
constexpr double greatest_exponent = 1e14;
constexpr double greatest_coefficient = 1e30;
constexpr std::size_t most_primitives = 200;
constexpr int heaviest_element = 118;

/// This floor on a squared norm keeps the coefficients of a linearly dependent orbital finite.
constexpr double least_square = 1e-8;

/// Relaxed densities have occupations a little outside the physical range.
constexpr double occupation_slack = 0.5;

bool all_within(std::span<const double> values, double lower, double upper) {
    return std::ranges::all_of(values, [=](double value) { return value >= lower && value <= upper; });
}

std::string counted(double n, std::string_view noun) {
    return fmt::format("{:.6g} {}{}", n, noun, n == 1 ? "" : "s");
}

}  // namespace

std::optional<std::string> fault_of(const Atom& atom) {
    if (atom.number < 0 || atom.number > heaviest_element)
        return fmt::format("the atomic number is {}; give one from 0 to {}", atom.number, heaviest_element);
    if (!(std::abs(atom.charge) <= 2 * heaviest_element))
        return fmt::format("the charge is {}; give the nucleus's, less any core electrons", atom.charge);
    if (!all_within(atom.at, -farthest_point, farthest_point))
        return fmt::format("the place is out of range; give finite coordinates under {:g} bohr", farthest_point);
    return std::nullopt;
}

std::optional<std::string> fault_of(const Shell& shell, std::size_t n_atoms) {
    if (shell.atom < 0 || static_cast<std::size_t>(shell.atom) >= n_atoms)
        return fmt::format("the shell is on an atom that is not among the {}", n_atoms);
    if (shell.angular_momentum < 0 || shell.angular_momentum > highest_momentum)
        return fmt::format("the angular momentum is {}; shells from s to h, or 0 to 5, are known",
                           shell.angular_momentum);
    if (shell.exponents.empty() || shell.exponents.size() > most_primitives ||
        shell.exponents.size() != shell.coefficients.size()) {
        return fmt::format("found {} exponent(s) and {} coefficient(s); give as many of each, from 1 to {}",
                           shell.exponents.size(), shell.coefficients.size(), most_primitives);
    }
    if (!all_within(shell.exponents, least_exponent, greatest_exponent))
        return fmt::format("an exponent is out of range; give numbers from {:g} to {:g}", least_exponent,
                           greatest_exponent);
    if (!all_within(shell.coefficients, -greatest_coefficient, greatest_coefficient) ||
        !(contraction_norm(shell) > 1 / greatest_coefficient))
        return "the shell's coefficients are all zero, or out of range; give finite ones that make a function";
    return std::nullopt;
}

std::optional<std::string> fault_of(const Orbital& orbital, std::size_t n_functions) {
    if (orbital.coefficients.size() != n_functions)
        return fmt::format("found {} coefficient(s); the shells have {} functions", orbital.coefficients.size(),
                           n_functions);
    if (!all_within(orbital.coefficients, -greatest_coefficient, greatest_coefficient) ||
        !std::isfinite(orbital.energy))
        return "a coefficient or the energy is out of range; give finite numbers";
    if (!(std::abs(orbital.occupation) <= 2 + occupation_slack))
        return fmt::format("the occupation is {}, more charge than an orbital holds; give one from 0 to 2",
                           orbital.occupation);
    return std::nullopt;
}

Deviation deviation_of(const MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap,
                       std::size_t most, Context& context) {
    Deviation worst;
    for (const bool beta : {false, true}) {
        const std::vector<Orbital>& orbitals = beta ? molecule.beta_orbitals : molecule.orbitals;
        const std::size_t count = std::min(most, orbitals.size());
        const auto number = [&](std::size_t n) { return static_cast<int>(n * orbitals.size() / count); };
        Rows vectors;
        std::vector<double> sizes;
        for (std::size_t n = 0; n < count; ++n) {
            const std::vector<double>& own = orbitals[number(n)].coefficients;
            vectors.push_back(basis.convert(own));
            sizes.push_back(std::max(1.0, std::sqrt(std::inner_product(own.begin(), own.end(), own.begin(), 0.0))));
        }
        const Matrix products = products_under(overlap, vectors, context);
        for (int i = 0; i < products.size(); ++i) {
            for (int j = 0; j <= i; ++j) {
                const double size = std::abs(products(i, j) - (i == j ? 1 : 0)) / (sizes[i] * sizes[j]);
                if (!(size <= worst.size))
                    worst = {std::isnan(size) ? HUGE_VAL : size, products(i, j), number(j), number(i), beta};
            }
        }
    }
    return worst;
}

double orthonormalise(MoleculeData& molecule, const CartesianBasis& basis, const Matrix& overlap, Context& context) {
    double worst = 0;
    for (std::vector<Orbital>* orbitals : {&molecule.orbitals, &molecule.beta_orbitals}) {
        std::vector<Orbital*> sorted;
        for (Orbital& orbital : *orbitals) sorted.push_back(&orbital);
        std::ranges::stable_sort(sorted, std::greater(), &Orbital::occupation);
        Rows vectors;
        for (const Orbital* orbital : sorted) vectors.push_back(basis.convert(orbital->coefficients));
        // Gram-Schmidt by the Cholesky factor of the overlaps, which overwrites them row by row.
        Matrix factor = products_under(overlap, vectors, context);
        for (int i = 0; i < factor.size(); ++i) {
            context.check_stop();
            std::vector<double>& own = sorted[i]->coefficients;
            for (int j = 0; j <= i; ++j) {
                if (sorted[i]->occupation != 0) worst = std::max(worst, std::abs(factor(i, j) - (i == j ? 1 : 0)));
                const double rest = factor(i, j) - std::inner_product(&factor(i, 0), &factor(i, j), &factor(j, 0), 0.0);
                factor(i, j) = j < i ? rest / factor(j, j) : std::sqrt(std::max(rest, least_square));
                for (std::size_t f = 0; f < own.size(); ++f)
                    own[f] = j < i ? own[f] - factor(i, j) * sorted[j]->coefficients[f] : own[f] / factor(i, i);
            }
        }
    }
    return worst;
}

std::string describe(const Deviation& deviation) {
    const std::string_view spin = deviation.beta ? "beta " : "";
    if (deviation.first == deviation.second)
        return fmt::format("{}orbital {} has the norm {:.6g}", spin, deviation.first + 1,
                           std::sqrt(std::abs(deviation.overlap)));
    return fmt::format("{}orbitals {} and {} overlap by {:.2g}", spin, deviation.first + 1, deviation.second + 1,
                       deviation.overlap);
}

double nuclear_charge(std::span<const Atom> atoms) {
    double sum = 0;
    for (const Atom& atom : atoms) sum += atom.charge;
    return sum;
}

double nuclear_repulsion(std::span<const Atom> atoms) {
    double sum = 0;
    for (std::size_t i = 0; i < atoms.size(); ++i) {
        for (const Atom& other : atoms.first(i)) {
            const double charges = atoms[i].charge * other.charge;
            if (charges != 0) sum += charges / length_of(moved(atoms[i].at, -1, other.at));
        }
    }
    return sum;
}

double n_electrons(const MoleculeData& molecule) {
    if (molecule.orbitals.empty()) return nuclear_charge(molecule.atoms) - molecule.charge.value_or(0);
    double sum = 0;
    for (const Orbital& orbital : molecule.orbitals) sum += orbital.occupation;
    for (const Orbital& orbital : molecule.beta_orbitals) sum += orbital.occupation;
    return sum;
}

std::string describe(const MoleculeData& molecule) {
    std::string text =
        fmt::format("{} with {}", molecule.origin, counted(static_cast<double>(molecule.atoms.size()), "atom"));
    if (const double net = molecule.charge.value_or(0); net != 0) text += fmt::format(", a net charge of {:+g}", net);
    if (molecule.orbitals.empty()) return text;
    return text + fmt::format(", {} and {}{}{}; lengths in bohr",
                              counted(static_cast<double>(n_functions(molecule.shells)), "basis function"),
                              counted(n_electrons(molecule), "electron"),
                              molecule.beta_orbitals.empty() ? "" : ", unrestricted", molecule.remarks);
}

std::vector<std::string> warnings_about(const MoleculeData& molecule) {
    // A file that lacks one pair of electrons looks like a dication, and occupations have as few as two decimals.
    constexpr double suspect_charge = 1.5;
    constexpr double suspect_fraction = 0.02;
    const double net = nuclear_charge(molecule.atoms) - n_electrons(molecule);
    if (molecule.charge || (net < suspect_charge && std::abs(net - std::round(net)) < suspect_fraction)) return {};
    return {
        fmt::format("the molecule has {} and so a net charge of {:+.6g}; if that is not meant, orbitals are missing, "
                    "or the nuclear charges count core electrons that the orbitals leave out",
                    counted(n_electrons(molecule), "electron"), net)};
}

Box box_around(std::span<const Atom> atoms, double margin) {
    Box box{atoms.front().at, atoms.front().at};
    for (const Atom& atom : atoms) box = joined(box, {atom.at, atom.at});
    return enlarged(box, margin);
}

std::vector<Vector> images_of(const Box& extent, const Geometry& geometry) {
    constexpr double most_images = 1e4;
    double count = 1;
    for (int axis = 0; axis < 3; ++axis) {
        if (geometry.walls(axis) == Boundary::periodic)
            count *= 1 + (extent.upper[axis] - extent.lower[axis]) / geometry.side(axis);
    }
    if (count <= most_images) return image_shifts(geometry, extent);
    throw InputError("the molecule reaches across thousands of periodic cells; give the cell in bohr");
}

Frame principal_axes(std::span<const Atom> atoms) {
    constexpr double preference = 1e-3;  // In bohr², far under the spread that one bond gives.
    Vector centre{};
    for (const Atom& atom : atoms) centre = moved(centre, 1.0 / static_cast<double>(atoms.size()), atom.at);
    Matrix spread(3);
    for (int i = 0; i < 3; ++i) {
        spread(i, i) = -preference * i;
        for (int j = 0; j < 3; ++j) {
            for (const Atom& atom : atoms) spread(i, j) += (atom.at[i] - centre[i]) * (atom.at[j] - centre[j]);
        }
    }
    const Matrix vectors = eigenpairs_of(spread).vectors;
    const auto axis = [&](int n) { return Vector{vectors(0, n), vectors(1, n), vectors(2, n)}; };
    return {axis(2), axis(1), cross_product(axis(2), axis(1))};
}

}  // namespace greenleaf::internal::molecule
