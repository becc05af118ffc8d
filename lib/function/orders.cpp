#include "function/orders.hpp"

#include <algorithm>

#include "basis/legendre.hpp"

namespace greenleaf::internal::function {

int default_order(int dimension, double tolerance) {
    return ErrorPolicy{dimension}.default_order(tolerance);
}
bool is_adequate(int order, double precision) {
    return ErrorPolicy{1, Norm::l2, order}.is_adequate(precision);
}
int sampling_order(const SpaceData& space) {
    return std::min(space.policy().sampling_order(space.accuracy.tolerance), max_order);
}

SpaceData with_order(SpaceData space, int order) {
    space.accuracy.order = order;
    return space;
}

}  // namespace greenleaf::internal::function
