#pragma once

#include "function/space.hpp"

namespace greenleaf::internal::facade {

/// Throws `InputError`, with a message that begins with the setting's name, for a value out of range.
SpacePtr make_space(int dimension, const Box& box, const Walls& walls, const Accuracy& accuracy);
SpacePtr make_space(const Geometry& geometry, const Accuracy& accuracy);
SpacePtr with_bloch(const SpaceData& space, const Vector& bloch);
SpacePtr make_space_in_cell(int dimension, const UnitCell& cell, const Walls& walls, const Accuracy& accuracy);

}  // namespace greenleaf::internal::facade
