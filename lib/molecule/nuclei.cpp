#include "molecule/nuclei.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tasks/graph.hpp"

namespace greenleaf::internal::molecule {
namespace {

double squared_distance(const Atom& atom, const Vector& point) {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) sum += (point[axis] - atom.at[axis]) * (point[axis] - atom.at[axis]);
    return sum;
}

/// 1 / r, but 0 on the nucleus, whose own term is left out.
double inverse_distance(double squared) {
    return squared > nuclear_radius * nuclear_radius ? 1 / std::sqrt(squared) : 0;
}

}  // namespace

bool is_on_nucleus(std::span<const Atom> atoms, const Vector& point) {
    return std::ranges::any_of(atoms, [&](const Atom& atom) {
        return atom.charge != 0 && inverse_distance(squared_distance(atom, point)) == 0;
    });
}

double potential_of_nuclei(std::span<const Atom> atoms, const Vector& point) {
    double sum = 0;
    for (const Atom& atom : atoms) sum += atom.charge * inverse_distance(squared_distance(atom, point));
    return sum;
}

Vector slope_of_nuclei(std::span<const Atom> atoms, const Vector& point) {
    Vector slope{};
    for (const Atom& atom : atoms) {
        const double factor = atom.charge * std::pow(inverse_distance(squared_distance(atom, point)), 3);
        for (int axis = 0; axis < 3; ++axis) slope[axis] -= factor * (point[axis] - atom.at[axis]);
    }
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
