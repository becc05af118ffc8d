#include "scf/orbitals.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/modes.hpp"
#include "function/refinement/calculator.hpp"
#include "function/sets/inner_products.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// The second variation of the exchange energy is about (local + gradient k² / ρ^(2/3)) δρ² / ρ^(2/3) for a wave k.
constexpr double local_curvature = 0.2;
constexpr double gradient_curvature = 0.004;

/// Jacobi's sweeps end when no rotation has a larger angle. Orbitals need not be optimal to be compact.
constexpr double settled_angle = 1e-2;
constexpr int most_sweeps = 100;

/// What the `error` of a density of the size `density` does to a functional, for each unit of volume. Both are root
/// mean squares in a box, and the error has the `wavenumber`.
double effect_on_functional(double error, double density, double wavenumber) {
    if (!(error > 0)) return 0;
    const double inverse = std::pow(std::max(error, density), -2.0 / 3);
    return std::min(
        std::pow(error, 4.0 / 3),
        error * error * inverse * (local_curvature + gradient_curvature * wavenumber * wavenumber * inverse));
}

/// Sets the block of `family`, and returns the lanes of the leaves that must be split.
std::array<bool, n_lanes> square_on(Family& family, const Field& orbital, double allowed) {
    const auto& [geometry, accuracy] = *orbital.space;
    const int level = family.key.level;
    std::array<bool, n_lanes> is_coarse{};
    if (is_all_split(family)) {
        family.block = Block::zeros(n_modes(3, accuracy.order));
        return is_coarse;
    }
    Block values = values_on(orbital, family.key, accuracy.order);
    contraction_kernels().multiply(values.data(), 1, values.data(), values.data(), values.size());
    family.block = modes_of(*orbital.space, level, values);

    const auto tails = tails_of(family.block.view(), 3, accuracy.order, tuning::sweeps::least_decay);
    const LaneValues squares = squared_norms(family.block.view());
    const double fraction = geometry.volume_fraction(level);
    const double wavenumber = 2 * std::pow(accuracy.order, 1.5) / (geometry.widest(level) * geometry.length());
    for (int lane = 0; lane < n_lanes && level < accuracy.max_depth; ++lane) {
        const double effect = effect_on_functional(tails[lane].error / std::sqrt(fraction),
                                                   std::sqrt(squares[lane] / fraction), wavenumber);
        is_coarse[lane] = !family.children[lane] && effect * fraction * geometry.volume() > allowed;
    }
    return is_coarse;
}

/// Rotates columns i and j of `matrix`.
void rotate_columns(Rows& matrix, std::size_t i, std::size_t j, double angle) {
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    for (std::vector<double>& row : matrix)
        std::tie(row[i], row[j]) = std::pair(cosine * row[i] + sine * row[j], cosine * row[j] - sine * row[i]);
}

/// The angle between orbitals i and j that moves their centres furthest apart.
double best_angle(const std::array<Rows, 3>& places, std::size_t i, std::size_t j) {
    double cosine = 0;
    double sine = 0;
    for (const Rows& place : places) {
        const double half_gap = (place[i][i] - place[j][j]) / 2;
        cosine += half_gap * half_gap - place[i][j] * place[i][j];
        sine += 2 * half_gap * place[i][j];
    }
    return std::hypot(cosine, sine) > std::pow(settled_angle, 2) ? std::atan2(sine, cosine) / 4 : 0;
}

}  // namespace

Fields all_of(const Orbitals& orbitals) {
    Fields all;
    for (const Fields& set : orbitals) all.insert(all.end(), set.begin(), set.end());
    return all;
}

Orbitals by_spin(const Fields& all, std::span<const int> counts) {
    Orbitals orbitals{Fields(all.begin(), all.begin() + counts.front())};
    if (counts.size() > 1) orbitals.emplace_back(all.begin() + counts.front(), all.end());
    return orbitals;
}

Field square_of(const Field& orbital, double allowed, Context& context) {
    const auto root = std::make_shared<Family>();
    extend(*root, *orbital.root);
    for (std::vector<Family*> families = families_of(*root); !families.empty();) {
        std::vector<std::array<bool, n_lanes>> is_coarse(families.size());
        for_each_index(context, "square", families.size(),
                       [&](std::size_t n) { is_coarse[n] = square_on(*families[n], orbital, allowed); });
        const std::vector<Family*> parents = std::exchange(families, {});
        for (std::size_t n = 0; n < parents.size(); ++n) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!is_coarse[n][lane]) continue;
                parents[n]->children[lane] = std::make_unique<Family>();
                families.emplace_back(parents[n]->children[lane].get())->key = child_key(parents[n]->key, lane);
            }
        }
    }
    make_redundant(*root, orbital.space->geometry, orbital.space->accuracy.order, context);
    return {orbital.space, root, {}};
}

std::array<Field, 3> coordinates_in(const SpacePtr& space, Context& context) {
    const auto& [geometry, accuracy] = *space;
    const std::span<const Mode> all = modes(3, accuracy.order);
    std::array<Field, 3> coordinates;
    for (int axis = 0; axis < 3; ++axis) {
        Mode linear{};
        linear[axis] = 1;
        const auto root = std::make_shared<Family>();
        root->block = Block::zeros(all.size());
        root->block[0].lane[0] = centre_of(geometry.box())[axis];
        root->block[std::ranges::find(all, linear) - all.begin()].lane[0] =
            geometry.side(axis) * std::numbers::inv_sqrt3 / 2;
        make_redundant(*root, geometry, accuracy.order, context);
        coordinates[axis] = {space, root, {}};
    }
    return coordinates;
}

Rows localising_rotation(const Fields& orbitals, Context& context) {
    const std::size_t count = orbitals.size();
    const std::array<Field, 3> coordinates = coordinates_in(orbitals.front().space, context);
    std::array<Rows, 3> places;
    for (int axis = 0; axis < 3; ++axis) {
        Fields products(count);
        for_each_index(context, "localise", count,
                       [&](std::size_t n) { products[n] = product_at_nodes(orbitals[n], coordinates[axis], context); });
        places[axis] = inner_products(orbitals, products, context, Symmetry::symmetric);
    }

    Rows rotation(count, std::vector<double>(count));
    for (std::size_t n = 0; n < count; ++n) rotation[n][n] = 1;
    double largest = HUGE_VAL;
    for (int sweep = 0; sweep < most_sweeps && largest > settled_angle; ++sweep) {
        context.check_stop();
        largest = 0;
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                const double angle = best_angle(places, i, j);
                largest = std::max(largest, std::abs(angle));
                rotate_columns(rotation, i, j, angle);
                for (Rows& place : places) {
                    // The matrix is symmetric, so its rows turn as its columns do.
                    rotate_columns(place, i, j, angle);
                    Rows corner{{place[i][i], place[j][i]}, {place[i][j], place[j][j]}};
                    rotate_columns(corner, 0, 1, angle);
                    for (std::size_t n = 0; n < count; ++n)
                        std::tie(place[i][n], place[j][n]) = std::pair(place[n][i], place[n][j]);
                    std::tie(place[i][i], place[i][j], place[j][i], place[j][j]) =
                        std::tuple(corner[0][0], corner[0][1], corner[1][0], corner[1][1]);
                }
            }
        }
    }
    return rotation;
}

}  // namespace greenleaf::internal::scf
