#include "operator/sweep/spectra.hpp"

#include "basis/modes.hpp"
#include "operator/plan/shift_matrices.hpp"

namespace greenleaf::internal::operators {

Spectrum spectrum_of(std::span<const Lanes> block, int dimension, int order) {
    Spectrum spectrum(order + 1);
    for (int degree = order - 1; degree >= 0; --degree) {
        const std::size_t first = degree > 0 ? n_modes(dimension, degree) : 0;
        spectrum[degree] = squared_norms(block.subspan(first));
        for (int lane = 0; lane < n_lanes; ++lane) spectrum[degree][lane] += spectrum[degree + 1][lane];
        block = block.first(first);
    }
    return spectrum;
}

Spectra::Spectra(const SpaceData& space, const Family& root) : space_(space) {
    if (!blocks_are_large(space.geometry.dimension(), space.accuracy.order)) return;
    for (const Family* family : families_of(root)) all_[family];
}

const Spectrum& Spectra::of(const Family& family) const {
    return all_.at(&family).get(
        [&] { return spectrum_of(family.block.view(), space_.geometry.dimension(), space_.accuracy.order); });
}

}  // namespace greenleaf::internal::operators
