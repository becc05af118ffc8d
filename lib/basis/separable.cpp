#include "basis/separable.hpp"

#include <algorithm>
#include <vector>

namespace greenleaf::internal::basis {

void apply_separable(MapKind kind, int dimension, int order, const AxisMatrices& matrices, const Lanes* in,
                     Lanes* out) {
    const PencilPlan& plan = pencil_plan(kind, dimension, order);
    const std::size_t size = plan.largest_size();
    thread_local std::vector<Lanes> scratch;  // never held across a parallel call
    if (scratch.size() < 2 * size) scratch.resize(2 * size);

    int last = dimension - 1;
    while (last >= 0 && matrices[last] == nullptr) --last;
    if (last < 0 && in != out) std::copy_n(in, size, out);
    for (int axis = 0; axis <= last; ++axis) {
        if (matrices[axis] == nullptr) continue;
        const LaneMatrix& matrix = *matrices[axis];
        const Shape shape = kind == MapKind::within_modes ? matrix.shape() : Shape::full;
        Lanes* to = shape != Shape::full || (axis == last && in != out) ? out : &scratch[axis % 2 * size];
        contraction_kernels().lane_sweep({plan.along(axis), in, matrix.data(), matrix.size(), shape, to});
        in = to;
    }
    if (last >= 0 && in != out) std::copy_n(in, plan.size_before(dimension), out);
}

std::size_t cube_size(int dimension, int order) {
    std::size_t size = 1;
    for (int axis = 0; axis < dimension; ++axis) size *= order;
    return size;
}

}  // namespace greenleaf::internal::basis
