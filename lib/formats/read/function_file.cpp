#include "formats/read/function_file.hpp"

#include <fmt/core.h>

#include <utility>

#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/cube_reader.hpp"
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
    file.layout = {cube.header.grid.counts, std::move(cube.header)};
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
    const std::optional<CubeHeader>& cube = file.layout.cube;
    Samples samples = cube ? Samples{cube->grid, box_around(cube->grid), std::move(file.values)}
                           : samples_spanning(space.geometry, *file.layout.counts, std::move(file.values));
    GridSource spline = grid_source(space, std::move(samples), context);
    for (std::string& warning : spline.warnings) warning = fmt::format("{}: {}", file.name, warning);
    return {{std::move(spline.source)}, std::move(spline.warnings)};
}

}  // namespace

FunctionFile read_function_file(const std::filesystem::path& file, const CubeOptions& options, Context& context) {
    FunctionFile result;
    result.name = file.string();
    const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", result.name, why)); };
    const std::optional<FileFormat> format = format_of(file);
    if (format == FileFormat::cube) {
        const std::string text = decode_text(read_file(file, max_data_bytes), result.name);
        take_cube(result, parse_cube(text, result.name, options, context));
    } else if (format != FileFormat::npy && format != FileFormat::glf) {
        refuse("a function is read from a file that ends in .cube, .npy or .glf");
    } else if (options.units) {
        refuse("\"units\" is only for cube files; other files are in the units of the domain");
    } else if (format == FileFormat::glf) {
        take_fields(result, load_glf(file, context), options.component);
    } else if (options.component) {
        refuse("\"component\" is only for cube files and saved vector fields; save one array for each component");
    } else {
        take_array(result, parse_npy(read_file(file, max_data_bytes), result.name));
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
