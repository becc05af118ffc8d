#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "greenleaf/space.hpp"

// What a molecule is made of. Lengths are in bohr.

namespace greenleaf {

struct Atom {
    int number = 0;     ///< The atomic number.
    double charge = 0;  ///< The nuclear charge, less any core electrons that are left out. A ghost atom has none.
    Point<3> at{};
};

/// The charges of a file's nuclei, less the core electrons that it leaves out. Give one of the two.
struct NuclearCharges {
    std::map<std::string, double> by_element{};  ///< As in {{"O", 6}}. Ghost atoms keep their lack of charge.
    std::vector<double> by_atom{};
};

/// Contracted Gaussians of one angular momentum, from 0 for s to 5 for h. Each primitive and each whole function has
/// the norm 1. Cartesian functions come in the order xx, xy, xz, yy, yz, zz, and so on for other degrees. Spherical
/// ones come from m = -l to l, as xy, yz, z², xz, x² - y², but p functions always as x, y, z.
struct Shell {
    int atom = 0;  ///< Counted from 0.
    int angular_momentum = 0;
    bool spherical = true;
    std::vector<double> exponents{};
    std::vector<double> coefficients{};
};

struct Orbital {
    std::vector<double> coefficients;  ///< One for each function of each shell.
    double occupation = 0;
    double energy = 0;
};

/// A function that steps from `inside` to `outside`, as erf(distance / width) does, on spheres around the atoms. Their
/// radii are van der Waals radii times `radius_factor`. If both values are positive, its logarithm takes
/// that step.
struct Cavity {
    std::optional<double> outside{};  ///< By default water's permittivity, 78.4. A screening has no default.
    std::optional<double> inside{};   ///< By default 1, but 0 in a screening.
    double width = 0.5;
    double radius_factor = 1.2;
};

/// `difference` is alpha less beta.
enum class Spin { total, alpha, beta, difference };

}  // namespace greenleaf
