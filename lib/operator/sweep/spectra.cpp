#include "operator/sweep/spectra.hpp"

#include "basis/modes.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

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
