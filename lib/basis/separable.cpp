#include "basis/separable.hpp"

#include <algorithm>

namespace greenleaf::internal::basis {

namespace {

struct BetweenSweeps;
struct Planes;

/// Applies `matrix` along the first axis, or along the first two.
template <class Entry>
void sweep_nodes(const PencilPlan& plan, int n_axes, const NodeMatrix& matrix, double factor, const Entry* in,
                 Entry* out) {
    for (int axis = 0; axis < n_axes; ++axis) {
        const bool last = axis == n_axes - 1;
        Entry* to = last ? out : scratch<Entry, BetweenSweeps>(plan.size_before(1));
        kernels_for<Entry>().node_sweep(
            {plan.along(axis), in, matrix.data<typename Entry::Number>(), matrix.to_nodes(), last ? factor : 1, to});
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
        Lanes* to = matrix.shape() != Shape::full || in != out ? out : scratch<Lanes, BetweenSweeps>(size);
        contraction_kernels().lane_sweep({plan.along(axis), in, matrix.data(), matrix.size(), matrix.shape(), to});
        in = to;
    }
    if (in != out) std::copy_n(in, size, out);
}

template <class Entry>
void to_nodes(int dimension, const NodeMatrix& matrix, double factor, const Entry* in, Entry* out) {
    const int order = matrix.size();
    const PencilPlan& plan = pencil_plan(MapKind::modes_to_cube, std::min(dimension, 2), order);
    if (dimension < 3) return sweep_nodes(plan, dimension, matrix, factor, in, out);
    auto* planes = scratch<Entry, Planes>(cube_size(3, order));
    to_planes(matrix, factor, in, planes);
    for (int x = 0; x < order; ++x)
        sweep_nodes(plan, 2, matrix, 1, planes + x * plan.size_before(0), out + x * plan.size_before(2));
}

template <class Entry>
void to_planes(const NodeMatrix& matrix, double factor, const Entry* in, Entry* out) {
    sweep_nodes(pencil_plan(MapKind::modes_to_planes, 3, matrix.size()), 1, matrix, factor, in, out);
}

template <class Entry>
void from_nodes(MapKind kind, int dimension, const NodeMatrix& matrix, double factor, const Entry* in, Entry* out) {
    const int order = matrix.size();
    if (dimension < 3) return sweep_nodes(pencil_plan(kind, dimension, order), dimension, matrix, factor, in, out);
    if (kind != MapKind::planes_to_modes) {
        const PencilPlan& plan = pencil_plan(MapKind::cube_to_cube, 2, order);
        auto* planes = scratch<Entry, Planes>(cube_size(3, order));
        for (int x = 0; x < order; ++x)
            sweep_nodes(plan, 2, matrix, 1, in + x * plan.size_before(0), planes + x * plan.size_before(0));
        in = planes;
    }
    sweep_nodes(pencil_plan(MapKind::planes_to_modes, 3, order), 1, matrix, factor, in, out);
}

template void to_nodes(int, const NodeMatrix&, double, const Lanes*, Lanes*);
template void to_planes(const NodeMatrix&, double, const Lanes*, Lanes*);
template void from_nodes(MapKind, int, const NodeMatrix&, double, const Lanes*, Lanes*);
template void to_nodes(int, const NodeMatrix&, double, const SingleLanes*, SingleLanes*);
template void to_planes(const NodeMatrix&, double, const SingleLanes*, SingleLanes*);
template void from_nodes(MapKind, int, const NodeMatrix&, double, const SingleLanes*, SingleLanes*);

void sort_cube(int dimension, int order, const Lanes* in, Lanes* out) {
    const PencilRun& run = *pencil_plan(MapKind::planes_to_modes, dimension, order).along(0).runs;
    for (int n = 0; n < run.n_pencils * order; ++n) out[run.out[n] / n_lanes] = in[run.in[n] / n_lanes];
}

std::size_t cube_size(int dimension, int order) {
    std::size_t size = 1;
    for (int axis = 0; axis < dimension; ++axis) size *= order;
    return size;
}

}  // namespace greenleaf::internal::basis
