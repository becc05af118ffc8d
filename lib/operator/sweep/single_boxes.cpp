#include "operator/sweep/single_boxes.hpp"

namespace greenleaf::internal::operators {

SingleBox SingleBoxes::at(const BoxRef& box, double unit) {
    const Family& family = *box.family;
    std::unique_lock lock(mutex_);
    const Lazy<Block>& own = families_[&family];
    lock.unlock();

    const std::size_t size = family.block.size();
    const Block& boxes = own.get([&] {
        Lanes factors{};
        for (int lane = 0; lane < n_lanes; ++lane)
            factors.lane[lane] = family.norms[lane] > 0 ? 1 / family.norms[lane] : 0;
        Block made(room_for(size, Precision::single));
        contraction_kernels().conversions.to_columns(made.data_as<float>(), factors, family.block.data(), size);
        return made;
    });
    return {boxes.data_as<float>() + box.lane * size, family.norms[box.lane] / unit};
}

}  // namespace greenleaf::internal::operators
