#pragma once

#include <cstddef>
#include <vector>

#include "formats/read/lines.hpp"
#include "molecule/molecule.hpp"

namespace greenleaf::internal::formats {

/// A wavefunction with the basis functions in the file's own order and normalisation.
struct WrittenMolecule {
    MoleculeData molecule;
    std::vector<std::size_t> orbital_lines{};  ///< Where each orbital begins, alpha before beta.
    double rounding = 0;                       ///< How far the file's digits may move an overlap, if that is known.
    std::vector<Rows>
        densities{};  ///< Any density matrices that differ from the orbitals' own: the total one, or one for each spin.
};

enum class WavefunctionFormat { molden, fchk };

/// Converts to the library's order and normalisation. Programs write a format in different dialects, so this takes the
/// one that makes the orbitals most nearly orthonormal, and names it in `origin`. It refuses the file if none comes as
/// near as the file's digits allow.
MoleculeData interpret(WrittenMolecule written, WavefunctionFormat format, const Lines& file, Context& context);

}  // namespace greenleaf::internal::formats
