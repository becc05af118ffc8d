#include "job/read/read_space.hpp"

#include <fmt/core.h>

#include "job/read/keys.hpp"

namespace greenleaf::internal::job {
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
    for (int axis = 0; axis < dimension; ++axis) {
        walls[axis] = read_ends(names[axis]);
    }
    return walls;
}

/// With free walls.
Geometry read_box(const Entry& domain) {
    const Entry lower = domain.require("lower", "the box's lower corner, such as [0, 0, 0]");
    const Entry upper = domain.require("upper", "the box's upper corner, such as [1, 1, 1]");
    const auto dimension = static_cast<int>(lower.numbers().size());
    if (dimension < 1 || dimension > 3) lower.expected("1 to 3 coordinates, since their number is the dimension");
    const Box box{lower.point(dimension), upper.point(dimension)};
    return domain.blame([&] { return Geometry(dimension, box); });
}

}  // namespace

Geometry read_geometry(const Entry& job, const std::optional<Geometry>& default_geometry) {
    if (default_geometry && !job.find("domain")) return *default_geometry;
    const Entry domain = job.require("domain", R"(the box, such as {"lower": [0, 0, 0], "upper": [1, 1, 1]})");
    domain.allow_keys(keys::domain());
    const Geometry geometry = default_geometry && !names_box(job) ? *default_geometry : read_box(domain);
    const auto boundary = domain.find("boundary");
    if (!boundary) return geometry;
    const Walls walls = read_walls(*boundary, geometry.dimension());
    return boundary->blame([&] { return Geometry(geometry.dimension(), geometry.box(), walls); });
}

bool names_box(const Entry& job) {
    const auto domain = job.find("domain");
    return domain && (domain->find("lower") || domain->find("upper"));
}

Accuracy read_accuracy(const Entry& job) {
    Accuracy accuracy;
    if (const auto entry = job.find("tolerance")) accuracy.tolerance = entry->number();
    if (const auto entry = job.find("absolute_tolerance")) accuracy.absolute_tolerance = entry->number();
    if (const auto entry = job.find("norm")) accuracy.norm = static_cast<Norm>(entry->choice(keys::norms(), "a norm"));
    if (const auto entry = job.find("order")) accuracy.order = entry->count();
    if (const auto entry = job.find("max_depth")) accuracy.max_depth = entry->count();
    if (const auto entry = job.find("max_memory_gb")) accuracy.max_memory_gb = entry->positive_number();
    return accuracy;
}

SpacePtr read_space(const Entry& job, const std::optional<Geometry>& default_geometry) {
    const Geometry geometry = read_geometry(job, default_geometry);
    return facade::make_space(geometry, read_accuracy(job));
}

}  // namespace greenleaf::internal::job
