#pragma once

#include "basis/matrix.hpp"

namespace greenleaf::internal::basis {

/// The orthogonal matrix of size 2 * order that takes the coefficients of a box's lower and upper child to the box's
/// own, followed by those of Alpert's multiwavelets. Wavelet j is orthogonal to all polynomials of degree under
/// order + j.
Matrix two_scale_matrix(int order);

}  // namespace greenleaf::internal::basis
