#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Entry 2 * axis + end.
inline constexpr std::array<std::string_view, 6> wall_names{"x_lower", "x_upper", "y_lower",
                                                            "y_upper", "z_lower", "z_upper"};

// An operator takes its source to be zero beyond a free wall, and to repeat across a periodic one. A source that goes
// on otherwise spills out of the domain, and the result lacks what that part would have added.

/// The cuts that `source` inherits from the functions in it.
Cuts cuts_of(const Source& source);

/// What `source` loses at the walls. `resolved` is its decomposition, whose leaves say where to look.
std::vector<Spill> spills_of(const Source& source, const Field& resolved, Context& context);

/// Gaussians on the walls that hold as much as `spills`.
Source stand_in_for(const SpaceData& space, const std::vector<Spill>& spills);

}  // namespace greenleaf::internal::function
