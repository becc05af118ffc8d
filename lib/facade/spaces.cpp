#include "facade/spaces.hpp"

#include "tasks/float_mode.hpp"

namespace greenleaf::internal::facade {

SpacePtr make_space(int dimension, const Box& box, const Walls& walls, const Accuracy& accuracy) {
    const FloatMode mode;
    return facade::make_space(Geometry(dimension, box, walls), accuracy);
}

SpacePtr make_space(const Geometry& geometry, const Accuracy& accuracy) {
    const FloatMode mode;
    return function::make_space(geometry, accuracy);
}

SpacePtr make_space_in_cell(int dimension, const UnitCell& cell, const Walls& walls, const Accuracy& accuracy) {
    const FloatMode mode;
    return facade::make_space(Geometry::of_cell(dimension, cell, walls), accuracy);
}

SpacePtr with_bloch(const SpaceData& space, const Vector& bloch) {
    const FloatMode mode;
    return facade::make_space(space.geometry.with_bloch(bloch), space.accuracy);
}

}  // namespace greenleaf::internal::facade
