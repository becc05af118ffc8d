#include "basis/multiwavelets.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "basis/legendre.hpp"

namespace greenleaf::internal::basis {

// The rows are the projections on the children of the box's polynomials of degree 0 to 2 * order - 1, orthonormalised
// in that sequence.
Matrix two_scale_matrix(int order) {
    using Row = std::vector<long double>;
    const int size = 2 * order;
    const Rule<long double> rule = gauss_legendre<long double>(size);
    std::vector<Row> rows(size, Row(size));
    Row outer(size);
    Row inner(order);
    for (int n = 0; n < 2 * size; ++n) {
        const int half = n / size;
        legendre<long double>((half + rule.nodes[n % size]) / 2, outer);
        legendre<long double>(rule.nodes[n % size], inner);
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j < order; ++j) {
                rows[i][half * order + j] +=
                    rule.weights[n % size] * outer[i] * inner[j] / std::numbers::sqrt2_v<long double>;
            }
        }
    }

    const auto dot = [](const Row& a, const Row& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L); };
    Matrix matrix(size);
    for (int i = 0; i < size; ++i) {
        for (int k = 0; k < 3 * i; ++k) {  // three times over, since the last rows are nearly dependent
            const long double overlap = dot(rows[i], rows[k % i]);
            for (int j = 0; j < size; ++j) rows[i][j] -= overlap * rows[k % i][j];
        }
        const long double norm = std::sqrt(dot(rows[i], rows[i]));
        for (int j = 0; j < size; ++j) matrix(i, j) = static_cast<double>(rows[i][j] /= norm);
    }
    return matrix;
}

}  // namespace greenleaf::internal::basis
