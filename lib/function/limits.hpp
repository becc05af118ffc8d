#pragma once

#include <string>
#include <string_view>

#include "function/space.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Squares of values in this range, and of errors far below them, neither overflow nor vanish.
inline constexpr double largest_value = 1e120;

/// Throws the `InputError` for the setting `name` unless `holds` and its `value` is finite.
void require_in_range(bool holds, std::string_view name, double value, std::string_view accepted);

/// The default depth limit. Far from the origin, coordinates have fewer bits left to tell boxes apart.
int deepest_useful_level(const Geometry& geometry);

/// The memory that a family of `space` takes.
double family_bytes(const SpaceData& space);

/// How many more families of `space` the call's memory limit has room for, with the scratch that computing them takes.
std::size_t room_for_families(const SpaceData& space, const Context& context);

/// The message for a tree that ran into a limit. `subject` is "source" or the like, `excess` its error over that which
/// is allowed, and `remedy` the setting that could help, if there is one.
std::string describe_unresolved(const SpaceData& space, std::string_view subject, std::string_view reason,
                                double excess, const Vector& place, std::string_view remedy);

}  // namespace greenleaf::internal::function
