#pragma once

#include <functional>
#include <string>
#include <vector>

#include "spec/read_function.hpp"

namespace greenleaf::internal::spec {

/// Where a job is solved. What the job leaves open comes from the first file in its source.
struct JobDomain {
    SpacePtr space;
    SourceLayout layout{};  ///< The file's grid and atoms, which outputs take as defaults.
    Vector wall_shift{};    ///< How far free walls were moved from the file's cell to lie in the vacuum.

    /// The image between the moved walls of a point in the file's own cell.
    [[nodiscard]] Vector between_moved_walls(Vector point) const;
};

/// A box chosen for molecules also holds their `cavities`, and `enlarged` adds whatever else it must hold.
JobDomain choose_domain(const Entry& job, const FunctionParts& source, const std::vector<Cavity>& cavities,
                        const std::function<Box(const Box&)>& enlarged);

/// Throws `InputError` if a grid in `source` seems periodic and the job gives no walls, since a potential depends on
/// them.
void require_known_walls(const Entry& job, const FunctionParts& source);

/// A 3D box that holds any point, for reading what a domain must hold before it is known.
Geometry all_space();

/// Whether the job itself says that all walls are free.
bool has_free_walls(const Entry& job);

}  // namespace greenleaf::internal::spec
