#include "operator/points/levels.hpp"

#include <algorithm>
#include <cmath>

#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The root mean square error between random points in two boxes, over the bound for the worst wave times the peak.
constexpr double projection_factor = 0.3;

/// An error in a box's polynomials has slopes of about this times the order to the power 3/2, over the box's side.
constexpr double slope_factor = 2;

/// The points just beyond a cutoff, as a part of those in the boxes around the target.
constexpr double shell_factor = 0.3;

/// A box's net charge counts this much beside its moments, since the errors of a cutoff all have one sign.
constexpr double coherent_part = 0.2;

/// The line in the number of digits on which the fastest orders lie, for uniform and clustered clouds in 3D.
constexpr std::array point_order_line{6.3, 1.4};

}  // namespace

ValueAndSlope PointErrors::size_of(std::span<const Term> terms, double reach) const {
    ValueAndSlope sizes{};
    for (const double distance : {reach / 4, reach}) {
        const RadialFunctions functions = radial_functions(terms, space.geometry.dimension(), distance * distance);
        for (int n = 0; n < 2; ++n)
            sizes[n] =
                std::max(sizes[n], std::abs(functions[n_derivatives + n]) * std::pow(distance, n_derivatives + n));
    }
    return sizes;
}

ValueAndSlope PointErrors::of_projection(const Term& term, int level, int order) const {
    const Geometry& geometry = space.geometry;
    const Term unit{1, term.width / geometry.length()};
    const double missed = unresolved(unit, n_derivatives, geometry, level, order) / dilution(geometry, unit.width);
    // Within a term that is as wide as a box, the errors of all its waves add up, and not only the worst one counts.
    const double n_waves =
        std::max(1.0, order * std::pow(std::min(1.0, term.width / side(level)), geometry.dimension()));
    const double error = projection_factor * n_waves *
                         std::abs(radial_functions({&term, 1}, geometry.dimension(), 0)[0]) * missed /
                         std::pow(geometry.length(), n_derivatives);
    return {error, error * slope_factor * std::pow(order, 1.5) / side(level)};
}

ValueAndSlope PointErrors::beyond(std::span<const Term> terms, double reach) const {
    ValueAndSlope errors{};
    for (const Term& term : terms) {
        if (reach > 2 * full_reach * term.width) break;
        const double rate = (1 + reach / term.width) / term.width;
        const double error = shell_factor *
                             std::abs(radial_functions({&term, 1}, space.geometry.dimension(), reach * reach)[0]) *
                             std::pow(rate, n_derivatives);
        errors = {errors[0] + error, errors[1] + error * rate};
    }
    return errors;
}

std::size_t PointErrors::n_resolved(std::span<const Term> terms, int level, const ValueAndSlope& allowed) const {
    const int order = space.accuracy.order;
    ValueAndSlope spent{};
    for (std::size_t n = 0; n < terms.size(); ++n) {
        const ValueAndSlope error = of_projection(terms[n], level, order);
        spent = {spent[0] + error[0], spent[1] + error[1]};
        // A term that is wider than a family moves no further down, which bounds its band.
        const double n_boxes = terms[n].width / side(level);
        if (n_boxes * order < tuning::sweeps::resolution || (!is_within(spent, allowed) && n_boxes <= 2)) return n;
    }
    return terms.size();
}

double PointErrors::reach_of(std::span<const Term> terms, const ValueAndSlope& allowed) const {
    constexpr int n_halvings = 10;
    if (terms.empty()) return 0;
    double reach = full_reach * terms.front().width;
    double step = reach;
    for (int n = 0; n < n_halvings; ++n) {
        step /= 2;
        if (reach - step > terms.front().width && is_within(beyond(terms, reach - step), allowed)) reach -= step;
    }
    return reach;
}

double effective_charge(const PointBox& box, std::span<const Field> moments) {
    const Geometry& geometry = moments.front().space->geometry;
    double square = 0;
    for (const Field& field : moments) {
        const Family& family = find_family(*field.root, box.family->key);
        square += std::pow(family.norms[box.lane], 2) / static_cast<double>(family.block.size()) +
                  std::pow(coherent_part * family.block[0].lane[box.lane], 2);
    }
    return geometry.volume() * std::sqrt(square * geometry.volume_fraction(box.family->key.level));
}

int order_for_points(double precision) {
    return std::clamp(static_cast<int>(std::lround(point_order_line[0] - point_order_line[1] * std::log10(precision))),
                      tuning::order::range.front(), tuning::order::range.back());
}

}  // namespace greenleaf::internal::operators
