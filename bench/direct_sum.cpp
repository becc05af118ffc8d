// The loop that a user would write. It is compiled for this machine's own instructions and with fast arithmetic, so it
// includes no header with code that the library shares.

#include "direct_sum.hpp"

namespace bench {

void sum_directly(std::size_t count, const double* columns, double* results) {
    const double* x = columns;
    const double* y = x + count;
    const double* z = y + count;
    const double* charges = z + count;
    for (std::size_t i = 0; i < count; ++i) {
        double value = 0;
        double along_x = 0;
        double along_y = 0;
        double along_z = 0;
        for (std::size_t j = 0; j < count; ++j) {
            const double dx = x[j] - x[i];
            const double dy = y[j] - y[i];
            const double dz = z[j] - z[i];
            const double square = dx * dx + dy * dy + dz * dz;
            const double inverse = square > 0 ? 1 / __builtin_sqrt(square) : 0;
            const double pull = charges[j] * inverse * inverse * inverse;
            value += charges[j] * inverse;
            along_x += pull * dx;
            along_y += pull * dy;
            along_z += pull * dz;
        }
        *results++ = value;
        *results++ = along_x;
        *results++ = along_y;
        *results++ = along_z;
    }
}

}  // namespace bench
