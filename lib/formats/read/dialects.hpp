#pragma once

#include <cstddef>
#include <vector>

#include "formats/read/lines.hpp"
#include "molecule/molecule.hpp"

namespace greenleaf::internal::formats {

/// A wavefunction with a file's own order of functions and its own factors.
struct WrittenMolecule {
    MoleculeData molecule;
    std::vector<std::size_t> orbital_lines{};  ///< Where each orbital begins, alpha before beta.
    double rounding = 0;                       ///< How far the file's digits may move an overlap, if that is known.
    std::vector<Rows> densities{};             ///< If not the orbitals': the matrix of both spins, or one of each.
};

enum class WavefunctionFormat { molden, fchk };

/// In the library's order and normalisation. Of the ways in which programs write the format, it takes the one that
/// makes the orbitals most nearly orthonormal, and names it in `origin`. Refuses the file if none does, as far
/// as its digits allow.
MoleculeData interpret(WrittenMolecule written, WavefunctionFormat format, const Lines& file, Context& context);

}  // namespace greenleaf::internal::formats
