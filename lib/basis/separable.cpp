#include "basis/separable.hpp"

#include <algorithm>
#include <vector>

namespace greenleaf::internal::basis {

namespace {

/// Room for two blocks between sweeps.
Lanes* sweep_scratch(std::size_t size) {
    thread_local std::vector<Lanes> scratch;  // never held across a parallel call
    if (scratch.size() < 2 * size) scratch.resize(2 * size);
    return scratch.data();
}

void sweep_nodes(const PencilPlan& plan, int n_axes, const NodeMatrix& matrix, double factor, const Lanes* in,
                 Lanes* out) {
    Lanes* scratch = sweep_scratch(plan.largest_size());
    for (int axis = 0; axis < n_axes; ++axis) {
        const bool last = axis == n_axes - 1;
        // The first of three sweeps passes through the output, which leaves one block less in the cache.
        Lanes* to =
            last || (axis == n_axes - 3 && in != out) ? out : scratch + (n_axes - axis) % 2 * plan.largest_size();
        contraction_kernels().node_sweep(
            {plan.along(axis), in, matrix.data(), matrix.to_nodes(), last ? factor : 1, to});
        in = to;
    }
}

}  // namespace

void apply_separable(int dimension, int order, const AxisMatrices& matrices, const Lanes* in, Lanes* out) {
    const PencilPlan& plan = pencil_plan(MapKind::within_modes, dimension, order);
    const std::size_t size = plan.largest_size();
    for (int axis = 0; axis < dimension; ++axis) {
        if (matrices[axis] == nullptr) continue;
        const LaneMatrix& matrix = *matrices[axis];
        Lanes* to = matrix.shape() != Shape::full || in != out ? out : sweep_scratch(size);
        contraction_kernels().lane_sweep({plan.along(axis), in, matrix.data(), matrix.size(), matrix.shape(), to});
        in = to;
    }
    if (in != out) std::copy_n(in, size, out);
}

void to_nodes(int dimension, const NodeMatrix& matrix, double factor, const Lanes* in, Lanes* out) {
    sweep_nodes(pencil_plan(MapKind::modes_to_cube, dimension, matrix.size()), dimension, matrix, factor, in, out);
}

void from_nodes(MapKind kind, int dimension, const NodeMatrix& matrix, double factor, const Lanes* in, Lanes* out) {
    sweep_nodes(pencil_plan(kind, dimension, matrix.size()), kind == MapKind::planes_to_modes ? 1 : dimension, matrix,
                factor, in, out);
}

void sort_cube(int dimension, int order, const Lanes* in, Lanes* out) {
    const PencilRun& run = *pencil_plan(MapKind::planes_to_modes, dimension, order).along(0).runs;
    for (int n = 0; n < run.n_pencils * order; ++n) out[run.out[n] / sizeof(Lanes)] = in[run.in[n] / sizeof(Lanes)];
}

std::size_t cube_size(int dimension, int order) {
    std::size_t size = 1;
    for (int axis = 0; axis < dimension; ++axis) size *= order;
    return size;
}

}  // namespace greenleaf::internal::basis
