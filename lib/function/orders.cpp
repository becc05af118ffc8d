#include "function/orders.hpp"

namespace greenleaf::internal::function {

int default_order(int dimension, double tolerance) {
    return ErrorPolicy{dimension, Norm::l2, 0}.default_order(tolerance);
}
bool is_adequate(int order, double precision) {
    return ErrorPolicy{1, Norm::l2, order}.is_adequate(precision);
}
int sampling_order(const SpaceData& space) {
    return space.policy().sampling_order(space.accuracy.tolerance);
}

SpaceData with_order(SpaceData space, int order) {
    space.accuracy.order = order;
    return space;
}

}  // namespace greenleaf::internal::function
