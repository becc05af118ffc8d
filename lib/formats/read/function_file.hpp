#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/cube.hpp"
#include "formats/source_layout.hpp"
#include "function/sources/grid_source.hpp"
#include "function/uniform_grid.hpp"
#include "molecule/molecule.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// The contents of a grid's file or a .glf file, or else a molecule's.
struct FunctionFile {
    std::string name;
    std::string description;  ///< One line for the summary; for a cube it says that lengths are in bohr.
    int dimension = 0;
    std::optional<Geometry> geometry;  ///< The default domain. An array has none.
    SourceLayout layout;
    Box support;                       ///< Of a grid, in steps from its first sample.
    std::array<bool, 3> is_crystal{};  ///< The file says that its samples are one period.
    std::array<bool, 3> is_cyclic{};   ///< They are that, or seem to be, so they may start at any plane.
    std::string why_periodic;          ///< Unless it is empty, the file leaves open whether its grid repeats.
    bool is_orbital = false;
    std::vector<std::string> warnings;
    SharedArray values;                    ///< The samples of a cube or an array.
    std::vector<Field> fields;             ///< The components of a saved function.
    std::optional<MoleculeData> molecule;  ///< If it has one, nothing but the name is filled in.
};

/// The extension picks the format, or the content where that names none. `units` is for grids in text; `component` also
/// picks from a saved vector field. Throws `InputError`, beginning with the file's name.
FunctionFile read_function_file(const std::filesystem::path& file, const FileOptions& options, Context& context);

struct FileSources {
    std::vector<Source> components;  ///< More than one only for a saved vector field.
    std::vector<std::string> warnings;
    std::optional<Coarseness> coarse{};
};

/// What to decompose in `space`. Throws `InputError` if the dimension differs, or the box of a saved function,
/// or if a free wall cuts a slab in two.
FileSources sources_of(const FunctionFile& file, const SpaceData& space, Context& context);

}  // namespace greenleaf::internal::formats
