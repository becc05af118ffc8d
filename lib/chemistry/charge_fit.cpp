#include "chemistry/charge_fit.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "greenleaf/errors.hpp"
#include "molecule/cavity.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {
namespace {

/// Points for each square ångström of a shell. With the customary one, the charges depend on the molecule's
/// orientation.
constexpr double shell_density = 6;

/// The height and the width of RESP's hyperbola in its first stage, in atomic units.
constexpr double restraint_height = 5e-4;
constexpr double restraint_width = 0.1;

/// Each scheme names radii for a few elements. The others get Bondi's. The result is in bohr.
double radius_in(const std::map<int, double>& radii, const Atom& atom) {
    const double radius = radii.contains(atom.number) ? radii.at(atom.number) : van_der_waals_radius(atom.number);
    return atom.charge == 0 ? 0 : radius * bohr_per_angstrom;
}

double separation(const Vector& point, const Atom& atom) {
    return length_of(moved(point, -1, atom.at));
}

/// For each atom the column of its charge, which equal atoms share; -1 for a ghost.
std::vector<int> columns_of(std::span<const Atom> atoms, const FitRules& rules) {
    std::vector<int> leaders(atoms.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    for (const std::vector<int>& group : rules.equal) {
        for (const int atom : group) std::ranges::replace(leaders, +leaders[atom], +leaders[group.front()]);
    }
    std::map<int, int> columns;
    for (std::size_t n = 0; n < atoms.size(); ++n)
        leaders[n] = atoms[n].charge == 0 ? -1 : columns.emplace(leaders[n], columns.size()).first->second;
    return leaders;
}

}  // namespace

FitPoints merz_kollman_points(std::span<const Atom> atoms) {
    static const std::map<int, double> radii{{1, 1.2},  {6, 1.5},  {7, 1.5},   {8, 1.4},
                                             {9, 1.35}, {15, 1.8}, {16, 1.75}, {17, 1.7}};
    FitPoints found{{}, 1 / shell_density};
    for (const double factor : {1.4, 1.6, 1.8, 2.0}) {
        for (const Atom& atom : atoms) {
            const double radius = factor * radius_in(radii, atom);
            const auto count =
                static_cast<int>(4 * std::numbers::pi * std::pow(radius / bohr_per_angstrom, 2) * shell_density);
            // Fibonacci's spiral covers a sphere evenly with any number of points.
            for (int n = 0; n < count; ++n) {
                const double z = (2.0 * n + 1) / count - 1;
                const double angle = 2 * std::numbers::pi * std::numbers::phi * n;
                const double across = std::sqrt(1 - z * z);
                const Vector point = moved(atom.at, radius, {across * std::cos(angle), across * std::sin(angle), z});
                const auto hides = [&](const Atom& other) {
                    return &other != &atom && separation(point, other) < factor * radius_in(radii, other);
                };
                if (std::ranges::none_of(atoms, hides)) found.points.push_back(point);
            }
        }
    }
    return found;
}

FitPoints chelpg_points(std::span<const Atom> atoms) {
    static const std::map<int, double> radii{{1, 1.45}, {6, 1.5}, {7, 1.7}, {8, 1.7},
                                             {9, 1.7},  {15, 2},  {16, 2},  {17, 2}};
    constexpr double step = 0.3 * bohr_per_angstrom;
    constexpr double reach = 2.8 * bohr_per_angstrom;
    const Box box = box_around(atoms, reach);
    Index last{};
    for (int axis = 0; axis < 3; ++axis) last[axis] = std::llround((box.upper[axis] - box.lower[axis]) / (2 * step));
    FitPoints found;
    for (std::int64_t i = -last[0]; i <= last[0]; ++i) {
        for (std::int64_t j = -last[1]; j <= last[1]; ++j) {
            for (std::int64_t k = -last[2]; k <= last[2]; ++k) {
                const Vector point = moved(centre_of(box), step,
                                           {static_cast<double>(i), static_cast<double>(j), static_cast<double>(k)});
                const auto reaches = [&](const Atom& atom) {
                    return atom.charge != 0 && separation(point, atom) <= reach;
                };
                const auto hides = [&](const Atom& atom) { return separation(point, atom) < radius_in(radii, atom); };
                if (std::ranges::any_of(atoms, reaches) && std::ranges::none_of(atoms, hides))
                    found.points.push_back(point);
            }
        }
    }
    return found;
}

FittedCharges fit_charges(std::span<const Atom> atoms, const FitPoints& at, std::span<const double> potentials,
                          const FitRules& rules) {
    const std::vector<int> columns = columns_of(atoms, rules);
    const int count = std::ranges::max(columns) + 1;
    Eigen::MatrixXd design = Eigen::MatrixXd::Zero(std::ssize(at.points), count + 1);
    Eigen::VectorXd members = Eigen::VectorXd::Zero(count + 1);
    Eigen::VectorXd restrained = members;
    for (std::size_t n = 0; n < atoms.size(); ++n) {
        if (columns[n] < 0) continue;
        for (int point = 0; point < design.rows(); ++point)
            design(point, columns[n]) += 1 / separation(at.points[point], atoms[n]);
        ++members[columns[n]];
        if (rules.is_restrained && atoms[n].number != 1) restrained[columns[n]] += restraint_height / at.weight;
    }

    // The last unknown is Lagrange's multiplier for the total charge.
    Eigen::MatrixXd normal = design.transpose() * design;
    normal.row(count) = normal.col(count) = members;
    const auto given = Eigen::VectorXd::Map(potentials.data(), std::ssize(potentials));
    Eigen::VectorXd right = design.transpose() * given;
    right[count] = rules.total;
    if (!normal.allFinite() || !normal.fullPivLu().isInvertible()) {
        throw InputError(
            fmt::format("{} point(s) do not determine {} charge(s); give more points all around the "
                        "molecule, and none on a nucleus",
                        at.points.size(), count));
    }
    Eigen::MatrixXd inverse = normal.inverse();
    Eigen::VectorXd solution = inverse * right;
    // Each step lowers a convex function, and gains about a digit.
    for (int step = 0; rules.is_restrained && step < tuning::iteration::most_idle_steps; ++step) {
        Eigen::MatrixXd stiffer = normal;
        stiffer.diagonal().array() +=
            restrained.array() / (solution.array().square() + restraint_width * restraint_width).sqrt();
        inverse = stiffer.inverse();
        const Eigen::VectorXd before = std::exchange(solution, inverse * right);
        if ((solution - before).norm() < std::sqrt(tuning::noise_floor) * tuning::iteration::gain) break;
    }

    FittedCharges fitted{{},
                         (design * solution - given).norm() / std::sqrt(design.rows()),
                         (inverse.topRows(count) * design.transpose()).cwiseAbs().rowwise().sum().maxCoeff()};
    for (const int column : columns) fitted.charges.push_back(column < 0 ? 0 : solution[column]);
    return fitted;
}

}  // namespace greenleaf::internal::chemistry
