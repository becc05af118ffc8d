#pragma once

#include <cmath>
#include <memory>
#include <string_view>

#include "error_policy.hpp"
#include "greenleaf/options.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

class SingularPlaces;

/// The user's settings, and where a computation of the library's own departs from them.
struct Demands : Accuracy {
    Demands(const Accuracy& users = {}) : Accuracy(users) {}

    std::shared_ptr<const SingularPlaces> exempt;  ///< Null if the tolerance holds in all of the box.
    double peak = HUGE_VAL;                        ///< A function with a pole counts as no larger than this.
    bool walls_are_meant = false;  ///< The job chose its free walls, so what they cut off a Gaussian is no error.
};

struct SpaceData {
    Geometry geometry;
    Demands accuracy;  ///< With `order`, `max_depth` and `max_memory_gb` filled in.

    [[nodiscard]] ErrorPolicy policy() const { return {geometry.dimension(), accuracy.norm, accuracy.order}; }
};
using SpacePtr = std::shared_ptr<const SpaceData>;

using tree::name_of;
std::string_view name_of(Norm norm);

/// Throws `InputError`, with a message that begins with the member's name, for a value out of range.
SpacePtr make_space(const Geometry& geometry, const Accuracy& accuracy);

/// Throws `InputError`, naming the difference, unless box, walls, order, tolerances and norm all agree.
void require_same_space(const SpaceData& first, const SpaceData& second);
void require_same_box(const Geometry& first, const Geometry& second);

/// The engine's sizes are per unit of volume. This factor makes one a norm in the user's units.
double norm_unit(const SpaceData& space);

/// `space` with other tolerances. `allowed` is the absolute one, per unit of volume.
SpacePtr with_tolerances(const SpaceData& space, double tolerance, double allowed);

/// The error that the tolerances allow a function of the size `size`, both per unit of volume.
double allowed_error(const SpaceData& space, double size);

}  // namespace greenleaf::internal::function
