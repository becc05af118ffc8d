#include "function/refinement/box_sampler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::function {

Vector point_of(const Coordinates& at, std::size_t n) {
    return {at[0][n / at[2].size() / at[1].size()], at[1][n / at[2].size() % at[1].size()], at[2][n % at[2].size()]};
}

Coordinates BoxSampler::place(const Box& box, Coordinates places) const {
    for (int axis = 0; axis < 3; ++axis) {
        if (axis >= geometry_.dimension()) places[axis] = {0};
        for (double& x : places[axis]) x = box.lower[axis] + x * (box.upper[axis] - box.lower[axis]);
    }
    return places;
}

void BoxSampler::enter_source(const std::function<void()>& call) const {
    source_.is_bounded() ? call() : context_.call_user(call);
}

std::vector<double> BoxSampler::values_at(std::span<const Vector> points) const {
    std::vector<double> values(points.size());
    if (!points.empty()) enter_source([&] { source_.sample_at(points, values); });
    return values;
}

void BoxSampler::make_finite(const Box& box, const Coordinates& at, std::span<double> values) const {
    const bool finite = std::isfinite(std::reduce(values.begin(), values.end()));
    for (std::size_t n = 0; !finite && n < values.size(); ++n) {
        if (!std::isfinite(values[n])) values[n] = step_around(box, point_of(at, n));
    }
}

Roughness BoxSampler::sample_finite(const Box& box, const Coordinates& at, std::span<double> values) const {
    Roughness roughness;
    enter_source([&] { roughness = source_.sample(box, {at[0], at[1], at[2]}, values); });
    make_finite(box, at, values);
    return roughness;
}

/// The mean of two values on either side of a point where the function has none.
double BoxSampler::step_around(const Box& box, const Vector& point) const {
    double sum = 0;
    for (const double side : {-1.0, 1.0}) {
        Vector near = point;
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const double ulp = std::nextafter(std::abs(point[axis]), HUGE_VAL) - std::abs(point[axis]);
            const double step = std::max(1e-7 * (box.upper[axis] - box.lower[axis]), 4 * ulp);
            near[axis] += side * step * off_grid[axis];
        }
        sum += values_at({&near, 1}).front();
    }
    if (std::isfinite(sum)) return sum / 2;
    throw InputError(
        fmt::format("the function is {} around {}; it must be finite in the whole domain, "
                    "except at isolated points",
                    std::isnan(sum) ? "NaN, and so not finite," : "not finite", geometry_.describe(point)));
}

}  // namespace greenleaf::internal::function
