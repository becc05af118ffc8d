#pragma once

#include <cstddef>

/// All but the first of these decide what a file means where the file does not say.
namespace greenleaf::internal::tuning::formats {

/// Files are read, parsed and written in pieces of about this size. A piece takes a few milliseconds, which hides the
/// cost of a task or a system call, and fits in the cache.
inline constexpr std::size_t bytes_per_piece = 1 << 20;

/// Counts of electrons that differ by less than this are equal, because occupations may have only two decimals.
inline constexpr double same_count = 0.02;

/// Programs print at least three decimals. A larger difference is real, and a number with fewer was typed and is exact.
inline constexpr double coarsest_rounding = 1e-3;

/// A converged calculation leaves about this relative noise in its orbitals and densities, whatever digits it prints.
inline constexpr double calculation_noise = 1e-6;

/// Rounding the orbitals' coefficients changes an overlap by up to about this many units of their last digit.
inline constexpr double overlap_per_digit = 3;

/// Large coefficients can magnify the effect of rounding on an overlap by up to this factor, and chance can reduce it
/// as much. An overlap's error outside that range has another cause.
inline constexpr double rounding_spread = 300;

/// A Molden file's dialect is chosen on this many orbitals, because checking all takes cubic time for each dialect.
inline constexpr std::size_t n_trial_orbitals = 64;

/// No other dialect is tried once the overlaps are this exact, which halves the time to read most files.
inline constexpr double exact_overlap = 1e-9;

/// In hartree. Even a cation's first empty orbital lies below this energy, and an anion's last full one above it.
inline constexpr double cation_binding = -0.15;

/// In a vacuum the density is under this fraction of that on the densest plane.
inline constexpr double vacuum_density = 1e-2;

/// In bohr. A narrower region of low density is a gap between the layers of a solid, and not a vacuum.
inline constexpr double narrowest_vacuum = 4;

}  // namespace greenleaf::internal::tuning::formats
