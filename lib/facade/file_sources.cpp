#include "facade/file_sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "formats/read/function_file.hpp"
#include "formats/read/grid_charge.hpp"
#include "formats/read/net_charge.hpp"
#include "formats/read/point_file.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

RecipePtr file_component(const std::shared_ptr<const FunctionFile>& file, std::size_t component,
                         const FileOptions& options) {
    const auto make = [file, component](const SpacePtr& space, Context& context) {
        GridSource source = source_of_file(*file, component, *space, context);
        Prepared prepared{std::move(source.source), std::move(source.warnings)};
        if (source.coarse) prepared.coarse = {*source.coarse};
        return prepared;
    };
    Recipe recipe{.dimension = file->dimension,
                  .make = make,
                  .geometry = file->geometry,
                  .layout = file->layout,
                  .description = file->description,
                  .file = file->name,
                  .why_periodic = file->why_periodic,
                  .shift_into_vacuum = [file](const SpaceData& space) { return shift_into_vacuum(*file, space); }};
    if (options.charge) recipe.layout.atoms = count_nuclei(*file, options).atoms;
    set_nuclear_charges(recipe.layout.atoms, options.nuclear_charges);
    if (!file->layout.atoms.empty() && !file->is_orbital && file->is_crystal == std::array<bool, 3>{})
        recipe.nuclei = [file, options] { return naming(file->name, [&] { return count_nuclei(*file, options); }); };
    return shared(std::move(recipe));
}

}  // namespace

std::vector<RecipePtr> from_file(const std::filesystem::path& file, FileOptions options, const Call& call,
                                 const MoleculePart& part) {
    options.wants_one_orbital = part.orbital && !options.charge && !options.names_nuclei();
    const auto contents = std::make_shared<const FunctionFile>(read_function_file(file, options, call.context()));
    call.context().check_stop();
    return naming(file.string(), [&]() -> std::vector<RecipePtr> {
        if (contents->molecule) {
            Recipe recipe = *from_molecule(*contents->molecule, part, call);
            recipe.file = file;
            return {shared(std::move(recipe))};
        }
        if (part.orbital || part.spin || part.with_nuclei)
            throw InputError(
                R"("orbital", "spin" and "with_nuclei" are only for Molden and fchk files; a grid takes "component")");
        std::vector<RecipePtr> components(std::max<std::size_t>(contents->fields.size(), 1));
        for (std::size_t i = 0; i < components.size(); ++i) {
            components[i] = file_component(contents, i, options);
            if (!contents->imaginary) continue;
            FunctionFile imaginary = *contents->imaginary;
            imaginary.name = contents->name;
            components[i] = with_imaginary(
                components[i], file_component(std::make_shared<const FunctionFile>(std::move(imaginary)), i, options));
        }
        return components;
    });
}

RecipePtr from_point_file(const std::filesystem::path& file, std::optional<int> dimension,
                          std::optional<LengthUnit> units) {
    const FloatMode mode;
    const PointFile contents = parse_points(read_file(file, max_data_bytes), file.string(), dimension, units);
    Recipe recipe = *naming(file.string(), [&] { return from_points(contents.dimension, contents.rows); });
    recipe.description = contents.description;
    recipe.file = file;
    recipe.is_in_bohr = contents.is_in_bohr;
    return shared(std::move(recipe));
}

RecipePtr from_scalar_file(int dimension, const std::filesystem::path& file, const FileOptions& options,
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
