#include "molecule/nuclei.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tasks/graph.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
namespace {

/// 1 / |point - R|, but 0 on the nucleus, whose own term is left out.
double inverse_distance(const Atom& atom, const Vector& point) {
    const double distance = length_of(moved(point, -1, atom.at));
    return distance > nuclear_radius ? 1 / distance : 0;
}

}  // namespace

bool is_on_nucleus(std::span<const Atom> atoms, const Vector& point) {
    return std::ranges::any_of(
        atoms, [&](const Atom& atom) { return atom.charge != 0 && inverse_distance(atom, point) == 0; });
}

double potential_of_nuclei(std::span<const Atom> atoms, const Vector& point) {
    double sum = 0;
    for (const Atom& atom : atoms) sum += atom.charge * inverse_distance(atom, point);
    return sum;
}

Vector slope_of_nuclei(std::span<const Atom> atoms, const Vector& point) {
    Vector slope{};
    for (const Atom& atom : atoms)
        slope = moved(slope, atom.charge * std::pow(inverse_distance(atom, point), 3), moved(atom.at, -1, point));
    return slope;
}

void add_nuclei(std::span<const Atom> atoms, const Grid& grid, std::span<double> values, Context& context) {
    if (atoms.empty()) return;
    for_each_index(context, "nuclei", grid[0].size(), [&](std::size_t i) {
        double* value = &values[i * grid[1].size() * grid[2].size()];
        for (const double y : grid[1]) {
            for (const double z : grid[2]) *value++ += potential_of_nuclei(atoms, {grid[0][i], y, z});
        }
    });
}

std::string distance_formula(const Atom& atom) {
    return fmt::format("sqrt((x - ({}))^2 + (y - ({}))^2 + (z - ({}))^2)", atom.at[0], atom.at[1], atom.at[2]);
}

}  // namespace greenleaf::internal::molecule
