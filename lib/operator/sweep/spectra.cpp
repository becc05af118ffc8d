#include "operator/sweep/spectra.hpp"

#include <cmath>

#include "basis/modes.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

std::array<double, max_order> tails_by_degree(std::span<const Lanes> block, int dimension, int order) {
    std::array<Lanes, max_order> spectrum;  // NOLINT(*-member-init): only those under the order are used
    contraction_kernels().sum_squares_from(block.data(), degree_starts(dimension, order).data(), order,
                                           spectrum.data());
    std::array<double, max_order> tails{};
    contraction_kernels().sum_lanes(tails.data(), spectrum.data(), order);
    for (int degree = 0; degree < order; ++degree) tails[degree] = std::sqrt(tails[degree]);
    return tails;
}

Spectra::Spectra(const SpaceData& space, const Family& root) : space_(space) {
    if (!blocks_are_large(space.geometry.dimension(), space.accuracy.order)) return;
    for (const Family* family : families_of(root)) all_[family];
}

const Spectrum& Spectra::of(const Family& family) const {
    return all_.at(&family).get([&] {
        const int order = space_.accuracy.order;
        Spectrum spectrum(order + 1);
        contraction_kernels().sum_squares_from(
            family.block.data(), degree_starts(space_.geometry.dimension(), order).data(), order, spectrum.data());
        return spectrum;
    });
}

}  // namespace greenleaf::internal::operators
