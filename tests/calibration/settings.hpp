#pragma once

#include "calibration/problem.hpp"
#include "kernel/kernel_spec.hpp"

namespace greenleaf::internal::testing {

enum class WallChoice { any, closed, free, periodic };

/// A box of any size, place and shape. `most_digits` is for each dimension.
SpacePtr draw_space(Dice& dice, int dimension, WallChoice choice, std::array<double, 3> most_digits = {11, 8, 6});

/// An operator, and the factor by which it multiplies an eigenfunction of minus the Laplacian.
struct Multiplier {
    KernelSpec spec;
    std::function<double(double)> on_eigenvalue;
};

Multiplier draw_multiplier(Dice& dice, const Geometry& geometry);

}  // namespace greenleaf::internal::testing
