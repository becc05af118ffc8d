#include "facade/points.hpp"

#include <fmt/format.h>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {

std::vector<Vector> points_in_rows(std::span<const double> rows, int dimension) {
    std::vector<Vector> points(rows.size() / dimension);
    for (std::size_t n = 0; n < points.size(); ++n) {
        for (int axis = 0; axis < dimension; ++axis) points[n][axis] = rows[n * dimension + axis];
    }
    return points;
}

std::span<const Vector> as_points(std::span<const double> rows, int dimension, std::vector<Vector>& copy) {
    if (dimension == 3) return {reinterpret_cast<const Vector*>(rows.data()), rows.size() / 3};
    return copy = points_in_rows(rows, dimension);
}

BatchCallable batch_on_rows(RowCallback callback, void* user, int dimension) {
    return [=](std::span<const Vector> points, std::span<double> values) {
        static_assert(sizeof(Vector) == 3 * sizeof(double), "points in 3D are rows as they are");
        std::vector<double> rows;
        if (dimension < 3) {
            for (const Vector& point : points) rows.insert(rows.end(), point.begin(), point.begin() + dimension);
        }
        const double* coordinates = dimension < 3 ? rows.data() : reinterpret_cast<const double*>(points.data());
        const int code = callback(points.size(), coordinates, values.data(), user);
        if (code != 0) throw Cancelled(fmt::format("the callback returned {}, which stops the call", code));
    };
}

}  // namespace greenleaf::internal::facade
