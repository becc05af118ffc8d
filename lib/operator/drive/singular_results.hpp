#pragma once

#include <functional>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// Which singular places a result may be exempt from the tolerance at.
struct Leniency {
    enum class Reach {
        points,         ///< Only single points may be given up.
        surfaces,       ///< Curves and surfaces too, if they would take much of the memory.
        all_but_probes  ///< Only the probes are read, so once any place is costly all else may be given up.
    };

    Reach reach = Reach::points;
    std::vector<Vector> probes{};  ///< The user's points, around which the tolerance still holds.
    bool at_once = false;  ///< Give up all but the probes from the start, for a caller that checks the result itself.
};

/// Calls `solve` on `space`, and again without each singular place at which it is refused. The results' accounting has
/// those places. A result with a pole has no peak, so its tolerance is then a part of its size away from them.
std::vector<Field> solve_around_singularities(const SpacePtr& space, const Leniency& leniency,
                                              const std::function<std::vector<Field>(const SpacePtr&)>& solve,
                                              const Context& context);

/// The places at which `field` is exempt from the tolerance; null if there are none.
const SingularPlaces* singular_places_of(const Field& field);

/// Whether the user's `point` lies in one of them.
bool is_exempt_at(const Field& field, const Vector& point);

/// The highest root mean square of `field` over the boxes of a coarse level, which a pole hardly raises.
double coarse_peak(const Field& field);

}  // namespace greenleaf::internal::operators
