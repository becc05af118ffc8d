#include "formats/write/planning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "formats/limits.hpp"
#include "formats/pictures.hpp"
#include "formats/text.hpp"
#include "formats/write/writers.hpp"
#include "function/cells/plane_average.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/molecule.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// The points along each axis of a line, a plane and a volume. They give round steps and a few megabytes at most.
constexpr std::array<std::size_t, 3> default_counts{1001, 201, 81};

/// A picture has this many pixels along its longer side. The other is stretched to at least a quarter of that.
constexpr double default_pixels = 800;
constexpr double most_oblong = 4;

/// A molecule's slanted plane is shown this many bohr beyond its atoms. One within a degree of two axes is not slanted.
constexpr double plane_margin = 4.5;
constexpr double aligned_cosine = 0.99985;

/// The first key given among those that shape a grid, or null.
const char* grid_key(const OutputRequest& request) {
    if (!request.points.empty()) return "points";
    if (!request.lower.empty()) return "lower";
    if (!request.upper.empty()) return "upper";
    return request.slice ? "slice" : nullptr;
}

FileFormat checked_format(const OutputRequest& request, int dimension) {
    const std::optional<FileFormat> format = format_of(request.file);
    if (!format || format == FileFormat::chgcar) {
        refuse("file", fmt::format("{}: the extension picks the format, and must be .cube, .xsf, .npy, .vti, .csv, "
                                   ".svg, .png or .glf, unless the name is a LOCPOT's",
                                   request.file.string()));
    }
    if ((format == FileFormat::cube || format == FileFormat::xsf || format == FileFormat::locpot) && dimension != 3) {
        refuse("file",
               fmt::format("{}: {} is 3D, but the function is {}D; write .npy, .vti or .csv", request.file.string(),
                           format == FileFormat::cube ? "a cube" : "this format", dimension));
    }
    if (is_picture(*format) && !can_draw()) {
        refuse("file", fmt::format("{}: this program was linked without Cairo, which pictures need; link "
                                   "greenleaf::greenleaf from a build with GREENLEAF_BUILD_PICTURES, or write .vti",
                                   request.file.string()));
    }
    if (!request.title.empty() && !is_picture(*format)) refuse("title", "is only for .svg and .png files");
    if (!request.range.empty() && !is_picture(*format)) refuse("range", "is only for .svg and .png files");
    if (!request.range.empty() && !(request.range.size() == 2 && request.range[0] < request.range[1] &&
                                    std::isfinite(request.range[1] - request.range[0])))
        refuse("range", "give the lowest and then the highest value, such as [-0.05, 0.05]");
    if (request.digits != 0 && *format != FileFormat::cube)
        refuse("digits", "is only for .cube files; the others have all the digits that the tolerance needs");
    if (request.digits != 0 && (request.digits < 6 || request.digits > 17))
        refuse("digits", fmt::format("found {}; give from 6 to 17", request.digits));
    if (*format == FileFormat::glf && grid_key(request) != nullptr) {
        refuse(grid_key(request), "a .glf file holds the whole function exactly, not a grid; leave this key out");
    }
    return *format;
}

void check_part(const OutputRequest& request, FileFormat format, bool is_complex) {
    if (request.part && (!is_complex || format == FileFormat::glf))
        refuse("part", "is only for the values of a complex function");
    if (is_complex && !request.part &&
        (format == FileFormat::cube || format == FileFormat::xsf || format == FileFormat::locpot))
        refuse("part", "the function is complex, and this format is real; give real, imaginary, modulus or phase");
}

Vector corner(std::string_view key, std::span<const double> given, const Vector& fallback, const Geometry& geometry) {
    if (given.empty()) return fallback;
    if (std::ssize(given) != geometry.dimension()) {
        refuse(key, fmt::format("found {} numbers; give one for each of {} axes", given.size(), geometry.dimension()));
    }
    Vector point{};
    std::ranges::copy(given, point.begin());
    const Box& domain = geometry.box();
    if (!geometry.holds(point)) {
        refuse(key, fmt::format("{} lies outside the domain, which {}", geometry.describe_given(point),
                                geometry.describe_extent()));
    }
    if (geometry.lattice() != nullptr) return point;
    for (int axis = 0; axis < 3; ++axis) point[axis] = std::clamp(point[axis], domain.lower[axis], domain.upper[axis]);
    return point;
}

/// The part of the source's view that lies in the domain. A slice may lie outside the view.
Box default_box(const OutputRequest& request, const Geometry& geometry, const SourceLayout& source) {
    Box box = geometry.bounds();
    for (int axis = 0; source.view && axis < geometry.dimension(); ++axis) {
        const double lower = std::max(box.lower[axis], source.view->lower[axis]);
        const double upper = std::min(box.upper[axis], source.view->upper[axis]);
        if (lower >= upper || (request.slice && request.slice->axis == axis)) continue;
        box.lower[axis] = lower;
        box.upper[axis] = upper;
    }
    return box;
}

Box box_of(const OutputRequest& request, const Geometry& geometry, const Box& fallback) {
    Box box{corner("lower", request.lower, fallback.lower, geometry),
            corner("upper", request.upper, fallback.upper, geometry)};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (box.upper[axis] < box.lower[axis]) {
            refuse("upper", fmt::format("is {} along {}, but must be at least lower's {}", box.upper[axis],
                                        axis_name(axis), box.lower[axis]));
        }
    }
    if (!request.slice) return box;
    const auto [axis, at] = *request.slice;
    if (geometry.dimension() != 3)
        refuse("slice", fmt::format("is for 3D, and the domain is {}D", geometry.dimension()));
    if (geometry.lattice() == nullptr && !(at >= box.lower[axis] && at <= box.upper[axis])) {
        refuse("slice", fmt::format("{} = {} misses the box, which runs from {} to {}", axis_name(axis), at,
                                    box.lower[axis], box.upper[axis]));
    }
    box.lower[axis] = box.upper[axis] = at;
    return box;
}

double side_of(const Box& box, int axis) {
    return box.upper[axis] - box.lower[axis];
}

/// A picture of a volume shows its middle plane of constant z.
void find_open_axes(OutputPlan& plan) {
    for (int axis = 0; axis < 3; ++axis) {
        if (side_of(plan.box, axis) > 0) plan.open_axes.push_back(axis);
    }
    if (!is_picture(plan.format)) return;
    if (plan.open_axes.empty()) refuse("upper", "equals lower, but a picture needs a line or a plane");
    if (plan.open_axes.size() == 3) {
        plan.box.lower[2] = plan.box.upper[2] = plan.box.lower[2] + side_of(plan.box, 2) / 2;
        plan.open_axes.pop_back();
    }
}

Counts default_counts_of(const OutputPlan& plan, const SourceLayout& source) {
    double longest = 0;
    for (const int axis : plan.open_axes) longest = std::max(longest, side_of(plan.box, axis));
    Counts counts{1, 1, 1};
    for (const int axis : plan.open_axes) {
        if (is_picture(plan.format)) {
            counts[axis] = std::lround(default_pixels * std::max(side_of(plan.box, axis) / longest, 1 / most_oblong));
        } else {
            counts[axis] = source.counts ? std::max<std::size_t>((*source.counts)[axis], 2)
                                         : default_counts[plan.open_axes.size() - 1];
        }
    }
    return counts;
}

/// `points` has one count for all open axes, one for each of them, or one for each axis of the space.
Counts given_counts(std::span<const std::int64_t> points, const OutputPlan& plan, int dimension) {
    const bool per_axis = std::ssize(points) == dimension;
    if (!per_axis && points.size() != 1 && points.size() != plan.open_axes.size()) {
        refuse("points",
               fmt::format("found {} counts; give one for each of {} axes, or one for all", points.size(), dimension));
    }
    if (const std::int64_t least = std::ranges::min(points); least < 1) {
        refuse("points", fmt::format("found {}; a count must be positive", least));
    }
    Counts counts{1, 1, 1};
    for (std::size_t i = 0; i < plan.open_axes.size(); ++i) {
        const int axis = plan.open_axes[i];
        counts[axis] = static_cast<std::size_t>(points[per_axis ? axis : std::min(i, points.size() - 1)]);
        if (counts[axis] == 1) {
            refuse("points",
                   fmt::format("one point cannot span {0} from {1} to {2}; give more, or make lower and upper "
                               "equal along {0}",
                               axis_name(axis), plan.box.lower[axis], plan.box.upper[axis]));
        }
    }
    return counts;
}

Counts counts_for(const OutputRequest& request, const OutputPlan& plan, const SourceLayout& source, int dimension) {
    const Counts counts =
        request.points.empty() ? default_counts_of(plan, source) : given_counts(request.points, plan, dimension);
    if (is_picture(plan.format) && std::ranges::max(counts) > max_picture_points) {
        refuse("points", fmt::format("found {}; a picture has at most {} along a side", std::ranges::max(counts),
                                     max_picture_points));
    }
    if (const auto fault = grid_size_fault(counts, dimension)) refuse("points", *fault);
    if (plan.format == FileFormat::csv && n_points(counts) > max_table_rows) {
        refuse("points", fmt::format("a grid of {} has too many rows for a .csv, whose limit is {}; write .npy or .vti",
                                     describe(counts, dimension), max_table_rows));
    }
    return counts;
}

UniformGrid pixel_centres(const Box& box, const Counts& counts) {
    UniformGrid grid{.counts = counts};
    for (int axis = 0; axis < 3; ++axis) {
        grid.step[axis] = side_of(box, axis) / static_cast<double>(counts[axis]);
        grid.first[axis] = box.lower[axis] + grid.step[axis] / 2;
    }
    return grid;
}

/// Whether as many steps as the grid has points along `axis` make that vector of the domain's cell.
bool fills_cell(const UniformGrid& grid, const Geometry& geometry, int axis) {
    const Vector step = steps_of(grid, 3)[axis];
    return length_of(moved(geometry.cell().vectors[axis], -static_cast<double>(grid.counts[axis]), step)) <=
           1e-9 * length_of(step);
}

/// Covers the whole domain along the vectors of its cell, with the source's own grid if that fits.
OutputPlan plan_whole_cell(OutputPlan plan, const OutputRequest& request, const Geometry& geometry,
                           const SourceLayout& source) {
    const int dimension = geometry.dimension();
    const Walls walls = plan.format == FileFormat::locpot ? all_periodic : geometry.given_walls();
    bool keeps_grid = request.points.empty() && source.grid && dimension == 3 && lies_in(*source.grid, geometry);
    plan.box = geometry.bounds();
    for (int axis = 0; axis < dimension; ++axis) {
        plan.open_axes.push_back(axis);
        plan.repeats[axis] = walls[axis] == Boundary::periodic;
        keeps_grid = keeps_grid &&
                     (plan.repeats[axis] ? fills_cell(*source.grid, geometry, axis) : source.grid->counts[axis] > 1);
    }
    const Counts counts = counts_for(request, plan, source, dimension);
    plan.grid = keeps_grid ? *source.grid : grid_spanning(geometry.cell(), walls, counts, dimension);
    if (!lies_in(plan.grid, geometry)) {
        refuse("file",
               "the cell is only nearly normal to its walls, so its grid would cross them; give its vectors more "
               "digits, or give lower and upper");
    }
    return plan;
}

OutputPlan plan_average(OutputRequest request, const Geometry& geometry, const OutputDefaults& defaults) {
    if (!defaults.nuclei.empty())
        refuse("average", "is not for the task esp; apply the operator coulomb to a density with its nuclei");
    if (request.slice) refuse("slice", "an average over planes is a curve; leave this key out");
    if (geometry.has_phases()) refuse("average", "a function with Bloch's phases has none");
    const int axis = *std::exchange(request.average, std::nullopt);
    const Geometry line = naming("average", [&] { return line_across(geometry, axis); });
    OutputDefaults curve;
    curve.is_complex = defaults.is_complex;
    return plan_output(request, line, curve);
}

/// Cuts the plan's box in the plane that lies nearest to the atoms, as far as the domain has room for it.
void cut_through_molecule(OutputPlan& plan, std::span<const Atom> atoms, const Geometry& geometry) {
    const Frame frame = principal_axes(atoms);
    std::vector<Atom> turned(atoms.begin(), atoms.end());
    Vector centre{};
    for (Atom& atom : turned) {
        centre = moved(centre, 1.0 / static_cast<double>(atoms.size()), atom.at);
        atom.at = components_in(frame, atom.at);
    }
    Box plane = box_around(turned, plane_margin);
    plane.lower[2] = plane.upper[2] = scalar_product(frame[2], centre);
    const auto axis = std::ranges::max_element(frame[2], {}, [](double x) { return std::abs(x); }) - frame[2].begin();
    if (std::abs(frame[2][axis]) < aligned_cosine &&
        encloses(geometry.box(), range_in(tree::transposed(frame), plane))) {
        plan.box = plane;
        plan.turned = frame;
    } else {
        plan.box.lower[axis] = plan.box.upper[axis] =
            std::clamp(centre[axis], plan.box.lower[axis], plan.box.upper[axis]);
    }
}

OutputPlan plan_points(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults) {
    OutputPlan plan;
    plan.format = checked_format(request, geometry.dimension());
    check_part(request, plan.format, defaults.is_complex);
    if (plan.format == FileFormat::glf && !defaults.nuclei.empty()) {
        refuse("file",
               "a .glf file cannot hold the poles of an electrostatic potential; write a grid, or apply the operator "
               "coulomb for the electrons' part");
    }
    const bool is_plain = grid_key(request) == nullptr;
    plan.at_probes = plan.format == FileFormat::csv && is_plain && !defaults.probes.empty();
    if (plan.format == FileFormat::glf || plan.at_probes) return plan;

    const bool names_part = !request.lower.empty() || !request.upper.empty() || request.slice;
    const bool is_crystals = plan.format == FileFormat::xsf || plan.format == FileFormat::locpot;
    if (names_part && plan.format == FileFormat::locpot)
        refuse("file", "a LOCPOT holds the whole cell; leave lower, upper and slice out, or write .xsf or .cube");
    if (!names_part &&
        (is_crystals || (geometry.lattice() != nullptr && !is_picture(plan.format) && plan.format != FileFormat::vti)))
        return plan_whole_cell(plan, request, geometry, defaults.source);

    plan.box = box_of(request, geometry, default_box(request, geometry, defaults.source));
    if (is_picture(plan.format) && !names_part && defaults.source.view && !defaults.source.atoms.empty() &&
        geometry.lattice() == nullptr)
        cut_through_molecule(plan, defaults.source.atoms, geometry);
    find_open_axes(plan);
    if (plan.format == FileFormat::xsf && plan.open_axes.size() < 3)
        refuse("file", "an XSF grid needs a volume; write a plane as .cube, .npy or .vti");
    if (geometry.lattice() != nullptr &&
        !lies_in({{2, 2, 2}, plan.box.lower, moved(plan.box.upper, -1, plan.box.lower)}, geometry)) {
        refuse(
            request.slice ? "slice" : "lower",
            fmt::format("the box from {} to {} leaves the domain, which {}; give a lower and an upper corner within it",
                        geometry.describe_given(plan.box.lower), geometry.describe_given(plan.box.upper),
                        geometry.describe_extent()));
    }
    const std::optional<UniformGrid>& grid = defaults.source.grid;
    if (plan.format == FileFormat::cube && is_plain && grid && lies_in(*grid, geometry)) {
        plan.grid = *grid;
        return plan;
    }
    const Counts counts = counts_for(request, plan, defaults.source, geometry.dimension());
    const Geometry view = geometry.lattice() != nullptr ? Geometry(geometry.dimension(), geometry.bounds()) : geometry;
    plan.grid = is_picture(plan.format) ? pixel_centres(plan.box, counts) : grid_spanning(view, plan.box, counts);
    return plan;
}

}  // namespace

OutputPlan plan_output(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults) {
    if (request.average) return plan_average(request, geometry, defaults);
    OutputPlan plan = plan_points(request, geometry, defaults);
    if (plan.format != FileFormat::cube || request.digits != 0) return plan;
    const std::optional<UniformGrid> held = grid_for_columns(plan.grid, geometry);
    if (!held)
        refuse("digits",
               "a cube's fixed columns cannot hold this grid; give this key for a free layout, or write .vti");
    plan.grid = *held;
    return plan;
}

}  // namespace greenleaf::internal::formats
