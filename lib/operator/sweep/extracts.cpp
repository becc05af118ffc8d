#include "operator/sweep/extracts.hpp"

#include "basis/modes.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

const std::vector<Lanes>& Extract::spectrum() const {
    return spectrum_.get([&] {
        const int order = space_.accuracy.order;
        std::vector<Lanes> squares(order + 1);
        contraction_kernels().sum_squares_from(
            family_.block.data(), degree_starts(space_.geometry.dimension(), order).data(), order, squares.data());
        return squares;
    });
}

SingleBox Extract::box(int lane, double unit) const {
    const std::size_t size = family_.block.size();
    const Block& boxes = boxes_.get([&] {
        Lanes factors{};
        for (int n = 0; n < n_lanes; ++n) factors.lane[n] = family_.norms[n] > 0 ? 1 / family_.norms[n] : 0;
        Block made(room_for(size, Precision::single));
        contraction_kernels().conversions.to_columns(made.data_as<float>(), factors, family_.block.data(), size);
        return made;
    });
    return {boxes.data_as<float>() + lane * size, family_.norms[lane] / unit};
}

Extracts extracts_of(const SpaceData& space, const Family& root) {
    Extracts extracts;
    if (!blocks_are_large(space.geometry.dimension(), space.accuracy.order)) return extracts;
    for (const Family* family : families_of(root)) extracts.try_emplace(family, space, *family);
    return extracts;
}

}  // namespace greenleaf::internal::operators
