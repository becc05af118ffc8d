#include "formats/read/function_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/crystal_file.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/read/npy_reader.hpp"
#include "formats/read/slabs.hpp"
#include "formats/text.hpp"
#include "function/cells/cell_samples.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

void take_grid(FunctionFile& file, Cube cube) {
    file.description = std::move(cube.description);
    file.dimension = 3;
    file.is_orbital = cube.is_orbital;
    // Many programs write zero for every charge.
    if (std::ranges::all_of(cube.header.atoms, [](const Atom& atom) { return atom.charge == 0; })) {
        for (Atom& atom : cube.header.atoms) atom.charge = atom.number;
    }
    file.layout = {cube.header.grid.counts, cube.header.grid, std::move(cube.header.atoms)};
    file.values = std::move(cube.values);
}

/// Some periodic programs write each first plane again as the last. The faces around a symmetric molecule are equal
/// too, but are no smoother across without the last.
void drop_repeated_planes(Cube& cube, Context& context) {
    constexpr double times_smoother = 3;
    Counts& counts = cube.header.grid.counts;
    if (cube.header.atoms.empty() || cube.header.grid.first != Vector{} || std::ranges::min(counts) < 2) return;
    const Counts kept{counts[0] - 1, counts[1] - 1, counts[2] - 1};
    std::vector<double> values;
    for (std::size_t n = 0; n < cube.values.size(); ++n) {
        const auto [x, y, z] = index_in(counts, n);
        const std::size_t first = (x % kept[0] * counts[1] + y % kept[1]) * counts[2] + z % kept[2];
        if (cube.values[n] != cube.values[first]) return;
        if (n == first) values.push_back(cube.values[n]);
    }
    constexpr std::array ends{SplineEnds::periodic, SplineEnds::periodic, SplineEnds::periodic};
    const SplineData period{3, kept, ends, values};
    if (seem_periodic(period, true) == std::array<bool, 3>{} ||
        times_smoother * interpolation_error(period, context) >=
            interpolation_error({3, counts, ends, cube.values}, context))
        return;
    counts = kept;
    cube.values = std::move(values);
    cube.description += "; without its last planes, which repeat the first";
}

void take_cube(FunctionFile& file, Cube cube, Context& context) {
    drop_repeated_planes(cube, context);
    const UniformGrid grid = cube.header.grid;
    take_grid(file, std::move(cube));
    for (int axis = 0; axis < 3; ++axis) {
        file.support.lower[axis] = -0.5;
        file.support.upper[axis] = static_cast<double>(grid.counts[axis]) - 0.5;
    }
    const Frame steps = steps_of(grid, 3);
    const std::array<bool, 3> seems =
        seem_periodic({3, grid.counts, {}, file.values}, length_of(grid.first) < length_of(steps[0]));
    std::vector<char> names;
    Walls walls{};
    for (int axis = 0; axis < 3; ++axis) {
        if (!seems[axis]) continue;
        names.push_back(axis_name(axis));
        // A free wall must be normal to the periodic axes.
        for (int other = 0; other < 3; ++other) {
            if (scalar_product(steps[axis], steps[other]) != 0) walls[other] = Boundary::periodic;
        }
    }
    if (std::ranges::count(walls, Ends(Boundary::periodic)) > std::ssize(names)) walls = all_periodic;
    if (!names.empty()) {
        file.is_cyclic.fill(true);
        file.why_periodic =
            fmt::format("the cube's samples continue across its faces along {}, as those of a periodic cell do",
                        fmt::join(names, ", "));
    }
    file.geometry = naming(file.name, [&] {
        return grid.skewed ? Geometry::of_cell(3, cell_between(grid, file.support, 3), walls)
                           : Geometry(3, box_around(grid), walls);
    });
}

void take_crystal(FunctionFile& file, CrystalFile crystal) {
    const UniformGrid grid = crystal.cube.header.grid;
    take_grid(file, std::move(crystal.cube));
    file.is_crystal = file.is_cyclic = crystal.repeats;
    if (crystal.is_part_of_crystal)
        file.why_periodic = "the file is a periodic structure's, but its grid does not span whole cells";
    file.warnings = std::move(crystal.warnings);
    Walls walls{};
    for (int axis = 0; axis < 3; ++axis) {
        file.support.upper[axis] = static_cast<double>(grid.counts[axis] - (crystal.repeats[axis] ? 0 : 1));
        if (crystal.repeats[axis]) walls[axis] = Boundary::periodic;
    }
    file.geometry = naming(file.name, [&] { return Geometry::of_cell(3, cell_between(grid, file.support, 3), walls); });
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
    const auto is_box = [](const Geometry& one) { return !one.is_sheared() && !one.is_turned(); };
    if (!is_box(*file.geometry) || !is_box(geometry)) require_same_box(*file.geometry, geometry);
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

FileSources sampled_sources(const FunctionFile& file, const SpaceData& space, Context& context) {
    const std::optional<UniformGrid>& grid = file.layout.grid;
    const bool is_plain_cube = grid && file.geometry->lattice() == nullptr && space.geometry.lattice() == nullptr;
    GridSource spline = is_plain_cube ? grid_source(space, {*grid, box_around(*grid), file.values}, context)
                        : grid ? source_of_samples(space, {*grid, file.support, file.is_crystal, file.values}, context)
                               : source_of_array(space, *file.layout.counts, file.values, context);
    add_warnings(spline.warnings, file.warnings);
    for (std::string& warning : spline.warnings) warning = fmt::format("{}: {}", file.name, warning);
    if (spline.coarse) spline.coarse->warning = fmt::format("{}: {}", file.name, spline.coarse->warning);
    return {{std::move(spline.source)}, std::move(spline.warnings), std::move(spline.coarse)};
}

constexpr std::string_view readable_formats =
    "a function is read from a Gaussian cube, an XSF, a CHGCAR, a LOCPOT, a Molden, an fchk, a .npy or a .glf file";

/// Text has no magic number, so what has none is taken for a cube until its text says otherwise.
FileFormat format_by_magic(std::string_view bytes) {
    // The rest of the magic is there to be damaged by a transfer as text, which the reader should get to report.
    if (bytes.starts_with(glf_magic.substr(0, 4))) return FileFormat::glf;
    return bytes.starts_with(npy_magic) ? FileFormat::npy : FileFormat::cube;
}

/// A name says only whether a file of VASP's holds a density or a potential, and the content tells all else.
void take_text(FunctionFile& file, std::string_view text, std::optional<FileFormat> named, const FileOptions& options,
               Context& context) {
    const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", file.name, why)); };
    if (named == FileFormat::cube) return take_cube(file, parse_cube(text, file.name, options, context), context);
    if (named == FileFormat::xsf) return take_crystal(file, parse_xsf(text, file.name, options, context));
    const bool is_vasp = looks_like_vasp(text);
    if (!(named && is_vasp)) {
        file.molecule = parse_molecule(text, file.name, options, context);
        if (file.molecule) return;
        if (looks_like_cube(text)) return take_cube(file, parse_cube(text, file.name, options, context), context);
        if (looks_like_xsf(text)) return take_crystal(file, parse_xsf(text, file.name, options, context));
    }
    if (named) {
        const VaspKind kind = named == FileFormat::chgcar ? VaspKind::density : VaspKind::potential;
        return take_crystal(file, parse_vasp(text, file.name, kind, options, context));
    }
    if (is_vasp) {
        refuse(
            "this seems to be a file of VASP's, and only its name can tell a density from a potential; put either "
            "CHGCAR or LOCPOT in the name");
    }
    refuse(
        fmt::format("{}, and this is none of them; a cube has two lines of comments, then the number of atoms and the "
                    "origin, then the axes",
                    readable_formats));
}

}  // namespace

FunctionFile read_function_file(const std::filesystem::path& file, const FileOptions& options, Context& context) {
    using enum FileFormat;
    FunctionFile result;
    result.name = file.string();
    const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", result.name, why)); };
    const std::optional<FileFormat> named =
        format_of(lower_case(file.extension().string()) == ".gz" ? file.stem() : file);
    if (named && (named == vti || named == csv || is_picture(*named))) refuse(readable_formats);
    std::string bytes = read_file(file, max_data_bytes, &context);
    const FileFormat format = named && named != chgcar && named != locpot ? *named : format_by_magic(bytes);
    if (format == cube || format == xsf) {
        take_text(result, decode_text(std::move(bytes), result.name), named, options, context);
    } else if (options.units) {
        refuse("\"units\" is only for cube files, XSF and VASP's; other files are in the units of the domain");
    } else if (format == FileFormat::glf) {
        take_fields(result, decode_glf(bytes, result.name, context), options.component);
    } else if (options.component) {
        refuse("\"component\" is only for cube files and saved vector fields; save one array for each component");
    } else {
        take_array(result, parse_npy(bytes, result.name));
    }
    if (result.molecule) return result;
    if (!options.density.empty()) refuse(R"("density" is only for fchk files; a grid takes "component")");
    if ((options.charge || options.names_nuclei()) && result.layout.atoms.empty())
        refuse(R"("charge" and "nuclear_charges" are only for a file that lists atoms)");
    return result;
}

FileSources sources_of(const FunctionFile& file, const SpaceData& space, Context& context) {
    return naming(file.name, [&] {
        if (file.dimension != space.geometry.dimension()) {
            throw InputError(fmt::format("is {}D ({}), but the domain is {}D", file.dimension, file.description,
                                         space.geometry.dimension()));
        }
        return file.fields.empty() ? sampled_sources(rolled_into(file, space), space, context)
                                   : saved_sources(file, space.geometry);
    });
}

}  // namespace greenleaf::internal::formats
