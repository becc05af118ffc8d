#include "operator/stage/legendre_waves.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "basis/modes.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {

/// This is Miller's recurrence on j_j(x) (2j + 1)!! / x^j. It ends with sin(x) / x and cos(x), which normalise it.
std::array<double, max_order> legendre_spectra(double x, int order) {
    std::array<double, max_order> spectra{};
    double above = 1;
    double value = 1;
    for (int j = std::max(order, static_cast<int>(1.5 * std::abs(x))) + 14; j >= 0; --j) {
        if (j < order) spectra[j] = value;
        above = std::exchange(value, value - x * x / ((2.0 * j + 1) * (2 * j + 3)) * above);
    }
    double factor = 1 / std::hypot(x * above, value);
    for (int j = 0; j < order; ++j) {
        spectra[j] *= factor * std::sqrt(2 * j + 1);
        factor *= x / (2 * j + 3);
    }
    return spectra;
}

Complex transform_at(const Field& field, const Vector& wave) {
    const auto& [geometry, accuracy] = *field.space;
    const std::span<const Mode> kept = modes(geometry.dimension(), accuracy.order);
    Complex sum = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const Box box = geometry.box(family->key, lane);
        std::array<std::array<double, max_order>, 3> spectra{};
        for (int axis = 0; axis < 3; ++axis)
            spectra[axis] = legendre_spectra(wave[axis] * (box.upper[axis] - box.lower[axis]) / 2, accuracy.order);
        Complex own = 0;
        for (std::size_t m = 0; m < family->block.size(); ++m) {
            const auto [i, j, k] = kept[m];
            own += powers_of_minus_i[(i + j + k) % 4] *
                   (family->block[m].lane[lane] * spectra[0][i] * spectra[1][j] * spectra[2][k]);
        }
        sum += own * std::polar(std::sqrt(geometry.volume_fraction(family->key.level)),
                                -scalar_product(wave, centre_of(box)));
    }
    return geometry.volume() * sum;
}

}  // namespace greenleaf::internal::operators
