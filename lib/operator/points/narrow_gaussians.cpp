#include "operator/points/narrow_gaussians.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "function/cells/frames.hpp"

#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Under this many Gaussians for each sum over points, a tree is cheaper.
constexpr std::size_t least_gaussians_per_sum = 4;

/// Within an octave of exponents, a Gaussian is interpolated between others. Each of those gains this factor.
constexpr double gain_per_exponent = 8;

bool is_whole(const Bump& bump, const Geometry& domain) {
    const Vector at = components_in(frame_of(domain), bump.at);
    const Box extent = enlarged({at, at}, gaussian_reach / std::sqrt(bump.exponent));
    for (int axis = 0; axis < domain.dimension(); ++axis) {
        const bool is_inside =
            extent.lower[axis] >= domain.box().lower[axis] && extent.upper[axis] <= domain.box().upper[axis];
        if (!is_inside && domain.walls(axis) != Boundary::periodic) return false;
    }
    return std::isfinite(length_of(at) + bump.amplitude + bump.exponent) && bump.exponent > 0;
}

/// The logarithms of the exponents from which those of `octave` are made: their own, or Chebyshev's nodes.
std::vector<double> nodes_for(std::span<const Bump> octave, double tolerance) {
    std::set<double> own;
    for (const Bump& bump : octave) own.insert(std::log(bump.exponent));
    const auto count =
        static_cast<std::size_t>(2 - std::log(tuning::negligible * tolerance) / std::log(gain_per_exponent));
    if (own.size() <= count) return {own.begin(), own.end()};
    std::vector<double> nodes(count);
    for (std::size_t n = 0; n < count; ++n)
        nodes[n] = std::lerp(
            *own.begin(), *own.rbegin(),
            std::pow(std::sin(std::numbers::pi * (static_cast<double>(n) + 0.5) / static_cast<double>(2 * count)), 2));
    return nodes;
}

}  // namespace

std::vector<Bump> take_as_points(std::span<const Bump> bumps, double factor, std::size_t component,
                                 PointProblem& problem) {
    std::vector<Bump> left;
    std::map<int, std::vector<Bump>> octaves;
    for (const Bump& bump : bumps)
        (is_whole(bump, problem.domain) ? octaves[std::ilogb(bump.exponent)] : left).push_back(bump);
    for (const auto& [number, octave] : octaves) {
        const std::vector<double> nodes = nodes_for(octave, problem.accuracy.tolerance);
        if (octave.size() < least_gaussians_per_sum * nodes.size()) {
            left.insert(left.end(), octave.begin(), octave.end());
            continue;
        }
        for (const double node : nodes) {
            PointCharges& points = problem.points.emplace_back(
                PointCharges{{}, Rows(problem.n_components), std::sqrt(0.5 * std::exp(-node))});
            for (const Bump& bump : octave) {
                double charge = factor * bump.amplitude *
                                std::pow(std::numbers::pi / bump.exponent, 0.5 * problem.domain.dimension());
                for (const double other : nodes)
                    charge *= other == node ? 1 : (std::log(bump.exponent) - other) / (node - other);
                if (charge == 0) continue;
                points.at.push_back(bump.at);
                points.charges[component].push_back(charge);
            }
            for (std::vector<double>& charges : points.charges) charges.resize(points.at.size());
        }
    }
    return left;
}

}  // namespace greenleaf::internal::operators
