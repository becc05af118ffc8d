#include "molecule/cavity.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "function/cells/frames.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
namespace {

/// This many widths from its middle, the error function is 1 to rounding.
constexpr double step_reach = 6;

double radius_of(const Atom& atom, std::span<const Atom> atoms, const Cavity& cavity) {
    const std::vector<double>& given = cavity.radii.by_atom;
    const double radius = given.empty() ? cavity_radius(atom.number, cavity) : given.at(&atom - atoms.data());
    return cavity.radius_factor.value_or(default_radius_factor) * radius * bohr_per_angstrom;
}

}  // namespace

double van_der_waals_radius(int number) {
    static const std::map<int, double> radii{{1, 1.2},   {2, 1.4},  {3, 1.82},  {6, 1.7},   {7, 1.55},
                                             {8, 1.52},  {9, 1.47}, {10, 1.54}, {11, 2.27}, {12, 1.73},
                                             {14, 2.1},  {15, 1.8}, {16, 1.8},  {17, 1.75}, {18, 1.88},
                                             {19, 2.75}, {34, 1.9}, {35, 1.85}, {53, 1.98}};
    return radii.contains(number) ? radii.at(number) : 2;
}

Box box_holding(Box box, std::span<const Atom> atoms, const Cavity& cavity) {
    for (const Atom& atom : atoms)
        box = joined(box, box_around({&atom, 1}, radius_of(atom, atoms, cavity) + step_reach * cavity.width));
    return box;
}

std::string cavity_formula(std::span<const Atom> atoms, const Cavity& cavity, const Geometry& geometry) {
    const double outside = cavity.outside.value();
    const double inside = cavity.inside.value();
    std::string step = "1";
    for (const Atom& atom : atoms) {
        const double radius = radius_of(atom, atoms, cavity);
        if (atom.charge == 0) continue;
        const Vector centre = components_in(frame_of(geometry), atom.at);
        for (const Vector& shift :
             images_of(enlarged({centre, centre}, radius + step_reach * cavity.width), geometry)) {
            step += fmt::format("*(0.5 + 0.5*erf(({} - {})/{}))", distance_formula({.at = moved(centre, 1, shift)}),
                                radius, cavity.width);
        }
    }
    // A solvent's effect goes with 1 / ε, so a linear ramp would let it reach far into the cavity.
    if (inside > 0 && outside > 0) return fmt::format("{}*exp(({})*{})", inside, std::log(outside / inside), step);
    return fmt::format("({}) + ({})*{}", inside, outside - inside, step);
}

}  // namespace greenleaf::internal::molecule
