#include "nsform/inputs.hpp"

#include <cmath>
#include <numeric>

#include "tree/neighbours.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::detail {

Inputs::Inputs(const SpaceData& space, const Family& source, int level, bool details)
    : space_(space), source_(source), level_(level), details_(details) {}

Inputs::Place Inputs::locate(const Index& at) const {
    Place place;
    for (int axis = 0; axis < space_.geometry.dimension(); ++axis) {
        const std::optional<Image> image = image_of(space_.geometry, level_, axis, at[axis]);
        if (!image) return {};
        place.at[axis] = image->at;
        place.mirrored |= (image->mirrored ? 1U : 0U) << axis;
    }
    const Key key{level_, place.at};
    const Family& family = find_family(source_, key);
    place.family = &family;
    if (family.key.level < level_) {
        place.norm = details_ ? 0 : family.norms[lane_towards(key, family.key.level)];
    } else if (details_) {
        place.norm = family.detail;
    } else {
        place.norm = std::sqrt(std::inner_product(family.norms.begin(), family.norms.end(), family.norms.begin(), 0.0));
        if (place.mirrored == 0) place.data = family.block.data();
    }
    return place;
}

void Inputs::fetch(Place& place) const {
    if (place.data != nullptr) return;
    std::unique_lock lock(mutex_);
    const Lazy<Made>& slot = made_[{place.at, place.mirrored}];
    lock.unlock();
    const Made& made = slot.get([&] { return make(place); });
    place.data = made.block.data();
    place.norm = made.norm;
}

Inputs::Made Inputs::make(const Place& place) const {
    const Geometry& geometry = space_.geometry;
    const int order = space_.accuracy.order;
    const Key key{level_, place.at};
    Block block;
    if (details_) {
        block = interpolate(geometry, order, find_family(source_, parent_key(key)).block.view(), level_ - 1, key);
        scale(block.view(), -1);
        add_scaled(block.view(), 1, place.family->block.view());
    } else {
        block = block_at(geometry, order, *place.family, key);
    }
    for (int axis = 0; axis < 3; ++axis) {
        if (((place.mirrored >> axis) & 1U) != 0) block = mirror(geometry, order, block.view(), axis);
    }
    const double norm = norm_of(block.view());
    return {std::move(block), norm};
}

}  // namespace greenleaf::detail
