#include "function/orders.hpp"

#include <algorithm>
#include <cmath>

#include "basis/legendre.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::function {

int default_order(int dimension, double tolerance) {
    const auto [first, per_digit] = dimension == 3 ? tuning::order::default_in_3d : tuning::order::default_under_3d;
    return std::clamp(static_cast<int>(std::lround(first - per_digit * std::log10(tolerance))),
                      tuning::order::lowest_default, tuning::order::highest_default);
}

bool is_adequate(int order, double precision) {
    const auto [first, per_digit] = tuning::order::adequate;
    return order >= tuning::order::lowest_adequate && order >= first - per_digit * std::log10(precision);
}

int sampling_order(const SpaceData& space) {
    const int order = space.accuracy.order;
    const bool corners_serve = space.geometry.dimension() == 3 && is_adequate(order, space.accuracy.tolerance);
    return corners_serve ? order : std::min(order + tuning::order::oversampling, max_order);
}

SpaceData with_order(SpaceData space, int order) {
    space.accuracy.order = order;
    return space;
}

}  // namespace greenleaf::internal::function
