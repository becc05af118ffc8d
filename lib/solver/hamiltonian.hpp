#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// Stands for the potential less `zero`, held between `lowest` and the `highest` value for the box's level.
struct Clamp {
    double zero = 0;
    double lowest = -HUGE_VAL;
    std::function<double(int level)> highest;
};

/// Each of `fields`, which must have one tree, times the clamped `potential`. The Gauss rule is taken on the union of
/// that tree and the potential's.
std::vector<Field> times_potential(std::span<const Field> fields, const Field& potential, const Clamp& clamp,
                                   Context& context);

/// Some functions on one tree, and the matrices of -Δ/2 + V between them. These belong to one quadratic form however
/// inexact the functions are, so an error in a function is of second order in an energy.
struct Subspace {
    std::vector<Field> basis;
    Matrix overlap;
    Matrix kinetic;
    Matrix hamiltonian;
};

/// V is `potential`, cut off at `cap`. Throws `ToleranceError` if the memory limit is too low.
Subspace subspace_of(std::span<const Field> functions, const Field& potential, double cap, Context& context);

}  // namespace greenleaf::internal::solver
