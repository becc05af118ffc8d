#include "formats/draw/picture.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

#include "formats/draw/figure.hpp"
#include "formats/pictures.hpp"
#include "formats/read/elements.hpp"
#include "formats/sampling.hpp"
#include "formats/text.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Outlines that are closer than this many pixels would hide the function.
constexpr double finest_outline = 4;

/// Values of one sign would not show in a diverging map if they stay under this fraction of those of the other.
constexpr double visible_part = 0.005;

/// The height of a curve's frame as a part of its width, and the room left above and below the curve.
constexpr double curve_aspect = 0.6;
constexpr double curve_margin = 0.05;

/// An atom within this many bohr of a picture's plane or line counts as on it.
constexpr double atom_radius = 0.7;

/// When a potential's poles are cut off, this fraction of its values stays as it is.
constexpr double uncut_part = 0.75;

double position_on(const PictureScale& scale, double value) {
    return (value - scale.lower) / (scale.upper - scale.lower);
}

/// A plane on the face between two boxes belongs to the upper one.
bool meets(const Box& box, const Box& view, const Geometry& geometry) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const bool on_last_face = box.upper[axis] == geometry.box().upper[axis];
        if (box.lower[axis] > view.upper[axis] || (box.upper[axis] <= view.lower[axis] && !on_last_face)) return false;
    }
    return true;
}

/// A visitor gets a box in view and its children, which are null for a leaf. It returns whether to visit those too.
using BoxVisitor = std::function<bool(const Box&, const Family*)>;

void visit_boxes(const Family& family, const Geometry& geometry, const Box& view, const BoxVisitor& visit) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!geometry.has_lane(family.key.level, lane)) continue;
        const Box box = geometry.box(family.key, lane);
        const Family* children = family.children[lane].get();
        if (meets(box, view, geometry) && visit(box, children) && children != nullptr) {
            visit_boxes(*children, geometry, view, visit);
        }
    }
}

/// The lines along which boxes are split.
std::vector<Stroke> outlines_of(std::span<const Field> components, const OutputPlan& plan, const Picture& picture) {
    const Geometry& geometry = components.front().space->geometry;
    const std::array scales{picture.across, picture.up};
    std::vector<Stroke> strokes;
    const auto add_splits = [&](const Box& box, const Family* children) {
        if (children == nullptr) return false;
        Stroke diagonal{{{0, 0}, {1, 1}}};
        for (std::size_t i = 0; i < plan.open_axes.size(); ++i) {
            diagonal[0][i] = position_on(scales[i], box.lower[plan.open_axes[i]]);
            diagonal[1][i] = position_on(scales[i], box.upper[plan.open_axes[i]]);
        }
        bool is_visible = false;
        for (std::size_t i = 0; i < plan.open_axes.size(); ++i) {
            const int axis = plan.open_axes[i];
            if (box.upper[axis] - box.lower[axis] < 2 * finest_outline * plan.grid.step[axis]) continue;
            is_visible = true;
            const double middle = (diagonal[0][i] + diagonal[1][i]) / 2;
            if (!geometry.splits(children->key.level, axis) || middle <= 0 || middle >= 1) continue;
            Stroke& stroke = strokes.emplace_back();
            for (std::size_t end = 0; end < 2; ++end) {
                stroke[end][i] = middle;
                stroke[end][1 - i] = std::clamp(diagonal[end][1 - i], 0.0, 1.0);
            }
        }
        return is_visible;
    };
    for (const Field& field : components) visit_boxes(*field.root, geometry, plan.box, add_splits);
    std::ranges::sort(strokes);
    strokes.erase(std::unique(strokes.begin(), strokes.end()), strokes.end());
    return strokes;
}

/// The range of `values`, widened for a constant so that its error does not fill the picture.
PictureScale scale_for(std::span<const double> values, std::string_view label, double tolerance) {
    const auto [least, most] = std::ranges::minmax(values);
    const double size = std::max(-least, most);
    if (!(size < 1e300)) throw Error("the function's values are too large to draw; scale it down");
    if (size < 1e-290) return {std::string(label), -1, 1};
    const double padding = most - least > std::max(tolerance, 1e-12) * size ? 0 : size / 10;
    return {std::string(label), least - padding, most + padding};
}

/// Poles would leave no colours for the valleys between them, which are what chemists look for.
void cut_off_poles(std::vector<double>& values) {
    std::vector<double> sorted = values;
    const auto cut = sorted.begin() + static_cast<std::ptrdiff_t>(uncut_part * static_cast<double>(sorted.size()));
    std::ranges::nth_element(sorted, cut);
    const double ceiling = std::max(std::abs(*cut), -std::ranges::min(values));
    for (double& value : values) value = std::min(value, ceiling);
}

constexpr std::string_view potential_label = "hartree, cut off near the nuclei";

/// A plane shows all atoms, as they fall on it, and a line only those that it passes.
std::vector<AtomMark> marks_of(std::span<const Atom> atoms, const OutputPlan& plan) {
    std::vector<AtomMark> marks;
    for (const Atom& atom : atoms) {
        FramePoint point{};
        double distance = 0;
        for (int axis = 0, n_open = 0; axis < 3; ++axis) {
            const double offset =
                scalar_product(plan.turned.value_or(cartesian_frame)[axis], atom.at) - plan.box.lower[axis];
            const double side = plan.box.upper[axis] - plan.box.lower[axis];
            if (side > 0) point[n_open++] = offset / side;
            if (side == 0) distance = std::hypot(distance, offset);
        }
        const bool is_near = distance <= atom_radius;
        if (std::ranges::min(point) < 0 || std::ranges::max(point) > 1 || (!is_near && plan.open_axes.size() == 1))
            continue;
        marks.push_back({point, is_near ? element_symbol(atom.number) : ""});
    }
    return marks;
}

/// Walks along a line through a cell, whose leaves lie at any slant to it, in steps that are a part of the leaf there.
void walk_through_leaves(const Field& field, const OutputPlan& plan, int n_per_leaf, std::vector<double>& places) {
    const Geometry& geometry = field.space->geometry;
    const int axis = plan.open_axes[0];
    const double least = 1e-12 * std::max(std::abs(plan.box.lower[axis]), std::abs(plan.box.upper[axis]));
    constexpr std::size_t most_places = 1 << 22;  // A line through very many cells shows no single peak.
    for (Vector at = plan.box.lower; at[axis] < plan.box.upper[axis] && places.size() < most_places;) {
        places.push_back(at[axis]);
        const int level = leaf_at(field, geometry.placed(at)).family->key.level;
        at[axis] += std::max(least, geometry.narrowest(level) * geometry.length() / n_per_leaf);
    }
}

/// Adds the frame's ends to the pixels' centres, and more points in each small leaf so that no narrow peak is missed.
std::vector<double> curve_coordinates(std::span<const Field> components, const OutputPlan& plan,
                                      std::vector<double> centres) {
    const int axis = plan.open_axes[0];
    const SpaceData& space = *components.front().space;
    const int n_per_leaf = 2 * space.accuracy.order;
    const auto add_leaf = [&](const Box& box, const Family* children) {
        const double step = (box.upper[axis] - box.lower[axis]) / n_per_leaf;
        for (int i = 0; children == nullptr && step < plan.grid.step[axis] && i < n_per_leaf; ++i) {
            centres.push_back(std::clamp(box.lower[axis] + i * step, plan.box.lower[axis], plan.box.upper[axis]));
        }
        return true;
    };
    for (const Field& field : components) {
        space.geometry.lattice() != nullptr ? walk_through_leaves(field, plan, n_per_leaf, centres)
                                            : visit_boxes(*field.root, space.geometry, plan.box, add_leaf);
    }
    centres.insert(centres.end(), {plan.box.lower[axis], plan.box.upper[axis]});
    std::ranges::sort(centres);
    centres.erase(std::unique(centres.begin(), centres.end()), centres.end());
    return centres;
}

/// Keeps only the lowest and the highest point in each of `n_columns` of pixels, which looks the same.
std::vector<FramePoint> thinned(std::span<const FramePoint> curve, std::size_t n_columns) {
    const auto column = [&](const FramePoint& point) { return std::floor(point[0] * static_cast<double>(n_columns)); };
    std::vector<FramePoint> kept;
    for (auto begin = curve.begin(); begin != curve.end();) {
        const auto end =
            std::find_if(begin, curve.end(), [&](const FramePoint& point) { return column(point) != column(*begin); });
        const auto [low, high] =
            std::minmax_element(begin, end, [](const FramePoint& a, const FramePoint& b) { return a[1] < b[1]; });
        kept.push_back(*std::min(low, high));
        if (low != high) kept.push_back(*std::max(low, high));
        begin = end;
    }
    return kept;
}

void add_curves(Picture& picture, std::span<const Field> components, const OutputPlan& plan,
                const OutputRequest& request, const OutputDefaults& defaults, Context& context) {
    const std::span range = request.range;
    const std::span nuclei = defaults.nuclei;
    const auto& [geometry, accuracy] = *components.front().space;
    GridCoordinates grid = coordinates_of(plan.grid, geometry);
    std::vector<double>& along = grid[plan.open_axes[0]];
    along = curve_coordinates(components, plan, along);
    const auto points = [&] {
        std::vector<Vector> all;
        append_points({grid[0], grid[1], grid[2]}, all);
        return all;
    };
    std::vector<double> values =
        as_shown(sample_components(components, grid, context, nuclei), components, points, request, defaults);
    const std::size_t n_curves = values.size() / along.size();
    if (!nuclei.empty() && range.empty()) cut_off_poles(values);
    picture.height = std::lround(curve_aspect * static_cast<double>(picture.width));
    picture.up = scale_for(values, nuclei.empty() ? "value" : potential_label, accuracy.tolerance);
    const double margin = curve_margin * (picture.up.upper - picture.up.lower);
    picture.up.lower -= margin;
    picture.up.upper += margin;
    if (!range.empty()) picture.up = {picture.up.label, range[0], range[1]};
    for (double& value : values) value = std::clamp(value, picture.up.lower, picture.up.upper);
    for (std::size_t c = 0; c < n_curves; ++c) {
        std::vector<FramePoint> curve(along.size());
        for (std::size_t i = 0; i < along.size(); ++i) {
            curve[i] = {position_on(picture.across, along[i]), position_on(picture.up, values[i * n_curves + c])};
        }
        picture.curves.push_back(thinned(curve, picture.width));
    }
}

std::vector<double> magnitudes(std::span<const double> values, std::size_t n_components) {
    std::vector<double> sizes(values.size() / n_components);
    for (std::size_t i = 0; i < values.size(); ++i)
        sizes[i / n_components] = std::hypot(sizes[i / n_components], values[i]);
    return sizes;
}

/// The values at the pixels, column by column from the bottom.
std::vector<double> pixel_values(std::span<const Field> components, const OutputPlan& plan,
                                 std::span<const Atom> nuclei, Context& context) {
    if (!plan.turned)
        return sample_components(components, coordinates_of(plan.grid, components.front().space->geometry), context,
                                 nuclei);
    std::vector<Vector> points = points_of(plan.grid, 0, plan.grid.counts[0]);
    for (Vector& point : points) point = combined(*plan.turned, point);
    return sample_components(components, points, context, nuclei);
}

/// Joins the places where the edges of each square of pixels cross `level`.
std::vector<Stroke> contour_of(std::span<const double> values, double level, std::size_t width, std::size_t height) {
    constexpr std::array<std::array<std::size_t, 2>, 5> corners{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
    std::vector<Stroke> strokes;
    for (std::size_t column = 0; column + 1 < width; ++column) {
        for (std::size_t row = 0; row + 1 < height; ++row) {
            for (std::size_t edge = 0, n_crossings = 0; edge < 4; ++edge) {
                const auto& [from, to] = std::tie(corners[edge], corners[edge + 1]);
                const double first = values[(column + from[0]) * height + row + from[1]] - level;
                const double second = values[(column + to[0]) * height + row + to[1]] - level;
                if ((first > 0) == (second > 0)) continue;
                const auto place = [&, part = first / (first - second)](std::size_t start, std::size_t axis,
                                                                        std::size_t count) {
                    return (0.5 + std::lerp(start + corners[edge][axis], start + corners[edge + 1][axis], part)) /
                           static_cast<double>(count);
                };
                if (n_crossings % 2 == 0) strokes.emplace_back();
                strokes.back()[n_crossings++ % 2] = {place(column, 0, width), place(row, 1, height)};
            }
        }
    }
    return strokes;
}

/// The phase is the hue, and the modulus the brightness.
void add_hues(Picture& picture, std::span<const double> pairs, std::span<const double> range) {
    const std::vector<double> moduli = magnitudes(pairs, 2);
    const PictureScale brightness{
        "", range.empty() ? 0 : range[0],
        range.empty() ? std::max(std::ranges::max(moduli), std::numeric_limits<double>::min()) : range[1]};
    picture.map = ColourMap::cyclic;
    picture.shades = {fmt::format("phase; brightest at a modulus of {:.3g}", brightness.upper), -std::numbers::pi,
                      std::numbers::pi};
    picture.pixels.reserve(moduli.size());
    for (std::size_t row = picture.height; row-- > 0;) {
        for (std::size_t n = row; n < moduli.size(); n += picture.height)
            picture.pixels.push_back(colour_of_phase(std::atan2(pairs[2 * n + 1], pairs[2 * n]),
                                                     std::clamp(position_on(brightness, moduli[n]), 0.0, 1.0)));
    }
}

void add_colours(Picture& picture, std::span<const Field> components, const OutputPlan& plan,
                 const OutputRequest& request, const OutputDefaults& defaults, Context& context) {
    const std::span range = request.range;
    const std::span nuclei = defaults.nuclei;
    const Accuracy& accuracy = components.front().space->accuracy;
    std::vector<double> values = as_shown(
        pixel_values(components, plan, nuclei, context), components,
        [&] { return points_of(plan.grid, 0, plan.grid.counts[0]); }, request, defaults);
    const std::size_t n_shown = values.size() / (picture.width * picture.height);
    if (picture.is_complex && n_shown == 2) return add_hues(picture, values, range);
    if (!nuclei.empty() && range.empty()) cut_off_poles(values);
    if (n_shown > 1) values = magnitudes(values, n_shown);

    PictureScale& shades = picture.shades;
    shades = scale_for(values,
                       n_shown > 1      ? "magnitude"
                       : nuclei.empty() ? "value"
                                        : potential_label,
                       accuracy.tolerance);
    const double size = std::max(-shades.lower, shades.upper);
    if (!nuclei.empty() || std::min(-shades.lower, shades.upper) > std::max(visible_part, accuracy.tolerance) * size) {
        picture.map = nuclei.empty() ? ColourMap::diverging : ColourMap::reversed;
        shades = {shades.label, -size, size};
    }
    if (!range.empty()) shades = {shades.label, range[0], range[1]};
    picture.pixels.reserve(values.size());
    for (std::size_t row = picture.height; row-- > 0;) {
        for (std::size_t column = 0; column < picture.width; ++column) {
            picture.pixels.push_back(
                colour_at(picture.map, position_on(shades, values[column * picture.height + row])));
        }
    }
}

}  // namespace

Picture picture_of(std::span<const Field> components, const OutputPlan& plan, const OutputRequest& request,
                   const OutputDefaults& defaults, Context& context) {
    const Geometry& geometry = components.front().space->geometry;
    const auto scale_along = [&](int axis) {
        const std::string name =
            plan.turned ? std::array{"along the molecule", "across it"}[axis] : std::string{axis_name(axis)};
        return PictureScale{name + (defaults.source.atoms.empty() ? "" : ", in bohr"), plan.box.lower[axis],
                            plan.box.upper[axis]};
    };
    Picture picture;
    picture.title = printable(request.title);
    picture.is_complex = defaults.is_complex && !request.part;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (plan.box.lower[axis] < plan.box.upper[axis]) continue;
        picture.place +=
            fmt::format("{}{} = {:.9g}", picture.place.empty() ? "" : ", ", axis_name(axis), plan.box.lower[axis]);
    }
    if (plan.turned) picture.place = fmt::format("the plane normal to ({:.3f})", fmt::join((*plan.turned)[2], ", "));
    picture.width = plan.grid.counts[plan.open_axes[0]];
    picture.across = scale_along(plan.open_axes[0]);
    if (plan.open_axes.size() == 1) {
        add_curves(picture, components, plan, request, defaults, context);
    } else {
        picture.height = plan.grid.counts[plan.open_axes[1]];
        picture.up = scale_along(plan.open_axes[1]);
        add_colours(picture, components, plan, request, defaults, context);
    }
    if (defaults.density && plan.open_axes.size() == 2) {
        picture.contour = contour_of(pixel_values({&*defaults.density, 1}, plan, {}, context), defaults.contour,
                                     picture.width, picture.height);
        picture.place += fmt::format("; the line is the density {:g}", defaults.contour);
    }
    if (defaults.nuclei.empty() && geometry.lattice() == nullptr && !plan.turned)
        picture.outlines = outlines_of(components, plan, picture);
    picture.atoms = marks_of(defaults.source.atoms, plan);
    return picture;
}

bool can_draw() {
    return true;
}

std::string draw(std::span<const Field> components, const OutputRequest& request, const OutputPlan& plan,
                 const OutputDefaults& defaults, Context& context) {
    Picture picture =
        picture_of(components, plan, request,
                   request.average ? OutputDefaults{.is_complex = defaults.is_complex} : defaults, context);
    if (request.average) picture.across.label = "height";
    return plan.format == FileFormat::svg ? svg_of(picture) : png_of(picture);
}

}  // namespace greenleaf::internal::formats
