#include "operator/sweep/inputs.hpp"

#include <cmath>

namespace greenleaf::internal::operators {

template <class Entry>
void Coefficients<Entry>::measure_tails(int dimension, double unit) {
    std::array<Lanes, max_order> spectrum;  // NOLINT(*-member-init): only those under the order are used
    kernels_for<Entry>().sum_squares_from(entries.get(), degree_starts(dimension, order).data(), order,
                                          spectrum.data());
    contraction_kernels().sum_lanes(tails.data(), spectrum.data(), order);
    for (int degree = 0; degree < order; ++degree) tails[degree] = unit * std::sqrt(tails[degree]);
    norm = tails[0];
    has_tails = true;
}

template struct Coefficients<Lanes>;
template struct Coefficients<SingleLanes>;

void Inputs::announce(std::int64_t x, std::int64_t reach) {
    for (std::int64_t offset = -reach; offset < reach; ++offset) ++planes_[x + stagger_ + offset].n_readers;
}

void Inputs::dismiss(std::int64_t x, std::int64_t reach) {
    const std::scoped_lock lock(mutex_);
    for (std::int64_t offset = -reach; offset < reach; ++offset) {
        const auto plane = planes_.find(x + stagger_ + offset);
        if (--plane->second.n_readers == 0) planes_.erase(plane);
    }
}

Input* Inputs::above(Index target, int dimension) {
    for (int axis = 0; axis < dimension; ++axis) target[axis] += stagger_;
    const std::scoped_lock lock(mutex_);
    auto& inputs = planes_.at(target[0]).inputs;
    auto found = inputs.find(target);
    if (found == inputs.end()) {
        std::unique_ptr<Input> input = locate_(target);
        if (!input) return nullptr;
        found = inputs.emplace(target, std::move(input)).first;
    }
    return found->second->bound > 0 ? found->second.get() : nullptr;
}

}  // namespace greenleaf::internal::operators
