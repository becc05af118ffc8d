#include "function/singular_places.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tree/lattice.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

SingularPlaces::SingularPlaces(Geometry geometry, std::vector<Vector> probes, double most_bytes)
    : geometry_(std::move(geometry)), probes_(std::move(probes)), most_bytes_(most_bytes) {}

bool SingularPlaces::add(const Singularity& singularity) {
    const Vector half{singularity.affordable / 2, singularity.affordable / 2, singularity.affordable / 2};
    const auto is_exempt = [&](const Vector& point) {
        return remoteness({moved(point, -1, half), moved(point, 1, half)}) > 0;
    };
    if (std::ranges::all_of(singularity.points, is_exempt)) return false;
    const int level = level_of(singularity.covering);
    places_.push_back({level, boxes_around(singularity.points, level), level_of(singularity.affordable),
                       wrapped(geometry_, singularity.points.front())});
    for (int n = static_cast<int>(near_probes_.size()); n <= tuning::singular::deepest_at_probes; ++n)
        near_probes_.push_back(boxes_around(probes_, n));
    return true;
}

int SingularPlaces::remoteness(const Box& box) const {
    if (places_.empty()) return 0;
    const Vector centre = centre_of(box);
    const int level = level_of(longest_side(box));
    int seen_from = level;
    for (const auto& [own_level, boxes, first_exempt_level, example] : places_) {
        if (level >= first_exempt_level && std::ranges::binary_search(boxes, index_of(centre, own_level)))
            seen_from = std::min(seen_from, std::max(0, first_exempt_level - tuning::singular::levels_around));
    }
    for (int finer = seen_from + 1; finer <= level && finer < std::ssize(near_probes_); ++finer) {
        if (!std::ranges::binary_search(near_probes_[finer], index_of(centre, finer))) break;
        seen_from = finer;
    }
    return level - seen_from;
}

bool SingularPlaces::covers(const Box& box) const {
    return std::ranges::any_of(places_, [&](const Place& place) {
        return std::ranges::binary_search(place.boxes, index_of(centre_of(box), place.level));
    });
}

std::string SingularPlaces::describe() const {
    const Place& first = places_.front();
    return fmt::format("within about {:.1g} of {}{}",
                       2 * geometry_.widest(first.first_exempt_level) * geometry_.length(),
                       geometry_.describe(first.example),
                       places_.size() > 1 || first.boxes.size() > 64 ? " and of all such points" : "");
}

int SingularPlaces::level_of(double side) const {
    int level = 0;
    while (level < deepest_level && geometry_.widest(level) * geometry_.length() > 1.2 * side) ++level;
    return level;
}

Index SingularPlaces::index_of(const Vector& point, int level) const {
    const Vector inside = wrapped(geometry_, point);
    Index index{};
    for (int axis = 0; axis < geometry_.dimension(); ++axis) {
        const double part = (inside[axis] - geometry_.box().lower[axis]) / geometry_.side(axis);
        index[axis] = static_cast<std::int64_t>(std::floor(std::ldexp(part, geometry_.depth(level, axis))));
    }
    return index;
}

std::vector<Index> SingularPlaces::boxes_around(const std::vector<Vector>& points, int level) const {
    const auto n_neighbours = static_cast<int>(std::pow(3, geometry_.dimension()));
    std::vector<Index> boxes;
    for (const Vector& point : points) {
        for (int neighbour = 0; neighbour < n_neighbours; ++neighbour) {
            Vector beside = point;
            for (int axis = 0, digits = neighbour; axis < geometry_.dimension(); ++axis, digits /= 3)
                beside[axis] += (digits % 3 - 1) * geometry_.width(level, axis) * geometry_.length();
            boxes.push_back(index_of(beside, level));
        }
    }
    std::ranges::sort(boxes);
    boxes.erase(std::unique(boxes.begin(), boxes.end()), boxes.end());
    return boxes;
}

double longest_side(const Box& box) {
    return std::ranges::max(moved(box.upper, -1, box.lower));
}

Vector wrapped(const Geometry& geometry, Vector point) {
    if (geometry.lattice() != nullptr) return geometry.lattice()->wrapped(point);
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double turns = std::floor((point[axis] - geometry.box().lower[axis]) / geometry.side(axis));
        if (geometry.wraps(axis)) point[axis] -= turns * geometry.side(axis);
    }
    return point;
}

}  // namespace greenleaf::internal::function
