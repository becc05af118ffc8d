#include "facade/file_sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/read/function_file.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

RecipePtr file_component(const std::shared_ptr<const FunctionFile>& file, std::size_t component) {
    const auto make = [file, component](const SpacePtr& space, Context& context) {
        const FileSources sources = sources_of(*file, *space, context);
        const Warnings& warnings = file->fields.empty() ? sources.warnings : file->fields[component].warnings;
        return Prepared{sources.components[component], warnings};
    };
    return shared({.dimension = file->dimension,
                   .make = make,
                   .geometry = file->geometry,
                   .layout = file->layout,
                   .description = file->description,
                   .is_whole_density = file->layout.grid && file->is_crystal == std::array<bool, 3>{}});
}

}  // namespace

std::vector<RecipePtr> from_file(const std::filesystem::path& file, const CubeOptions& options, const Call& call,
                                 const MoleculePart& part) {
    const auto contents = std::make_shared<const FunctionFile>(read_function_file(file, options, call.context()));
    call.context().check_stop();
    try {
        if (contents->molecule) return {from_molecule(*contents->molecule, part, call)};
        if (part.orbital || part.spin || part.with_nuclei)
            throw InputError(
                R"("orbital", "spin" and "with_nuclei" are only for Molden and fchk files; a grid takes "component")");
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", file.string(), error.what()));
    }
    std::vector<RecipePtr> components(std::max<std::size_t>(contents->fields.size(), 1));
    for (std::size_t i = 0; i < components.size(); ++i) components[i] = file_component(contents, i);
    return components;
}

RecipePtr from_scalar_file(int dimension, const std::filesystem::path& file, const CubeOptions& options,
                           const Call& call) {
    const std::vector<RecipePtr> components = from_file(file, options, call);
    if (const int found = components.front()->dimension; found != dimension) {
        throw InputError(fmt::format("{}: its function has {} dimension(s), not {}; read it as a Source<{}>",
                                     file.string(), found, dimension, found));
    }
    if (components.size() > 1) {
        throw InputError(
            fmt::format("{}: this is a vector field; give a component, or use load_vector_field", file.string()));
    }
    return components.front();
}

}  // namespace greenleaf::internal::facade
