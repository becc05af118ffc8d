#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/file_options.hpp"
#include "formats/source_layout.hpp"
#include "function/sources/grid_source.hpp"
#include "molecule/molecule.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// What a source's file holds: samples, the components of a saved function, or a molecule.
struct FunctionFile {
    std::string name{};
    std::string description{};  ///< One line for the summary.
    int dimension = 3;
    std::optional<Geometry> geometry{};  ///< The default domain. An array has none.
    SourceLayout layout{};
    Box support{};                     ///< The region that the grid stands for, in steps from its first sample.
    std::array<bool, 3> is_crystal{};  ///< The file says that its samples are one period along that axis.
    std::array<bool, 3> is_cyclic{};   ///< The samples are one period or seem to be, so they may start at any plane.
    std::string why_periodic{};        ///< If the file does not say whether its grid repeats, why it seems to.
    bool is_orbital = false;
    std::vector<std::string> warnings{};
    SharedArray values{};  ///< The samples, with the last index running fastest.
    std::vector<Field> fields{};
    std::optional<MoleculeData> molecule{};
    std::shared_ptr<const FunctionFile> imaginary{};  ///< If it is set, all else is the real part.
};

/// The extension picks the format, or else the content does. Throws `InputError`, beginning with the file's name.
FunctionFile read_function_file(const std::filesystem::path& file, const FileOptions& options, Context& context);

/// The source to project into `space`. `component` is 0 except for a saved vector field. Throws `InputError` if the
/// dimension or a saved function's box differs, or if a free wall would cut a slab in two.
GridSource source_of_file(const FunctionFile& file, std::size_t component, const SpaceData& space, Context& context);

// A periodic program puts a slab or a molecule anywhere in its cell, often across a face. If the user makes the cell's
// walls free, they belong in the vacuum.

/// How far the domain of `space` must move for its free walls to stand in the file's widest vacuum.
Vector shift_into_vacuum(const FunctionFile& file, const SpaceData& space);

/// Rolls the samples so that they start at those walls. Throws `InputError` if the walls should have been moved.
FunctionFile rolled_into(FunctionFile file, const SpaceData& space);

}  // namespace greenleaf::internal::formats
