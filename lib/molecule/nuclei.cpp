#include "molecule/nuclei.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/sources/point_charges.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
bool is_on_nucleus(std::span<const Atom> atoms, const Vector& point) {
    return std::ranges::any_of(atoms, [&](const Atom& atom) {
        return atom.charge != 0 && length_of(moved(point, -1, atom.at)) <= nuclear_radius;
    });
}

void add_nuclei(std::span<const Atom> atoms, std::span<const Vector> points, std::span<double> values,
                std::span<Vector> slopes, Context& context) {
    if (atoms.empty()) return;
    PointCharges nuclei{{}, Rows(1)};
    for (const Atom& atom : atoms) {
        nuclei.at.push_back(atom.at);
        nuclei.charges.front().push_back(atom.charge);
    }
    const SourceColumns columns(nuclei, context);
    NearPairs kernel{};
    kernel.least = nuclear_radius * nuclear_radius;
    kernel.cutoff = HUGE_VAL;
    kernel.strength = 1;
    kernel.with_slopes = !slopes.empty();
    const auto take = [&](std::span<const Lanes> sums, std::span<const std::uint32_t> chosen) {
        for (std::size_t lane = 0; lane < chosen.size(); ++lane) {
            if (!values.empty()) values[chosen[lane]] += sums[0].lane[lane];
            for (int axis = 0; !slopes.empty() && axis < 3; ++axis)
                slopes[chosen[lane]][axis] += sums[1 + axis].lane[lane];
        }
    };
    sum_all_pairs(columns.under(kernel), atoms.size(), points, 1, take, context);
}

void add_nuclei(std::span<const Atom> atoms, const Grid& grid, std::span<double> values, Context& context) {
    if (atoms.empty()) return;
    for_each_index(context, "nuclei", grid[0].size(), [&](std::size_t n) {
        std::vector<Vector> plane;
        append_points({grid[0].subspan(n, 1), grid[1], grid[2]}, plane);
        add_nuclei(atoms, plane, values.subspan(n * plane.size(), plane.size()), {}, context);
    });
}

std::string distance_formula(const Atom& atom) {
    return fmt::format("sqrt((x - ({}))^2 + (y - ({}))^2 + (z - ({}))^2)", atom.at[0], atom.at[1], atom.at[2]);
}

}  // namespace greenleaf::internal::molecule
