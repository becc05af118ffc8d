#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "greenleaf/export.hpp"
#include "greenleaf/space.hpp"

// What a molecule is made of. Lengths are in bohr.

namespace greenleaf {

struct Atom {
    int number = 0;     ///< The atomic number.
    double charge = 0;  ///< The nuclear charge, less any core electrons that are left out. A ghost atom has none.
    Point<3> at{};
};

/// A number for some elements, or one for each atom. Give one of the two.
struct PerAtom {
    std::map<std::string, double> by_element{};  ///< As in {{"O", 6}}. Ghost atoms are passed over.
    std::vector<double> by_atom{};
};

/// The charges of a file's nuclei, less the core electrons that it leaves out.
using NuclearCharges = PerAtom;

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
    std::optional<double> radius_factor{};  ///< Without one it is 1.31, and hydrogen's radius is 1.1 Å in place of 1.2.
    PerAtom radii{};                        ///< In ångström, in place of the van der Waals radii.
};

/// A uniform medium around a molecule's `cavity`, whose values inside and outside are not used.
struct GREENLEAF_API Solvent {
    double permittivity = 78.4;
    double salt = 0;              ///< The ionic strength, in mol/L.
    double temperature = 298.15;  ///< In kelvin. It matters only to the salt.
    Cavity cavity{};

    /// A common solvent at 25 °C, such as "water" or "acetonitrile".
    static Solvent named(std::string_view name);
};

/// `difference` is alpha less beta.
enum class Spin { total, alpha, beta, difference };

}  // namespace greenleaf
