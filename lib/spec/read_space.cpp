#include "spec/read_space.hpp"

#include <fmt/format.h>

#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

Ends read_ends(const Entry& entry) {
    const auto wall = [](const Entry& name) {
        return static_cast<Boundary>(name.choice(keys::boundaries(), "a boundary"));
    };
    if (!entry.is_list()) return wall(entry);
    const std::vector<Entry> pair = entry.items();
    if (pair.size() != 2) entry.expected("a boundary, or a pair with the lower and the upper wall");
    return {wall(pair[0]), wall(pair[1])};
}

Walls read_walls(const Entry& entry, int dimension) {
    const std::vector<Entry> names = entry.is_list() ? entry.items() : std::vector(dimension, entry);
    if (std::ssize(names) != dimension) {
        entry.expected(fmt::format("one boundary, or a list of {} with one or a pair for each axis", dimension));
    }
    Walls walls{};
    for (int axis = 0; axis < dimension; ++axis) walls[axis] = read_ends(names[axis]);
    return walls;
}

/// The box has free walls.
Geometry read_box(const Entry& domain) {
    const Entry lower = domain.require("lower", "the box's lower corner, such as [0, 0, 0]");
    const Entry upper = domain.require("upper", "the box's upper corner, such as [1, 1, 1]");
    const auto dimension = static_cast<int>(lower.numbers().size());
    if (dimension < 1 || dimension > 3) lower.expected("1 to 3 coordinates, since their number is the dimension");
    const Box box{lower.point(dimension), upper.point(dimension)};
    return domain.blame([&] { return Geometry(dimension, box); });
}

Geometry read_cell(const Entry& domain, const Entry& list) {
    for (const char* key : {"lower", "upper"}) {
        if (const auto corner = domain.find(key))
            corner->fail(R"(give either "cell" or a box's corners; a cell's corner is "origin")");
    }
    const std::vector<Entry> vectors = list.is_list() ? list.items() : std::vector<Entry>();
    const auto dimension = static_cast<int>(vectors.size());
    if (dimension < 2 || dimension > 3 || !vectors.front().is_list())
        list.expected("a list of 2 or 3 lattice vectors, such as [[2, 0], [1, 2]]");
    UnitCell cell;
    for (int n = 0; n < dimension; ++n) cell.vectors[n] = vectors[n].point(dimension);
    if (const auto origin = domain.find("origin")) cell.origin = origin->point(dimension);
    const auto boundary = domain.find("boundary");
    const Walls walls = boundary ? read_walls(*boundary, dimension) : all_periodic;
    return list.blame([&] { return Geometry::of_cell(dimension, cell, walls); });
}

Geometry read_shape(const Entry& job, const Entry& domain, const std::optional<Geometry>& default_geometry) {
    if (const auto cell = domain.find("cell")) return read_cell(domain, *cell);
    if (const auto origin = domain.find("origin"))
        origin->fail(R"(this is the corner of a "cell"; a box's is "lower")");
    Geometry geometry = default_geometry && !names_box(job) ? *default_geometry : read_box(domain);
    const auto boundary = domain.find("boundary");
    if (!boundary) return geometry;
    const Walls walls = read_walls(*boundary, geometry.dimension());
    return boundary->blame([&] { return geometry.with_walls(walls); });
}

}  // namespace

Geometry read_geometry(const Entry& job, const std::optional<Geometry>& default_geometry) {
    if (default_geometry && !job.find("domain")) return *default_geometry;
    const Entry domain = job.require("domain", R"(the box, such as {"lower": [0, 0, 0], "upper": [1, 1, 1]})");
    keys::check(domain, "domain");
    const Geometry shape = read_shape(job, domain, default_geometry);
    const auto bloch = domain.find("bloch");
    return bloch ? bloch->blame([&, wave = bloch->point(shape.dimension())] { return shape.with_bloch(wave); }) : shape;
}

bool names_box(const Entry& job) {
    const auto domain = job.find("domain");
    return domain && (domain->find("lower") || domain->find("upper") || domain->find("cell"));
}

SpacePtr read_space(const Entry& job, const std::optional<Geometry>& default_geometry) {
    const Geometry geometry = read_geometry(job, default_geometry);
    return facade::make_space(geometry, keys::read<Accuracy>(job));
}

}  // namespace greenleaf::internal::spec
