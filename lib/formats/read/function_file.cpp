#include "formats/read/function_file.hpp"

#include <fmt/core.h>

#include <utility>

#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/cube_reader.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/read/npy_reader.hpp"
#include "formats/text.hpp"
#include "function/sources/grid_source.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Runs `step`, and puts the file's name before its complaint.
template <class Step>
auto naming(const FunctionFile& file, const Step& step) {
    try {
        return step();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", file.name, error.what()));
    }
}

void take_cube(FunctionFile& file, Cube cube) {
    file.description = std::move(cube.description);
    file.dimension = 3;
    file.geometry = naming(file, [&] { return Geometry(3, box_around(cube.header.grid)); });
    file.layout = {cube.header.grid.counts, cube.header.grid, std::move(cube.header.atoms)};
    file.values = std::move(cube.values);
}

void take_array(FunctionFile& file, Array array) {
    file.description = fmt::format("array of {}", describe(array.counts, array.dimension));
    file.dimension = array.dimension;
    file.layout.counts = array.counts;
    file.values = std::move(array.values);
}

void take_fields(FunctionFile& file, std::vector<Field> fields, std::optional<int> component) {
    const auto& [geometry, accuracy] = *fields.front().space;
    file.description = fmt::format("{} saved at a tolerance of {:g}", fields.size() > 1 ? "vector field" : "function",
                                   accuracy.tolerance);
    file.dimension = geometry.dimension();
    file.geometry = geometry;
    if (!component) {
        file.fields = std::move(fields);
        return;
    }
    if (*component < 1 || *component > std::ssize(fields)) {
        throw InputError(
            fmt::format("{}: \"component\" must be from 1 to {}, not {}", file.name, fields.size(), *component));
    }
    file.description += fmt::format("; component {} of {}", *component, fields.size());
    file.fields = {fields[*component - 1]};
}

FileSources saved_sources(const FunctionFile& file, const Geometry& geometry) {
    const Box& saved = file.geometry->box();
    for (int axis = 0; axis < file.dimension; ++axis) {
        if (saved.lower[axis] == geometry.box().lower[axis] && saved.upper[axis] == geometry.box().upper[axis])
            continue;
        throw InputError(
            fmt::format("was saved on a box from {} to {} along {}, but the domain runs from {} to {}; use "
                        "the same box, or leave the domain out",
                        saved.lower[axis], saved.upper[axis], axis_name(axis), geometry.box().lower[axis],
                        geometry.box().upper[axis]));
    }
    FileSources sources;
    for (const Field& field : file.fields) {
        sources.components.emplace_back(field);
        sources.warnings.insert(sources.warnings.end(), field.warnings.begin(), field.warnings.end());
    }
    return sources;
}

FileSources sampled_sources(FunctionFile& file, const SpaceData& space, Context& context) {
    const std::optional<UniformGrid>& grid = file.layout.grid;
    Samples samples = grid ? Samples{*grid, box_around(*grid), std::move(file.values)}
                           : samples_spanning(space.geometry, *file.layout.counts, std::move(file.values));
    GridSource spline = grid_source(space, std::move(samples), context);
    for (std::string& warning : spline.warnings) warning = fmt::format("{}: {}", file.name, warning);
    return {{std::move(spline.source)}, std::move(spline.warnings)};
}

constexpr std::string_view readable_formats =
    "a function is read from a Gaussian cube, a Molden, an fchk, a .npy or a .glf file";

/// Text has no magic number, so what has none is taken for a cube until its text says otherwise.
FileFormat format_by_magic(std::string_view bytes) {
    // The rest of the magic is there to be damaged by a transfer as text, which the reader should get to report.
    if (bytes.starts_with(glf_magic.substr(0, 4))) return FileFormat::glf;
    return bytes.starts_with(npy_magic) ? FileFormat::npy : FileFormat::cube;
}

}  // namespace

FunctionFile read_function_file(const std::filesystem::path& file, const CubeOptions& options, Context& context) {
    FunctionFile result;
    result.name = file.string();
    const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", result.name, why)); };
    const std::optional<FileFormat> named = format_of(file);
    if (named && named != FileFormat::cube && named != FileFormat::npy && named != FileFormat::glf) {
        refuse(readable_formats);
    }
    std::string bytes = read_file(file, max_data_bytes);
    const FileFormat format = named.value_or(format_by_magic(bytes));
    if (format == FileFormat::cube) {
        const std::string text = decode_text(std::move(bytes), result.name);
        if (!named) result.molecule = parse_molecule(text, result.name, context);
        if (result.molecule && (options.units || options.component)) {
            refuse(R"(a molecule's file takes "orbital" and "spin", not "units" or "component")");
        }
        if (result.molecule) return result;
        if (!named && !looks_like_cube(text)) {
            refuse(
                fmt::format("{}, and this is none of them; a cube has two lines of comments, then the number of "
                            "atoms and the origin, then the axes",
                            readable_formats));
        }
        take_cube(result, parse_cube(text, result.name, options, context));
    } else if (options.units) {
        refuse("\"units\" is only for cube files; other files are in the units of the domain");
    } else if (format == FileFormat::glf) {
        take_fields(result, decode_glf(bytes, result.name, context), options.component);
    } else if (options.component) {
        refuse("\"component\" is only for cube files and saved vector fields; save one array for each component");
    } else {
        take_array(result, parse_npy(bytes, result.name));
    }
    return result;
}

FileSources sources_of(FunctionFile file, const SpaceData& space, Context& context) {
    return naming(file, [&] {
        if (file.dimension != space.geometry.dimension()) {
            throw InputError(fmt::format("is {}D ({}), but the domain is {}D", file.dimension, file.description,
                                         space.geometry.dimension()));
        }
        return file.fields.empty() ? sampled_sources(file, space, context) : saved_sources(file, space.geometry);
    });
}

}  // namespace greenleaf::internal::formats
