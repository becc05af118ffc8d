#pragma once

#include <complex>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::basis {

using Complex = std::complex<double>;
using ComplexRows = std::vector<std::vector<Complex>>;

inline constexpr Complex imaginary_unit{0, 1};

}  // namespace greenleaf::internal::basis
