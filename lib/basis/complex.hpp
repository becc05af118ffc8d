#pragma once

#include <complex>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::basis {

using Complex = std::complex<double>;
using ComplexRows = std::vector<std::vector<Complex>>;

inline constexpr Complex imaginary_unit{0, 1};

/// The product without the standard's care for infinities, which keeps a loop from being vectorised.
inline Complex times(const Complex& first, const Complex& second) {
    return {first.real() * second.real() - first.imag() * second.imag(),
            first.real() * second.imag() + first.imag() * second.real()};
}

}  // namespace greenleaf::internal::basis
