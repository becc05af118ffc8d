#pragma once

#include <string>
#include <vector>

#include "formats/read/function_file.hpp"

namespace greenleaf::internal::formats {

/// The nuclei that go with a whole density.
struct CountedNuclei {
    std::vector<Atom> atoms;
    double missed = 0;     ///< The electrons that a grid lacks of a whole number, or of the stated charge.
    std::string remark{};  ///< On valence charges that the file does not give.
};

/// For a grid that holds the electrons of its atoms. Throws `InputError`, naming the keys that would settle it, unless
/// they make a neutral molecule, a clear ion or the charge in `options`.
CountedNuclei count_nuclei(const FunctionFile& file, const FileOptions& options);

}  // namespace greenleaf::internal::formats
