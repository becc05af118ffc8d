#pragma once

#include <cstddef>

namespace bench {

/// The Coulomb potentials and gradients that `count` charges feel from one another. `columns` holds all x, y, z and
/// charges in turn, and `results` gets a row of four numbers for each charge.
void sum_directly(std::size_t count, const double* columns, double* results);

}  // namespace bench
