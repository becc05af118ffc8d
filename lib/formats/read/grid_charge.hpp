#pragma once

#include <string>
#include <vector>

#include "formats/read/function_file.hpp"

namespace greenleaf::internal::formats {

/// The nuclei that belong to a density of all of a molecule's electrons.
struct CountedNuclei {
    std::vector<Atom> atoms;
    double missed = 0;     ///< The electrons that a grid lacks of a whole number, or of the stated charge.
    std::string remark{};  ///< This names the valence charges, if they had to be inferred.
};

/// Compares the electrons on a grid with the charges of its atoms. Throws `InputError`, naming the keys that would
/// decide, unless they make a neutral molecule, a singly charged ion or the charge in `options`.
CountedNuclei count_nuclei(const FunctionFile& file, const FileOptions& options);

}  // namespace greenleaf::internal::formats
