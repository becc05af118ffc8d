#include "formats/read/function_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "formats/files.hpp"
#include "formats/format.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "formats/read/grid_file.hpp"
#include "formats/read/molecule_file.hpp"
#include "formats/text.hpp"
#include "function/cells/cell_samples.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Some periodic programs repeat each first plane as the last. The opposite faces around a symmetric molecule are equal
/// too, but there dropping the last plane does not make the samples smoother across the face.
void drop_repeated_planes(FunctionFile& cube, Context& context) {
    const Counts counts = cube.layout.grid->counts;
    if (cube.layout.atoms.empty() || cube.layout.grid->first != Vector{} || std::ranges::min(counts) < 2) return;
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
        interpolation_error(period, context) >=
            tuning::minor * interpolation_error({3, counts, ends, cube.values}, context))
        return;
    cube.layout.counts = cube.layout.grid->counts = kept;
    cube.values = std::move(values);
    cube.description += "; without its last planes, which repeat the first";
}

/// A cube's domain extends half a step beyond its samples, and is periodic along the axes on which they seem to be.
FunctionFile with_domain_of_cube(FunctionFile file, std::string_view name, Context& context) {
    drop_repeated_planes(file, context);
    const UniformGrid& grid = *file.layout.grid;
    const Frame steps = steps_of(grid, 3);
    const std::array<bool, 3> seems =
        seem_periodic({3, grid.counts, {}, file.values}, length_of(grid.first) < length_of(steps[0]));
    std::vector<char> names;
    Walls walls{};
    for (int axis = 0; axis < 3; ++axis) {
        file.support.lower[axis] = -0.5;
        file.support.upper[axis] = static_cast<double>(grid.counts[axis]) - 0.5;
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
    file.geometry = naming(name, [&] {
        return grid.skewed ? Geometry::of_cell(3, cell_between(grid, file.support, 3), walls)
                           : Geometry(3, box_around(grid), walls);
    });
    return file;
}

/// The domain of VASP's and XSF files runs over a whole period, or else from the first sample to the last.
FunctionFile with_domain_of_crystal(FunctionFile file, std::string_view name) {
    const UniformGrid& grid = *file.layout.grid;
    file.is_cyclic = file.is_crystal;
    Walls walls{};
    for (int axis = 0; axis < 3; ++axis) {
        file.support.upper[axis] = static_cast<double>(grid.counts[axis] - (file.is_crystal[axis] ? 0 : 1));
        if (file.is_crystal[axis]) walls[axis] = Boundary::periodic;
    }
    file.geometry = naming(name, [&] { return Geometry::of_cell(3, cell_between(grid, file.support, 3), walls); });
    return file;
}

FunctionFile saved_function(const std::vector<Field>& fields, std::string_view name, std::optional<int> component) {
    const auto& [geometry, accuracy] = *fields.front().space;
    FunctionFile file{.description = fmt::format("{} saved at a tolerance of {:g}",
                                                 fields.size() > 1 ? "vector field" : "function", accuracy.tolerance),
                      .dimension = geometry.dimension(),
                      .geometry = geometry,
                      .fields = fields};
    if (!component) return file;
    file.fields = {fields[chosen_component(name, component, fields.size(), "component(s)")]};
    file.description += fmt::format("; component {} of {}", *component, fields.size());
    return file;
}

void require_saved_box(const Geometry& saved, const Geometry& geometry) {
    const auto is_box = [](const Geometry& one) { return !one.is_sheared() && !one.is_turned(); };
    if (!is_box(saved) || !is_box(geometry)) require_same_box(saved, geometry);
    const auto& [lower, upper] = saved.box();
    for (int axis = 0; axis < saved.dimension(); ++axis) {
        if (lower[axis] == geometry.box().lower[axis] && upper[axis] == geometry.box().upper[axis]) continue;
        throw InputError(fmt::format(
            "was saved on a box from {} to {} along {}, but the domain runs from {} to {}; use "
            "the same box, or leave the domain out",
            lower[axis], upper[axis], axis_name(axis), geometry.box().lower[axis], geometry.box().upper[axis]));
    }
}

GridSource spline_of(const FunctionFile& file, const SpaceData& space, Context& context) {
    const std::optional<UniformGrid>& grid = file.layout.grid;
    const bool is_plain_cube = grid && file.geometry->lattice() == nullptr && space.geometry.lattice() == nullptr;
    GridSource spline = is_plain_cube ? grid_source(space, {*grid, box_around(*grid), file.values}, context)
                        : grid ? source_of_samples(space, {*grid, file.support, file.is_crystal, file.values}, context)
                               : source_of_array(space, *file.layout.counts, file.values, context);
    add_warnings(spline.warnings, file.warnings);
    for (std::string& warning : spline.warnings) warning = fmt::format("{}: {}", file.name, warning);
    if (spline.coarse) spline.coarse->warning = fmt::format("{}: {}", file.name, spline.coarse->warning);
    return spline;
}

constexpr std::string_view readable_formats =
    "a function is read from a Gaussian cube, an XSF, a CHGCAR, a LOCPOT, a Molden, an fchk, a .npy or a .glf file";

/// `named` is the format that the file's name implies. Only the name tells VASP's density from its potential.
FunctionFile parse_text(std::string_view text, std::string_view name, std::optional<FileFormat> named,
                        const FileOptions& options, Context& context) {
    const bool goes_by_content =
        named != FileFormat::cube && named != FileFormat::xsf && !(named && looks_like_vasp(text));
    if (goes_by_content) {
        if (auto molecule = parse_molecule(text, name, options, context)) return {.molecule = std::move(molecule)};
        if (looks_like_cube(text)) {
            named = FileFormat::cube;
        } else if (looks_like_xsf(text)) {
            named = FileFormat::xsf;
        }
    }
    if (named == FileFormat::cube) return with_domain_of_cube(parse_cube(text, name, options, context), name, context);
    if (named == FileFormat::xsf) return with_domain_of_crystal(parse_xsf(text, name, options, context), name);
    const VaspKind kind = named == FileFormat::chgcar ? VaspKind::density : VaspKind::potential;
    if (named) return with_domain_of_crystal(parse_vasp(text, name, kind, options, context), name);
    if (looks_like_vasp(text)) {
        refuse(name,
               "this seems to be a file of VASP's, and only its name can tell a density from a potential; put either "
               "CHGCAR or LOCPOT in the name");
    }
    refuse(name, fmt::format("{}, and this is none of them; a cube has two lines of comments, then the number of atoms "
                             "and the origin, then the axes",
                             readable_formats));
}

FunctionFile parse_any(std::string bytes, std::string_view name, std::optional<FileFormat> named,
                       const FileOptions& options, Context& context) {
    using enum FileFormat;
    // A transfer as text damages the second half of a .glf file's magic, which its reader then reports.
    if ((!named || named == chgcar || named == locpot) && bytes.starts_with(glf_magic.substr(0, 4))) named = glf;
    if ((!named || named == chgcar || named == locpot) && bytes.starts_with(npy_magic)) named = npy;
    if (named != glf && named != npy)
        return parse_text(decode_text(std::move(bytes), name), name, named, options, context);
    if (options.units)
        refuse(name, "\"units\" is only for cube files, XSF and VASP's; other files are in the units of the domain");
    if (named == glf && contents_of_glf(bytes, name) == Contents::complex_parts) {
        const std::vector<Field> parts = decode_glf(bytes, name, context, Contents::complex_parts);
        const auto middle = parts.begin() + std::ssize(parts) / 2;
        FunctionFile file = saved_function({parts.begin(), middle}, name, options.component);
        file.description.insert(0, "complex ");
        file.imaginary =
            std::make_shared<const FunctionFile>(saved_function({middle, parts.end()}, name, options.component));
        return file;
    }
    if (named == glf) return saved_function(decode_glf(bytes, name, context), name, options.component);
    if (options.component)
        refuse(name, "\"component\" is only for cube files and saved vector fields; save one array for each component");
    return parse_npy(bytes, name);
}

}  // namespace

FunctionFile read_function_file(const std::filesystem::path& file, const FileOptions& options, Context& context) {
    const std::string name = file.string();
    const std::optional<FileFormat> named =
        format_of(lower_case(file.extension().string()) == ".gz" ? file.stem() : file);
    if (named && (named == FileFormat::vti || named == FileFormat::csv || is_picture(*named)))
        refuse(name, readable_formats);
    FunctionFile result = parse_any(read_file(file, max_data_bytes, &context), name, named, options, context);
    result.name = name;
    if (result.molecule) return result;
    if (!options.density.empty()) refuse(name, R"("density" is only for fchk files; a grid takes "component")");
    if ((options.charge || options.names_nuclei()) && result.layout.atoms.empty())
        refuse(name, R"("charge" and "nuclear_charges" are only for a file that lists atoms)");
    return result;
}

GridSource source_of_file(const FunctionFile& file, std::size_t component, const SpaceData& space, Context& context) {
    return naming(file.name, [&] {
        if (file.dimension != space.geometry.dimension()) {
            throw InputError(fmt::format("is {}D ({}), but the domain is {}D", file.dimension, file.description,
                                         space.geometry.dimension()));
        }
        if (file.fields.empty()) return spline_of(rolled_into(file, space), space, context);
        require_saved_box(*file.geometry, space.geometry);
        return GridSource{file.fields[component], file.fields[component].warnings};
    });
}

}  // namespace greenleaf::internal::formats
