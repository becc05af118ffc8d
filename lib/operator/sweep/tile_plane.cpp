#include "operator/sweep/tile_plane.hpp"

#include <algorithm>
#include <utility>

#include "basis/modes.hpp"
#include "invariant.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {

TilePlane::TilePlane(const SpaceData& space, std::shared_ptr<const Inputs> inputs, std::vector<Target> targets,
                     const Index& reach)
    : dimension_(space.geometry.dimension()),
      order_(space.accuracy.order),
      x_(targets.front().at[0]),
      inputs_(std::move(inputs)),
      targets_(std::move(targets)) {
    Index lower = targets_.front().at;
    Index upper = lower;
    Index first_input{};
    for (int axis = 0; axis < dimension_; ++axis) {
        for (const Target& target : targets_) {
            lower[axis] = std::min(lower[axis], target.at[axis]);
            upper[axis] = std::max(upper[axis], target.at[axis]);
        }
        GREENLEAF_ASSERT(reach[axis] >= 1 && reach[axis] <= farthest_reach);
        reach_[axis] = static_cast<int>(reach[axis]);
        lower[axis] -= reach_[axis];
        extent_[axis] = static_cast<int>(upper[axis] - lower[axis]) + reach_[axis];
        first_input[axis] = lower[axis] + inputs_->stagger();
    }
    numbers_.resize(n_slots(), -1);
    target_slots_.reserve(targets_.size());
    for (const Target& target : targets_) {
        const int slot = static_cast<int>((target.at[2] - lower[2]) * extent_[1] + target.at[1] - lower[1]);
        GREENLEAF_ASSERT(target.at[0] == x_ && numbers_[slot] < 0);
        numbers_[slot] = static_cast<int>(target_slots_.size());
        target_slots_.push_back(slot);
    }
    locate_inputs(first_input);
}

void TilePlane::locate_inputs(const Index& first) {
    std::vector<int> distances(n_slots(), farthest_reach);
    for (const int slot : target_slots_) {
        for (int z = -reach_[2]; z < std::max(reach_[2], 1); ++z) {
            for (int y = -reach_[1]; y < std::max(reach_[1], 1); ++y) {
                int& distance = distances[slot + z * extent_[1] + y];
                distance = std::min(distance, std::max(remoteness(y), remoteness(z)));
            }
        }
    }
    places_.resize(numbers_.size() * extent_[0]);
    for (int slot = 0; slot < n_slots(); ++slot) {
        for (int x = 0; distances[slot] < farthest_reach && x < extent_[0]; ++x) {
            const Inputs::Place* place = places_[slot * extent_[0] + x] =
                inputs_->locate({first[0] + x, first[1] + slot % extent_[1], first[2] + slot / extent_[1]});
            if (place == nullptr) continue;
            strongest_ = std::max(strongest_, place->bound);
            const bool near = distances[slot] == 0 && remoteness(x - reach_[0]) == 0;
            strongest_near_ =
                std::max(strongest_near_, near ? place->bound : tuning::sweeps::remote_input * place->bound);
        }
    }
}

double TilePlane::strongest_at(int slot) const {
    double strongest = 0;
    for (int corner = 0; corner < 1 << dimension_; ++corner) {
        const Inputs::Place* input = place(slot - ((corner >> 1) & 1) - (corner >> 2) * extent_[1], -(corner & 1));
        if (input != nullptr) strongest = std::max(strongest, input->bound);
    }
    return strongest;
}

void TilePlane::open_sums(double gain) {
    unit_of_sums_ = inputs_->unit() * gain;
    sums_.reserve(targets_.size());
    while (sums_.size() < targets_.size()) sums_.emplace_back(n_modes(dimension_, order_), unit_of_sums_);
}

void TilePlane::close_sum(int slot) {
    if (!sum_at(slot).empty()) targets_[number_at(slot)].take(std::move(sum_at(slot)));
}

void* TilePlane::take_buffer(Precision precision) {
    const std::scoped_lock lock(mutex_);
    std::vector<void*>& spare = spare_[static_cast<int>(precision)];
    if (spare.empty()) {
        const std::size_t size = room_for(scratch_size(dimension_, order_), precision);
        return buffers_.emplace_back(inputs_->pools().between_sweeps(precision).take(size)).data();
    }
    void* buffer = spare.back();
    spare.pop_back();
    return buffer;
}

void TilePlane::give_back(void* buffer, Precision precision) {
    const std::scoped_lock lock(mutex_);
    spare_[static_cast<int>(precision)].push_back(buffer);
}

}  // namespace greenleaf::internal::operators
