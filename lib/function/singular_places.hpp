#pragma once

#include <memory>
#include <string>
#include <vector>

#include "greenleaf/errors.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

/// A place that no tree within the limits resolves: a pole, or a curve or a surface along which a function jumps.
struct Singularity {
    std::vector<Vector> points;  ///< One in each of the boxes that cover it.
    double covering = 0;         ///< The longest side of those boxes.
    double affordable = 0;       ///< That of the smallest boxes that are worth spending on it.
};

/// The refusal of a tree that has met a singularity. A caller that can do without that place catches it.
class SingularityError : public ToleranceError {
public:
    SingularityError(const std::string& message, Singularity singularity)
        : ToleranceError(message), singularity_(std::make_shared<const Singularity>(std::move(singularity))) {}

    [[nodiscard]] const Singularity& singularity() const { return *singularity_; }

private:
    std::shared_ptr<const Singularity> singularity_;
};

/// The singularities at which a function is exempt from the tolerance, which still holds around the probes.
class SingularPlaces {
public:
    /// `probes` are in the box's frame. A place is given up once it would take over `most_bytes`.
    SingularPlaces(Geometry geometry, std::vector<Vector> probes, double most_bytes);

    /// Returns whether the place is new.
    bool add(const Singularity& singularity);

    [[nodiscard]] bool empty() const { return places_.empty(); }
    [[nodiscard]] double most_bytes() const { return most_bytes_; }

    /// How many levels up the boxes are as wide as `box` is far from any point where the tolerance holds. It is 0
    /// unless `box` is exempt.
    [[nodiscard]] int remoteness(const Box& box) const;

    /// Whether `box` lies in one of the places, even if it is too large or too near a probe to be exempt.
    [[nodiscard]] bool covers(const Box& box) const;

    /// As "within 0.01 of (0, 0)".
    [[nodiscard]] std::string describe() const;

private:
    struct Place {
        int level;
        std::vector<Index> boxes;  ///< Sorted; with their neighbours.
        int first_exempt_level;
        Vector example;
    };

    [[nodiscard]] int level_of(double side) const;
    [[nodiscard]] Index index_of(const Vector& point, int level) const;
    [[nodiscard]] std::vector<Index> boxes_around(const std::vector<Vector>& points, int level) const;

    Geometry geometry_;
    std::vector<Vector> probes_;
    double most_bytes_;
    std::vector<Place> places_;
    std::vector<std::vector<Index>> near_probes_;  ///< For each level, once there is a place.
};

/// The longest side of `box`.
double longest_side(const Box& box);

/// The image of `point` in the box along its periodic axes.
Vector wrapped(const Geometry& geometry, Vector point);

}  // namespace greenleaf::internal::function
