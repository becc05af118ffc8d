#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// The potential less `zero`, held between `lowest` and `highest`, which may depend on the level of the box.
struct Shaping {
    double zero = 0;
    double lowest = -HUGE_VAL;
    std::function<double(int level)> highest;
};

/// Each of `fields` times the shaped `potential`, by the Gauss rule on the union of the potential's tree and the
/// first field's. All fields must have one tree.
std::vector<Field> shaped_products(const Field& potential, const Shaping& shaping, std::span<const Field> fields,
                                   Context& context);

/// Some functions on one tree, and the matrices of -Δ/2 + V between them. These are one quadratic form however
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
