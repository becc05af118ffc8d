#include "operator/sweep/sum.hpp"

#include <utility>

namespace greenleaf::internal::operators {

void* Sum::entries(Precision precision) {
    Block& block = precision == Precision::single ? single_ : full_;
    if (block.empty()) block = Block::zeros(room_for(n_entries_, precision));
    return block.data();
}

void Sum::merge(Precision wanted) {
    if (single_.empty() || (full_.empty() && wanted == Precision::single)) return;
    const Conversions& conversions = contraction_kernels().conversions;
    const auto convert = full_.empty() ? conversions.from_single : conversions.add_single;
    if (full_.empty()) full_ = Block(n_entries_);
    convert(full_.data(), unit_, single_.data_as<SingleLanes>(), n_entries_);
    single_ = {};
}

Block Sum::take_in_full() {
    merge(Precision::full);
    return std::move(full_);
}

}  // namespace greenleaf::internal::operators
