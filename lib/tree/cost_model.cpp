#include "tree/cost_model.hpp"

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "error_policy.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::tree {
namespace {

/// The largest value on a box of a function of unit mean square that is a polynomial on each of its children.
double highest_spike(int dimension, int order) {
    double square = 0;
    for (const Mode mode : modes(dimension, order)) square += (2 * mode[0] + 1) * (2 * mode[1] + 1) * (2 * mode[2] + 1);
    return std::sqrt(std::ldexp(square, dimension));
}

}  // namespace

double CostModel::raised(double cost) const {
    const double square = cost * cost;
    return power == 2 ? square : std::pow(square, power / 2);
}

double CostModel::total(std::vector<double> costs) const {
    std::ranges::sort(costs);
    if (costs.empty() || !(costs.back() > 0)) return 0;
    double sum = 0;
    for (const double cost : costs) sum += raised(cost / costs.back());
    return costs.back() * std::pow(sum, 1.0 / power);
}

double CostModel::ceiling(std::vector<double> costs, double allowed, double kept) const {
    if (!(allowed > 0)) return 0;
    std::ranges::sort(costs);
    double left = 1;
    for (std::size_t i = 0; i < costs.size(); ++i) {
        const double each = left / (raised(kept) * static_cast<double>(costs.size() - i));
        const double cost = raised(costs[i] / allowed);
        if (cost > std::min(each, left)) return allowed * std::pow(std::min(each, left), 1.0 / power);
        left -= cost;
    }
    return allowed;
}

double tail_peak(int dimension, int order) {
    return ErrorPolicy{dimension, Norm::max, order}.tail_peak();
}

CostModel cost_model_of(const Geometry& geometry, int order, Norm norm) {
    CostModel cost_model;
    const int dimension = geometry.dimension();
    const double unit_peak = tail_peak(dimension, order);
    if (norm == Norm::max) {
        cost_model.worst = highest_spike(dimension, order) / unit_peak;
        cost_model.power = tuning::cost::power_in_max;
        cost_model.stacks = true;
    }
    for (int level = 0; level <= deepest_level; ++level) {
        const double peak = unit_peak / std::sqrt(geometry.volume_fraction(level));
        // The derivative of a normalised Legendre polynomial of degree k has a norm of about 2 k^(3/2).
        const double slope = tuning::safety * 2 * std::pow(order, 1.5) / geometry.narrowest(level);
        cost_model.tail[level] = norm == Norm::max ? peak : norm == Norm::h1 ? slope : 1;
    }
    return cost_model;
}

}  // namespace greenleaf::internal::tree
