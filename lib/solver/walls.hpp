#pragma once

#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

// `geometry` is the user's, and says which walls are free.

/// The same box with Neumann walls for free ones. They lower each energy, so they hide no bound state, and they change
/// nothing for a state that has decayed there.
Geometry closed_geometry(const Geometry& geometry);

struct WallSamples {
    int axis;
    double at;
    std::vector<double> values;
};

/// The values of `field` on a grid with `n_points` along each side of each free wall.
std::vector<WallSamples> samples_on_free_walls(const Field& field, const Geometry& geometry, int n_points,
                                               Context& context);

/// The potential's least value on the free walls, or infinity if there are none.
double lowest_on_free_walls(const Field& potential, const Geometry& geometry, Context& context);

/// Throws `ToleranceError` unless state `n`, counted from 0, is more than `noise` under that `threshold`.
void require_bound(double energy, double threshold, double noise, int n, int n_wanted);

struct Decay {
    int n = 0;
    double energy = 0;
    double barrier = 0;   ///< The potential that the state's tail runs into.
    double wanted = 0;    ///< By how much the walls may change the energy in the end.
    double resolved = 0;  ///< The least such change that can be told at the state's present accuracy.
};

/// Throws `ToleranceError` if `state` is so large on the free walls that the box is too small.
void require_decay(const Field& state, const Decay& decay, const Geometry& geometry);

}  // namespace greenleaf::internal::solver
