#pragma once

#include <span>
#include <string>

#include "function/sources/source.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::molecule {

/// CODATA 2018.
inline constexpr double bohr_per_angstrom = 1 / 0.529177210903;

/// A point within this many bohr of a nucleus is on it, and leaves that nucleus's own term out.
inline constexpr double nuclear_radius = 1e-8;

bool is_on_nucleus(std::span<const Atom> atoms, const Vector& point);

/// Adds the sum of Z / |x - R| at the `points` to `values`, and its gradient to `slopes`. Either may be empty.
void add_nuclei(std::span<const Atom> atoms, std::span<const Vector> points, std::span<double> values,
                std::span<Vector> slopes, Context& context);

/// Adds that sum to the `values` on `grid`.
void add_nuclei(std::span<const Atom> atoms, const Grid& grid, std::span<double> values, Context& context);

/// The distance from the atom, as the text of a formula.
std::string distance_formula(const Atom& atom);

}  // namespace greenleaf::internal::molecule
